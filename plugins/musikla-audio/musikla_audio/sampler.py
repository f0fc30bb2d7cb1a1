"""The instrument that plays sound files: those of sample(), and the voices of sampler()."""

from collections.abc import Collection, Mapping
from math import ceil, log2
from typing import Any

import numpy as np

from musikla_core import MusiklaError, Patch

from .instruments import Instrument, PlayedNote, Player
from .polyphony import Polyphonic, SynthVoice
from .setup import Block, Setup
from .shaping import Envelope, LowPass
from .sounds import SAMPLE_PADDING, DecodedSound, SampleTooLargeError, cut_short_warning, load_sound

_PARAMETERS = ("cutoff", "resonance", "attack", "decay", "sustain", "release", "gain", "pan")
#: Of a 16-bit value. It is the level that the first release gave a sample, beside a SoundFont's notes.
_LEVEL = 0.283 / 32768
#: Seconds. A slice fades in at its start and out after its end, so slices in their order add up to the whole.
_SEAM = 0.002
#: Milliseconds, unless `release` is given.
_CUT, _RELEASE = 30, 150
_NEIGHBOURS = np.arange(-1, 3)[:, None]


class Sampler(Instrument):
    """Keeps the sounds that have been prepared, so that they play on if their files are removed."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._sounds: dict[tuple[str, int], DecodedSound] = {}

    def prepare(self, note: PlayedNote) -> Collection[str]:
        key = file, _ = self._key(note)
        try:
            sound = load_sound(*key)
            # Otherwise sample() has warned already.
            if sound.is_cut_short and not self._sounds.get(key, sound).is_cut_short:
                self._setup.warn(*cut_short_warning(file, sound))
            self._sounds[key] = sound
        except SampleTooLargeError:
            raise
        except MusiklaError as error:
            kept = [sound for (other, _), sound in self._sounds.items() if other == file]
            if kept:
                self._sounds.setdefault(key, kept[0])
            self._setup.warn(f"{error.message}; {'it plays as it was' if kept else 'it is left out'}", None)
        return _PARAMETERS

    def player(self, patch: Patch | None) -> Player:
        return Polyphonic(self._setup, self._voice)

    def _voice(self, note: PlayedNote) -> SynthVoice | None:
        sound = self._sounds.get(self._key(note))
        return _SampleVoice(sound, note, self._setup.rate) if sound else None

    def _key(self, note: PlayedNote) -> tuple[str, int]:
        """The file, and the rate to read it at. For a high speed that is lower, in half octaves, to avoid aliasing."""
        steps = max(0, ceil(2 * log2(_speed(note) / 1.2)))
        return _arguments(note)["file"], max(round(self._setup.rate / 2 ** (steps / 2)), 500)


def _arguments(note: PlayedNote) -> Mapping[str, Any]:
    assert note.voice.patch
    return dict(note.voice.patch.arguments)


def _speed(note: PlayedNote) -> float:
    """Without its cents, which are too few to matter to the choice of a rate."""
    how = _arguments(note)
    return float(abs(how.get("rate", 1)) * 2 ** ((note.pitch - how.get("root", note.pitch)) / 12))


class _SampleVoice(SynthVoice):
    """Reads one sound at its own speed."""

    is_recording = True

    def __init__(self, sound: DecodedSound, note: PlayedNote, rate: int) -> None:
        how, is_pitched = _arguments(note), "root" in _arguments(note)
        self.follows_pedals, self.is_over, self._rings = is_pitched, False, how.get("ring", False)
        first, last, is_reversed = how.get("start", 0), how.get("end", 1), how.get("rate", 1) < 0
        if is_reversed:
            first, last = 1 - last, 1 - first
        self._sides = [side[::-1] if is_reversed else side for side in sound.sides]
        length = len(self._sides[0]) - 2 * SAMPLE_PADDING
        self._first, self._last = round(first * length), round(last * length)
        self._position: float = self._first
        self._unbent = self._step = _speed(note) * 2 ** (note.cents / 1200) * sound.rate / rate
        self._seams = (first > 0, last < 1, _SEAM * rate * self._step) if first > 0 or last < 1 else None
        self._level = np.float32(_LEVEL * (note.velocity / 127) ** 2)
        self._envelope = Envelope({"release": _RELEASE if is_pitched else _CUT, **note.sound}, rate)
        self._filter = LowPass(note.sound, rate) if note.sound.keys() & {"cutoff", "resonance"} else None

    def bend(self, semitones: float) -> None:
        self._step = self._unbent * 2 ** (semitones / 12)

    def release(self) -> None:
        # A slice that is at its end fades out by itself, into the next.
        if not (self._rings or self._position >= self._last - 2 * self._step):
            self._envelope.release()

    def render(self, frames: int) -> Block:
        block = self._read(frames)
        block *= self._level
        end: float = self._last
        if self._seams:
            fades_in, fades_out, width = self._seams
            end += width * fades_out
            if self._position < self._first + width or self._position + frames * self._step > self._last:
                positions = self._position + self._step * np.arange(frames)
                rising = (positions - self._first) / width if fades_in else 1
                block *= np.clip(np.minimum(rising, (end - positions) / width if fades_out else 1), 0, 1)
        self._position += frames * self._step
        if self._filter:
            self._filter.process(block)
        self._envelope.apply(block)
        is_ringing = self._filter is not None and self._filter.is_ringing
        self.is_over = self._envelope.is_over or (self._position >= end and not is_ringing)
        return block

    def _read(self, frames: int) -> Block:
        block = np.zeros((len(self._sides), frames), np.float32)
        at = self._position + SAMPLE_PADDING
        if self._step == 1 and at % 1 == 0:
            for row, side in zip(block, self._sides, strict=True):
                part = side[int(at) : int(at) + frames]
                row[: len(part)] = part
            return block
        positions = at + self._step * np.arange(frames)
        whole = positions.astype(np.intp)
        share = (positions - whole).astype(np.float32)
        for row, side in zip(block, self._sides, strict=True):
            # A cubic through the four nearest frames. Past the end, the padding repeats.
            a, b, c, d = side[np.minimum(whole + _NEIGHBOURS, len(side) - 1)].astype(np.float32)
            row[:] = b + share / 2 * (c - a + share * (2 * a - 5 * b + 4 * c - d + share * (3 * (b - c) + d - a)))
        return block
