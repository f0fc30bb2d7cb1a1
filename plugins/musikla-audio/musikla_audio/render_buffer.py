"""Holds rendered audio as floats, which cannot clip, until its peak is known and a level can be chosen."""

from collections.abc import Iterator
from typing import IO

import numpy as np
from numpy.typing import NDArray

from .setup import Block, peak_of

#: Left and right in pairs, as a file has them.
Frames = NDArray[np.float32]

#: Frames in memory at a time.
_CHUNK_FRAMES = 1 << 15
_FRAME_SIZE = 8


class RenderBuffer:
    """Keeps blocks in a temporary file, tracks their peak, and reads them back scaled."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self.length = 0
        self.peak = 0.0

    def add(self, block: Block) -> None:
        self.peak = max(self.peak, peak_of(block))
        self._file.write(np.stack(block, axis=1).data)  # type: ignore[call-overload]
        self.length += block.shape[1]

    def read_scaled(self, scale: float, length: int) -> Iterator[Frames]:
        """Cut short, or followed by silence, to make up the length."""
        self._file.seek(0)
        for start in range(0, length, _CHUNK_FRAMES):
            size = min(_CHUNK_FRAMES, length - start) * _FRAME_SIZE
            data = self._file.read(size).ljust(size, b"\0")
            yield np.frombuffer(data, np.float32).reshape(-1, 2) * np.float32(scale)
