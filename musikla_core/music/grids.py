"""Grids: lines in time that nearby events snap to."""

from collections.abc import Sequence
from typing import NamedTuple

from .algebra import Music
from .errors import MusiklaError, nearest
from .events import Event, Note, Rest, placed, span_of, start_of
from .retiming import moved
from .ticks import Exact
from .written import Times, retimed

MODES = ("start_end", "start", "global")


class GridLines(NamedTuple):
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


class GridLayout:
    """One or more sets of lines. The first that catches an event moves it."""

    def __init__(self, lines: Sequence[GridLines]) -> None:
        self.lines = tuple(lines)
        #: Where the lines count from, for keys that are played live.
        self.origin: Exact = 0


class Snapper:
    """Puts the events of one phrase on a grid. It serves stored music and live keys alike."""

    def __init__(self, grid: GridLayout, mode: str, live: bool = False) -> None:
        check_mode(mode)
        self._lines, self._mode = grid.lines, mode
        self._origin = grid.origin if live else 0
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

    def times(self, start: Exact, end: Exact) -> Times:
        return self.start(start, leads=False), self.end(start, end)

    def length(self, ticks: Exact) -> Exact:
        if self._mode == "start_end":
            return self._snap(ticks)
        return max(ticks + (self._shift or 0), 0)


def check_mode(mode: str) -> None:
    if mode not in MODES:
        raise MusiklaError(f"a grid has no mode {mode!r}", hint=nearest(mode, MODES) or f"it has {', '.join(MODES)}")


def aligned(music: Music, grid: GridLayout, mode: str) -> Music:
    snapper = Snapper(grid, mode)

    def move(event: Event) -> Event:
        is_rest = isinstance(event, Rest)
        start = snapper.start(start_of(event), leads=isinstance(event, Note) or bool(span_of(event) and not is_rest))
        # A rest only carries the tempo here, and must not outlast the notes that moved.
        return placed(event, start, 0, None) if is_rest else retimed(event, snapper.times)

    return moved(music, move, lambda event: snapper.reach, snapper.length)
