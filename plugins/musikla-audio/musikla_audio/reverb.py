"""The reverb of `reverb(level)` for samples and synthesizers: eight delay lines that feed one another."""

import numpy as np

from .setup import SILENT, Block, peak_of

#: Seconds. No two have a simple ratio, so their echoes do not pile up.
_DELAYS = (0.0297, 0.0371, 0.0411, 0.0437, 0.0533, 0.0599, 0.0677, 0.0731)
#: Seconds in which it dies away by 60 dB.
_DECAY = 0.9
_LEVEL = 0.17

_PAIR = np.array([[1, 1], [1, -1]])
#: A Hadamard matrix shares each line among all, and loses nothing.
_MIXING = (np.kron(np.kron(_PAIR, _PAIR), _PAIR) / np.sqrt(8)).astype(np.float32)


class Reverb:
    """A feedback delay network. Up to its shortest delay, a block depends only on earlier ones, so numpy can do it."""

    def __init__(self, rate: int) -> None:
        self._delays = np.array([[round(seconds * rate)] for seconds in _DELAYS])
        self._losses = np.array([[10 ** (-3 * seconds / _DECAY)] for seconds in _DELAYS], np.float32)
        self._step = int(self._delays.min()) - 1
        self._lines = np.zeros((8, int(self._delays.max()) + 2), np.float32)
        self._rows, self._time, self._quiet = np.arange(8)[:, None], 0, 0

    def add(self, send: Block, block: Block) -> bool:
        """Add the reverb of one row of sound to a block. False once it has died away."""
        size = self._lines.shape[1]
        for at in range(0, len(send), self._step):
            dry = send[at : at + self._step]
            times = self._time + np.arange(-1, len(dry))
            heard = self._lines[self._rows, (times - self._delays) % size]
            heard = (0.7 * heard[:, 1:] + 0.3 * heard[:, :-1]) * self._losses  # high notes die away sooner
            mixed = np.einsum("ij,jk->ik", _MIXING, heard)
            self._lines[:, times[1:] % size] = mixed + dry
            block[:, at : at + len(dry)] += mixed[1:3] * np.float32(_LEVEL * 8**0.5)
            self._time = (self._time + len(dry)) % size
            self._quiet = self._quiet + len(dry) if peak_of(mixed + dry) < SILENT else 0
        return self._quiet < size
