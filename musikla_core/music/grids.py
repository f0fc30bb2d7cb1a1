"""Grids: lines in time that nearby events snap to."""

from collections.abc import Generator, Sequence
from fractions import Fraction
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from .algebra import Extent, Music
from .errors import MusiklaError, nearest
from .events import SPAN, START, Event, Note, Rest, placed
from .performance import perform
from .streams import Stream, remembered
from .time import Exact, scaled

MODES = ("start_end", "start", "global")


class Lines(NamedTuple):
    """Evenly spaced lines. Each side of a line pulls in what is between two distances from it, in ticks."""

    size: Exact
    left: tuple[Exact, Exact]
    right: tuple[Exact, Exact]

    def snap(self, time: Exact) -> Exact | None:
        late = time % self.size
        early = self.size - late
        if not late:
            return time
        goes_on = self.left[0] <= early <= self.left[1]
        if self.right[0] <= late <= self.right[1] and not (goes_on and early <= late):
            return time - late
        return time + early if goes_on else None


class Grid:
    """One or more sets of lines. The first that catches an event moves it."""

    noun = "a grid"

    def __init__(self, lines: Sequence[Lines]) -> None:
        self._lines = tuple(lines)
        self._origin: Exact = 0


class Snapper:
    """Puts the events of one phrase on a grid. It serves stored music and live keys alike."""

    def __init__(self, grid: Grid, mode: str, live: bool = False) -> None:
        check_mode(mode)
        self._lines, self._mode = grid._lines, mode
        self._origin = grid._origin if live else 0
        self._shift: Exact | None = None
        #: The furthest that an event can move back.
        self.reach = max(min(lines.right[1], lines.size) for lines in self._lines)

    def _snap(self, time: Exact) -> Exact:
        found = (lines.snap(time - self._origin) for lines in self._lines)
        return max(next((each + self._origin for each in found if each is not None), time), 0)

    def start(self, time: Exact, leads: bool = True) -> Exact:
        """Where an event starts. A phrase that moves as one follows the first event that `leads`."""
        if self._mode != "global":
            return self._snap(time)
        if self._shift is None and leads:
            self._shift = self._snap(time) - time
        return max(time + (self._shift or 0), 0)

    def end(self, start: Exact, end: Exact) -> Exact:
        new_start = self.start(start, leads=False)
        if self._mode != "start_end" or end == start:
            return new_start + end - start
        new_end = self._snap(end)
        if new_end > new_start:
            return new_end
        # Never shrunk to nothing: it lasts to the next line.
        return min(new_start + lines.size - (new_start - self._origin) % lines.size for lines in self._lines)

    def length(self, ticks: Exact) -> Exact:
        if self._mode == "start_end":
            return self._snap(ticks)
        return max(ticks + (self._shift or 0), 0)


def check_mode(mode: str) -> None:
    if mode not in MODES:
        raise MusiklaError(f"a grid has no mode {mode!r}", hint=nearest(mode, MODES) or f"it has {', '.join(MODES)}")


def aligned(music: Music, grid: Grid, mode: str) -> Music:
    return remembered(_align(perform(music), Snapper(grid, mode)))


def _align(events: Generator[Event, None, Extent | None], snapper: Snapper) -> Stream:
    waiting: list[tuple[Exact, int, Event]] = []  # a later event may yet move in front of these
    order = count()
    latest: Exact = 0
    while True:
        try:
            event = next(events)
        except StopIteration as stop:
            ticks, wholes = stop.value
            break
        was = event[START]
        while waiting and waiting[0][0] <= was - snapper.reach:
            yield heappop(waiting)[2]
        start = snapper.start(was, leads=isinstance(event, Note) or bool(event[SPAN] and not isinstance(event, Rest)))
        # A rest only carries the tempo here, and must not outlast the notes that moved.
        span = 0 if isinstance(event, Rest) else snapper.end(was, was + event[SPAN]) - start
        event = placed(event, start, span)
        latest = max(latest, start + span)
        heappush(waiting, (start, next(order), event))
    while waiting:
        yield heappop(waiting)[2]
    end = max(latest, snapper.length(ticks))
    return end, scaled(wholes, Fraction(end, ticks)) if ticks else 0
