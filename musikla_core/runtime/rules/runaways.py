"""Stops a loop that holds up a live run, or a check."""

from collections.abc import Iterable, Iterator
from itertools import chain, count, islice

from ...music.errors import Place
from ..frame import Frame
from ..scope import Scope

# A run can be interrupted by whoever listens to it, but a check has to end.
_MOST_TURNS_CHECKED = 5_000_000
# While a loop turns, no key is heard and no other music goes on.
_MOST_IDLE_TURNS = 1_000_000


def watched(turns: Iterator[Scope], frame: Frame, place: Place) -> Iterator[Scope]:
    """The same turns. They are counted in long stretches, so that one turn costs no more."""

    def stretches() -> Iterator[Iterable[Scope]]:
        for turn in count(_MOST_IDLE_TURNS, _MOST_IDLE_TURNS):
            began = frame.time
            yield islice(turns, _MOST_IDLE_TURNS)
            if (scope := next(turns, None)) is None:
                return
            if frame.world.findings is not None and turn >= _MOST_TURNS_CHECKED:
                raise frame.error(f"this loop is still going after {turn:,} turns", place)
            if frame.time == began and frame.world.stage.is_open and frame.world.stage.has_player:
                message = f"this loop has turned {_MOST_IDLE_TURNS:,} times with no music, and holds up all the rest"
                raise frame.error(message, place, "does anything in it bring it to an end?")
            yield [scope]

    return chain.from_iterable(stretches())
