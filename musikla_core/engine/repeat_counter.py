"""Turns bars as they are played into bars as they are printed, where a repeat sign saves printing some.

A score writes a repeat out if its passes differ. That cannot be known while it plays, so they are taken to be the same.
"""

from bisect import bisect_right
from collections import deque
from collections.abc import Callable, Iterable
from operator import attrgetter
from typing import NamedTuple

from ..music.events import Event, start_of
from ..music.signs import Repeat
from ..music.ticks import Exact


class _LaterPass(NamedTuple):
    """A body that is played again, from its start until its end if that is known."""

    start: Exact
    end: Exact | None
    #: When its first pass began.
    first: Exact


class _Counted(NamedTuple):
    """Such a pass in bars, as they are played, with how many have been left out by its end."""

    played: _LaterPass
    #: The printed number that the next new bar has.
    goes_on_at: int
    left_out: int


class RepeatCounter:
    """Hears a piece's events in time order. Bars are counted from 0 here, pickup or not."""

    def __init__(self, bar_at: Callable[[Exact], int]) -> None:
        """`bar_at` counts every bar that is played."""
        self._bar_at = bar_at
        self._counted: list[_Counted] = []
        #: Those whose bar lines may still move.
        self._waiting: deque[_LaterPass] = deque()
        #: The start of the repeat that is going on.
        self._open: Exact | None = None
        self._heard: set[tuple[Exact, str, int]] = set()
        self._now: Exact = 0

    @property
    def is_in_a_repeat(self) -> bool:
        return self._open is not None

    def hear(self, events: Iterable[Event], now: Exact, settled: Exact) -> None:
        """No bar line before `settled` can move any more."""
        for event in events:
            if isinstance(event, Repeat):
                self._follow(event, start_of(event))
        self._now = now
        while self._waiting and (end := self._waiting[0].end) is not None and end < settled:
            self._counted.append(self._count(self._waiting[0], self._counted[-1:]))
            self._waiting.popleft()

    def _follow(self, sign: Repeat, time: Exact) -> None:
        """Parts that repeat together count once. A repeat with another inside it is written out."""
        if (key := (time, sign.sign, sign.number)) in self._heard:
            return
        self._heard = {each for each in self._heard if each[0] == time} | {key}
        if self._waiting and self._waiting[-1].end is None:
            self._waiting[-1] = self._waiting[-1]._replace(end=time)
        if sign.sign == "end":
            self._open = None
        elif key[1:] == ("body", 1):
            self._open = time
        elif self._open is not None and time > self._open and sign.sign == "body":
            self._waiting.append(_LaterPass(time, None, self._open))

    def _next_bar(self, time: Exact) -> int:
        """The first that does not start before this time."""
        return self._bar_at(time - 1) + 1 if time else 0

    def _count(self, played: _LaterPass, before: list[_Counted]) -> _Counted:
        left_out, first = before[0].left_out if before else 0, self._next_bar(played.start)
        last = self._next_bar(self._now + 1 if played.end is None else played.end)
        return _Counted(played, first - left_out, left_out + last - first)

    def _latest(self, key: Callable[[_Counted], Exact], value: Exact) -> _Counted | None:
        counted, recent = self._counted[:], self._counted[-1:]
        for played in list(self._waiting):
            recent = [self._count(played, recent)]
            counted += recent
        at = bisect_right(counted, value, key=key)
        return counted[at - 1] if at else None

    def played_bar(self, printed: int) -> int:
        """Where it first comes. For one that is still to come, this is the earliest that it can."""
        latest = self._latest(attrgetter("goes_on_at"), printed)
        return printed + (latest.left_out if latest else 0)

    def printed_bar(self, time: Exact) -> int:
        if not (latest := self._latest(attrgetter("played.start"), time)):
            return self._bar_at(time)
        start, end, first = latest.played
        if end is None or time < end:
            return self.printed_bar(first) + self._bar_at(time) - self._bar_at(start)
        return self._bar_at(time) - latest.left_out
