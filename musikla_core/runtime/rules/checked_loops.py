"""Stops an endless loop in `musikla check`. A listener can interrupt a run, but a check has to end."""

from collections.abc import Iterator
from itertools import islice

from ...music.errors import Place
from ..frame import Frame
from ..scope import Scope

_MOST_TURNS = 5_000_000


def limited(turns: Iterator[Scope], frame: Frame, place: Place) -> Iterator[Scope]:
    yield from islice(turns, _MOST_TURNS)
    if next(turns, None) is not None:
        raise frame.error(f"this loop is still going after {_MOST_TURNS:,} turns", place)
