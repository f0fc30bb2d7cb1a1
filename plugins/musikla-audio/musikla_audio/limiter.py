"""Keeps the speakers from clipping."""

import numpy as np

from .setup import Block

_CEILING = 0.98
#: Seconds in which the gain may fall all the way, and in which it comes all the way back.
_ATTACK, _RELEASE = 0.002, 0.25


class Limiter:
    """It looks ahead only within each block, so it adds no latency."""

    def __init__(self, rate: int) -> None:
        self._fall, self._rise = 1 / (_ATTACK * rate), 1 / (_RELEASE * rate)
        self._gain = 1.0

    def process(self, block: Block, peak: float) -> None:
        if not block.size or (self._gain >= 1 and peak <= _CEILING):
            return
        frames = np.arange(block.shape[1])
        allowed = _CEILING / np.maximum(np.abs(block).max(axis=0), _CEILING)
        allowed[0] = min(allowed[0], self._gain + self._rise)
        # The lowest of the straight lines that run forwards, and then backwards, from each frame's highest gain.
        gains = np.minimum.accumulate(allowed - self._rise * frames) + self._rise * frames
        gains = np.minimum.accumulate((gains + self._fall * frames)[::-1])[::-1] - self._fall * frames
        block *= gains.astype(np.float32)
        self._gain = float(gains[-1]) + 1e-9
