"""A sample's envelope and filter, a block at a time."""

import cmath
from collections.abc import Mapping
from math import cos, log, sin, tau
from typing import Any

import numpy as np

from .setup import SILENT, Block

#: A decay or a release has gone this far, 60 dB, when its time is up.
_FALL = log(1000)
#: Milliseconds, for a `sustain` with no `decay`.
_DECAY = 300
#: Frames at a time. More would overflow the powers of the filter's pole.
_CHUNK = 512


class Envelope:
    """A straight attack, and then curves down to `sustain` and, from the release, to silence."""

    def __init__(self, sound: Mapping[str, Any], rate: int) -> None:
        self._attack, self._decay, self._release = (
            max(sound.get(name, usual) * rate / 1000, 1)
            for name, usual in (("attack", 0), ("decay", _DECAY), ("release", 0))
        )
        self._release = max(self._release, rate / 200)  # any less would click
        self._sustain = sound.get("sustain", 0 if "decay" in sound else 1)
        self._is_flat = self._attack == 1 and self._sustain == 1
        self._time = 0
        self._released_at: int | None = None

    def release(self) -> None:
        self._released_at = self._time

    @property
    def is_over(self) -> bool:
        return self._released_at is not None and self._time > self._released_at + 1.5 * self._release

    def apply(self, block: Block) -> None:
        first, self._time = self._time, self._time + block.shape[1]
        if self._released_at is not None:
            fall = np.exp((self._released_at - np.arange(first, self._time)) * (_FALL / self._release))
            block *= fall * self._held(np.array(self._released_at))
        elif not self._is_flat:
            block *= self._held(np.arange(first, self._time))

    def _held(self, times: Any) -> Any:
        decay = np.exp(np.minimum(self._attack - times, 0) * (_FALL / self._decay))
        return np.minimum((times + 1) / self._attack, 1) * (self._sustain + (1 - self._sustain) * decay)


class LowPass:
    """Two poles, 12 dB an octave.

    Its poles are a conjugate pair, so it is the real part of a filter with one complex pole: s[n] = p s[n-1] + x[n].
    That is a running sum of x[n] / p^n, which numpy can do without a loop.
    """

    def __init__(self, sound: Mapping[str, Any], rate: int) -> None:
        angle = tau * max(10, min(sound.get("cutoff", rate), 0.45 * rate)) / rate
        quality = 0.7072 * 16 ** sound.get("resonance", 0)
        damping = sin(angle) / (2 * quality)
        zero = (1 - cos(angle)) / 2 / (1 + damping) / (quality / 0.7072) ** 0.25
        first, second = -2 * cos(angle) / (1 + damping), (1 - damping) / (1 + damping)
        pole = (-first + cmath.sqrt(first**2 - 4 * second)) / 2
        self._direct = zero / second
        self._residue = 2 * zero * (1 + 1 / pole) ** 2 / (1 - pole.conjugate() / pole)
        self._powers = pole ** np.arange(1, _CHUNK + 1)
        self._state = np.zeros((1, 1), complex)

    @property
    def is_ringing(self) -> bool:
        return bool(np.abs(self._residue * self._state).max() > SILENT)

    def process(self, block: Block) -> None:
        for at in range(0, block.shape[1], _CHUNK):
            part = block[:, at : at + _CHUNK]
            powers = self._powers[: part.shape[1]]
            states = (self._state + np.cumsum(part / powers, axis=1)) * powers
            self._state = states[:, -1:]
            part[:] = self._direct * part + (self._residue * states).real
