"""From seconds to a file's ticks, so that a note is both on its beat and on time."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from math import ceil, floor

# A tick's length and the drift are limited so that, with the reader's own rounding, a note stays within 1 ms.
_LONGEST_TICK = 0.00055
_MOST_DRIFT_MICROSECONDS = 250
_QUARTERS_BETWEEN_CORRECTIONS = 128

# Seconds to the quarter note. The slowest is what three bytes of microseconds can hold.
_SLOWEST, _FASTEST, _USUAL = 16.777, 0.01, 0.5


class TickGrid:
    """Converts seconds to ticks, and makes the tempo map that converts them back."""

    def __init__(self, tempos: Sequence[tuple[float, float]]) -> None:
        """`tempos` has the time of each change, and the new seconds to the quarter note."""
        self._times = [0.0, *(time for time, _ in tempos[1:])]
        self._quarters = [_writable(quarter) for _, quarter in tempos] or [_USUAL]
        #: Ticks to the quarter note.
        self.division = 960
        slowest = max(self._quarters)
        while slowest / self.division > _LONGEST_TICK:
            self.division *= 2
        # Each change falls on a tick, and time is counted on from that tick's own time, so rounding never adds up.
        self._anchors = [(0, 0.0)]
        for time, quarter in zip(self._times[1:], self._quarters, strict=False):
            tick, since = self._anchors[-1]
            ticks = max(0, round((time - since) * self.division / quarter))
            self._anchors.append((tick + ticks, since + ticks * quarter / self.division))

    def tick(self, time: float) -> int:
        index = bisect_right(self._times, time) - 1
        tick, since = self._anchors[index]
        rate = self.division / self._quarters[index]
        return max(tick, floor(time * rate + (tick + 0.5 - since * rate)))

    def ticks(self, times: Sequence[float]) -> list[int]:
        """The same as `tick` for many times, which are in order."""
        ticks: list[int] = []
        stops = [*(bisect_left(times, time) for time in self._times[1:]), len(times)]
        for (tick, since), quarter, stop in zip(self._anchors, self._quarters, stops, strict=True):
            rate = self.division / quarter
            ticks += [tick] * (bisect_right(times, since, len(ticks), stop) - len(ticks))
            offset = tick + 0.5 - since * rate
            ticks += [floor(time * rate + offset) for time in times[len(ticks) : stop]]
        return ticks

    def tempo_map(self, end: int) -> Iterator[tuple[int, int]]:
        """Ticks, and microseconds to the quarter note.

        Most tempos are not a whole number of microseconds, so a long piece now and then rounds the other way.
        """
        drift, written = 0.0, None
        step = _QUARTERS_BETWEEN_CORRECTIONS * self.division
        starts = [tick for tick, _ in self._anchors]
        for start, stop, quarter in zip(starts, [*starts[1:], end + 1], self._quarters, strict=True):
            exact = round(quarter * 1e6, 6)
            for tick in range(start, stop, step):
                in_time = abs(drift) <= _MOST_DRIFT_MICROSECONDS
                microseconds = round(exact) if in_time else floor(exact) if drift > 0 else ceil(exact)
                drift += (microseconds - exact) * min(step, stop - tick) / self.division
                if microseconds != written:
                    yield tick, (written := microseconds)


def _writable(quarter: float) -> float:
    """A tempo that a file can hold. Doubling or halving it keeps the notes on beats."""
    while quarter > _SLOWEST:
        quarter /= 2
    while quarter < _FASTEST:
        quarter *= 2
    return quarter
