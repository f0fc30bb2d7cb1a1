"""Reads sound files of any common format and rate."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from pathlib import Path

import numpy as np
import soundfile  # type: ignore[import-untyped]
from numpy.typing import NDArray

from musikla_core import MusiklaError

from .quiet import quietly
from .sampler import PADDING

NATIVE_RATE = 44100
_MAX_MINUTES = 30
_FULL_SCALE = 32768


@dataclass(frozen=True, eq=False)
class Sound:
    #: One for mono, else left and right. Each has the sampler's padding at both ends.
    sides: NDArray[np.int16]
    rate: int
    seconds: Fraction

    @property
    def frames(self) -> NDArray[np.int16]:
        """Left and right in pairs, without the silence."""
        return self.sides[[0, -1], PADDING:-PADDING].T


def load_sound(file: str, rate: int = NATIVE_RATE) -> Sound:
    """The file is read only once, unless it changes."""
    try:
        status = os.stat(file)  # noqa: PTH116 - this is on the way to each live sample
    except OSError as error:
        raise _unreadable(file, error) from error
    return _load(file, rate, (status.st_mtime_ns, status.st_size))


@contextmanager
def opened(file: Path) -> Iterator[soundfile.SoundFile]:
    try:
        # Python opens it because its reasons are clearer. The MP3 decoder prints complaints of its own.
        with quietly(), file.open("rb") as stream, soundfile.SoundFile(os.dup(stream.fileno())) as sound:
            yield sound
    except OSError as error:
        raise _unreadable(str(file), error) from error
    except soundfile.SoundFileError as error:
        hint = "WAV, AIFF, FLAC, Ogg and MP3 files can be played"
        raise MusiklaError(f"the sample {file} is damaged, or is not a sound file", hint=hint) from error


def _unreadable(file: str, error: OSError) -> MusiklaError:
    return MusiklaError(f"cannot read the sample {file}: {str(error.strerror).lower()}")


@lru_cache(maxsize=256)
def _load(file: str, rate: int, version: tuple[int, int]) -> Sound:
    try:
        frames, own_rate = _read(file)
        seconds = Fraction(len(frames), own_rate)
        if own_rate != rate:
            import soxr  # type: ignore[import-untyped]

            frames = soxr.resample(frames, own_rate, rate)
        # Resampling, mixing down or a float file can go past full scale.
        frames *= _FULL_SCALE / max(1, frames.max(initial=0), -frames.min(initial=0))
        sides = np.zeros((frames.shape[1], len(frames) + 2 * PADDING), np.int16)
        sides[:, PADDING:-PADDING] = frames.round(out=frames).clip(-_FULL_SCALE, _FULL_SCALE - 1, out=frames).T
    except MemoryError:
        raise MusiklaError(f"the sample {file} does not fit in memory") from None
    return Sound(sides, rate, seconds)


def _read(file: str) -> tuple[NDArray[np.float32], int]:
    blocks, length = [], 0
    with opened(Path(file)) as sound:
        # In blocks, since a damaged header may claim any length.
        while len(block := sound.read(1 << 16, dtype="float32", always_2d=True)):
            length += len(block)
            if length > _MAX_MINUTES * 60 * sound.samplerate:
                raise MusiklaError(f"the sample {file} is longer than {_MAX_MINUTES} minutes")
            np.nan_to_num(block, copy=False, posinf=0, neginf=0)
            # Surround channels are shared between left and right.
            blocks.append(block[:, :2] + block[:, 2:].sum(axis=1, keepdims=True) / 2 if sound.channels > 2 else block)
        if not blocks:
            raise MusiklaError(f"the sample {file} has no sound in it")
        return np.concatenate(blocks), sound.samplerate
