"""Reads sound files of any common format and rate."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from musikla_core import MusiklaError

from .decoding import Decoder, opened, unreadable

NATIVE_RATE = 44100
#: Frames of silence at each end, for the sampler, which reads a little to either side.
SAMPLE_PADDING = 4
_MAX_MINUTES = 30
_FULL_SCALE = 32768
#: A float file may hold any number at all, and the resampler must not overflow.
_LOUDEST = 1e12


class SampleTooLargeError(MusiklaError):
    """The sample's file is valid, but too large for memory."""


@dataclass(frozen=True, eq=False)
class DecodedSound:
    """A sound file in memory, as 16-bit samples."""

    #: One array for mono, or left and right for stereo. Each has SAMPLE_PADDING frames of silence at both ends.
    sides: list[NDArray[np.int16]]
    rate: int
    seconds: Fraction
    #: Whether the file ended before its stated length.
    is_cut_short: bool

    def frames(self) -> Iterator[NDArray[np.int16]]:
        """Left and right in pairs, without the padding, a second at a time."""
        left, right = self.sides[0][SAMPLE_PADDING:-SAMPLE_PADDING], self.sides[-1][SAMPLE_PADDING:-SAMPLE_PADDING]
        for at in range(0, len(left), self.rate):
            yield np.column_stack([left[at : at + self.rate], right[at : at + self.rate]])


def load_sound(file: str, rate: int = NATIVE_RATE) -> DecodedSound:
    """Load a sound file. It is cached until the file changes."""
    try:
        status = os.stat(file)  # noqa: PTH116 - this is on the way to each live sample
    except OSError as error:
        raise unreadable(file, error) from error
    return _load(file, rate, (status.st_mtime_ns, status.st_size))


def cut_short_warning(file: object, sound: DecodedSound) -> tuple[str, str]:
    """The message, and its hint."""
    message = f"the sample {file} is cut short or damaged: only its first {float(sound.seconds):.4g} s can be played"
    return message, "copy, download or export it again"


@lru_cache(maxsize=256)
def _load(file: str, rate: int, version: tuple[int, int]) -> DecodedSound:
    try:
        sound, peak = _convert(file, rate, 1)
        if peak > 1:  # resampling, mixing down or a float file can go past full scale
            del sound
            sound, _ = _convert(file, rate, 1 / peak)
    except MemoryError:
        raise SampleTooLargeError(f"the sample {file} does not fit in memory") from None
    return sound


def _convert(file: str, rate: int, scale: float) -> tuple[DecodedSound, float]:
    """Decode a file, and return it with its peak before scaling.

    It works in blocks, as floats take twice the memory.
    """
    peak, padding = 0.0, bytes(2 * SAMPLE_PADDING)
    with opened(Path(file)) as source:
        sides = [bytearray(padding) for _ in range(min(source.channels, 2))]
        blocks = _blocks(source, file)
        if source.samplerate != rate:
            blocks = _resampled(blocks, len(sides), source.samplerate, rate)
        for block in blocks:
            peak = max(peak, float(np.abs(block).max(initial=0)))
            whole = (block * (_FULL_SCALE * scale)).round().clip(-_FULL_SCALE, _FULL_SCALE - 1).astype(np.int16)
            for side, column in zip(sides, whole.T, strict=True):
                side += column.tobytes()
        seconds, is_cut_short = Fraction(source.decoded, source.samplerate), source.is_incomplete()
    if not seconds:
        raise MusiklaError(f"the sample {file} {'is cut short, and ' * is_cut_short}has no sound in it")
    for side in sides:
        side += padding
    return DecodedSound([np.frombuffer(side, np.int16) for side in sides], rate, seconds, is_cut_short), peak


def _blocks(source: Decoder, file: str) -> Iterator[NDArray[np.float32]]:
    """In mono or stereo."""
    for block in source.decode():
        if source.decoded > _MAX_MINUTES * 60 * source.samplerate:
            raise MusiklaError(f"the sample {file} is longer than {_MAX_MINUTES} minutes")
        block[~(np.abs(block) < _LOUDEST)] = 0
        if source.channels > 2:  # surround channels are shared between left and right
            block = (block[:, :2] + block[:, 2:].sum(axis=1, keepdims=True) / 2).astype(np.float32)
        yield block


def _resampled(
    blocks: Iterator[NDArray[np.float32]], sides: int, own_rate: int, rate: int
) -> Iterator[NDArray[np.float32]]:
    import soxr  # type: ignore[import-untyped]

    stream = soxr.ResampleStream(own_rate, rate, sides)
    yield from map(stream.resample_chunk, blocks)
    yield stream.resample_chunk(np.empty((0, sides), np.float32), last=True)
