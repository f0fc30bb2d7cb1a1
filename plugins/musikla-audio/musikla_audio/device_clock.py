"""Ties a device's frames to the system's clock, by which events are stamped."""

from collections import deque

_WINDOW, _EVERY = 32, 8
#: The most by which it follows a sound card's drift, as a share of the time that passes.
_SLEW = 5e-4


class DeviceClock:
    """Tells the time of each block. It counts frames, so the jitter of the device's calls moves no note.

    A call comes at about the time of its first frame plus an offset. That offset is measured all along. It is followed
    slowly, for drift, or at a jump after a dropout.
    """

    def __init__(self, rate: int, period: float) -> None:
        self._rate, self._period = rate, period
        self._offsets: deque[float] = deque(maxlen=_WINDOW)
        self._offset = 0.0
        self._calls = self._frames_at_check = 0
        self.frames = 0

    def advance(self, frames: int, now: float, is_free: bool) -> float:
        """The time of the next block. While it `is_free`, nothing has been played, and the offset may jump about."""
        self._offsets.append(now - self.frames / self._rate)
        self._calls += 1
        if is_free:
            # The first buffers fill at once, so only the latest calls tell the truth.
            latest = sorted([*self._offsets][-_EVERY // 2 :])
            self._offset = sum(latest[:2]) / len(latest[:2])
        elif self._calls % _EVERY == 0:
            self._follow()
        start = self._offset + self.frames / self._rate
        self.frames += frames
        return start

    def _follow(self) -> None:
        ordered = sorted(self._offsets)
        middle = ordered[len(ordered) // 4 : len(ordered) - len(ordered) // 4]
        error = sum(middle) / len(middle) - self._offset
        most = _SLEW * (self.frames - self._frames_at_check) / self._rate
        self._frames_at_check = self.frames
        if abs(error) > 2 * self._period + 0.002:
            self._offset += error
        elif abs(error) > self._period + 0.001:
            self._offset += max(-most, min(error, most))
