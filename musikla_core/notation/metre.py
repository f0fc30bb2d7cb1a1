"""The strong and weak places in a bar. Positions count from its first beat."""

from bisect import bisect_right
from functools import cache
from itertools import accumulate

from .timeline import WHOLE, Metre

# The smaller, the stronger.
BAR_LINE, HALF_BAR, BEAT, UNIT = range(4)

_GROUPS = {5: (3, 2), 7: (2, 2, 3), 8: (3, 3, 2), 10: (3, 3, 2, 2), 11: (3, 3, 3, 2)}


class Pulse:
    """How a metre divides its bar into beats."""

    @staticmethod
    @cache
    def of(metre: Metre) -> "Pulse":
        return Pulse(*metre)

    def __init__(self, count: int, lower: int) -> None:
        self.unit = WHOLE // lower
        groups: tuple[int, ...] = (1,) * count
        if count % 3 == 0 and (count > 3 or lower >= 8):
            groups = (3,) * (count // 3)
        elif lower >= 8 and count > 3:
            groups = _GROUPS.get(count) or (2,) * (count // 2 - count % 2) + (3,) * (count % 2)
        self.beats = [0, *accumulate(group * self.unit for group in groups)]
        self.length = self.beats[-1]
        self.is_grouped = max(groups) == 3
        size = len(groups)
        self.middle = self.beats[(size + 1) // 2] if size >= 4 and (size % 2 == 0 or size == 5) else None

    def beat_around(self, position: int) -> tuple[int, int]:
        at = min(bisect_right(self.beats, position), len(self.beats) - 1)
        return self.beats[at - 1], self.beats[at]

    def weakness(self, position: int) -> int:
        if position in (0, self.length):
            return BAR_LINE
        if position == self.middle:
            return HALF_BAR
        if position in self.beats:
            return BEAT
        step, weakness = self.unit, UNIT
        while position % step and step % 2 == 0:
            step, weakness = step // 2, weakness + 1
        return weakness

    def strongest_in(self, start: int, end: int) -> int | None:
        """The first of the strongest places strictly between two."""
        if self.middle and start < self.middle < end:
            return self.middle
        if (beat := self.beat_around(start)[1]) < end:
            return beat
        step = self.unit
        while step % 2 == 0:
            if (found := (start // step + 1) * step) < end:
                return found
            step //= 2
        return None
