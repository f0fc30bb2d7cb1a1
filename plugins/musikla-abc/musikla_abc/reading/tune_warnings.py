"""The warnings about a tune: likely mistakes, and what is read but not played."""

from collections.abc import Iterator
from typing import NamedTuple

from musikla_core import Place


class TuneWarning(NamedTuple):
    """One warning, with its place in the file."""

    place: Place
    message: str
    hint: str | None


class TuneWarnings:
    """Collects warnings. It keeps only the first of each kind, so a tune full of trills gets one warning."""

    def __init__(self) -> None:
        self._by_kind: dict[str, TuneWarning] = {}

    def add(self, kind: str, place: Place, message: str, hint: str | None = None) -> None:
        if kind not in self._by_kind or place.start < self._by_kind[kind].place.start:
            self._by_kind[kind] = TuneWarning(place, message, hint)

    def __iter__(self) -> Iterator[TuneWarning]:
        return iter(sorted(self._by_kind.values(), key=lambda warning: warning.place.start))
