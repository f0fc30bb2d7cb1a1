"""Holds rendered audio as floats, which cannot clip, until its peak is known and a level can be chosen."""

from collections.abc import Callable, Iterator
from typing import IO

import numpy as np
from numpy.typing import NDArray

from .synth import BLOCK, Synth

Frames = NDArray[np.float32]

#: Frames in memory at a time.
_CHUNK_FRAMES = 1 << 15
#: The tail ends once it stays 66 dB below the peak.
_FAINT = 1 / 2000
#: 100 dB under full scale, which is about what a volume of 0 lets through.
SILENT = 1e-5
_LONGEST_TAIL = 20
_TAIL_STEP = 64 * BLOCK


class RenderBuffer:
    """Renders audio into a temporary file, tracks its peak, and reads it back scaled."""

    def __init__(self, synth: Synth, file: IO[bytes], progress: Callable[[int], object]) -> None:
        self._synth, self._file, self._progress = synth, file, progress
        self._chunk: Frames = np.empty((_CHUNK_FRAMES, 2), np.float32)
        self._address, self._frame_size = self._chunk.ctypes.data, self._chunk.strides[0]
        self._filled = 0
        self.length = 0
        self.peak = 0.0

    def render_to(self, frame: int) -> None:
        while self.length < frame:
            frames = min(frame - self.length, _CHUNK_FRAMES - self._filled)
            self._synth.render(self._address + self._filled * self._frame_size, frames)
            self._filled += frames
            self.length += frames
            if self._filled == _CHUNK_FRAMES:
                self._store()

    def render_tail(self) -> None:
        """Render until the last note and its reverb have died away, and trim the silence after that."""
        self._store()
        end, limit = self.length, self.length + _LONGEST_TAIL * self._synth.rate
        while True:
            self.render_to(self.length + _TAIL_STEP)
            step = self._chunk[:_TAIL_STEP]
            if self.length >= limit:  # it would ring for ever
                step *= np.linspace(1, 0, _TAIL_STEP, dtype=np.float32)[:, None]
            is_audible = np.abs(step).max() > max(self.peak * _FAINT, SILENT)
            self._store()
            if is_audible:
                end = self.length
            # A quiet moment is not the end while a note is sounding: it may swell again.
            if self.length >= limit or not (is_audible or self._synth.is_sounding):
                break
        self.length = end

    def read_scaled(self, scale: float) -> Iterator[Frames]:
        self._file.seek(0)
        for start in range(0, self.length, _CHUNK_FRAMES):
            data = self._file.read(min(_CHUNK_FRAMES, self.length - start) * self._frame_size)
            yield np.frombuffer(data, np.float32).reshape(-1, 2) * np.float32(scale)

    def _store(self) -> None:
        if self._filled:
            frames = self._chunk[: self._filled]
            self.peak = max(self.peak, float(frames.max()), -float(frames.min()))
            self._file.write(frames.data)
            self._progress(self._filled)
            self._filled = 0
