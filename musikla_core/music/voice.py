"""Voices: the settings under which notes are written."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from .errors import MusiklaError
from .patches import Patch
from .pitch import Key
from .ticks import TICKS, Exact, exact, scaled

#: Some of a voice's fields, by name. `beats` and `beat_unit` are separate so that `S3` can change one.
Changes = Mapping[str, Any]


@dataclass(frozen=True, kw_only=True)
class Voice:
    """Every setting in force where an event was written."""

    name: str = "default"
    #: The General MIDI program, counted from 1. With `drums` it is the kit.
    instrument: int = 1
    bank: int = 0
    soundfont: str | None = None
    drums: bool = False
    #: What a mixer plays in place of the General MIDI instrument, which MIDI files and scores still get.
    patch: Patch | None = None
    velocity: int = 127
    #: Beats a minute; see `beat`.
    tempo: Exact = 60
    #: The length of a bare note, in whole notes.
    length: Exact = 1
    octave: int = 4
    #: The upper and lower numbers of the time signature.
    beats: int = 4
    beat_unit: int = 4
    key: Key = Key()  # noqa: RUF009 - immutable
    compat: bool = False
    #: How many times slower than the tempo a fermata makes it.
    hold: Exact = 1

    def __post_init__(self) -> None:
        if not (isinstance(self.instrument, int) and 1 <= self.instrument <= 128):
            raise MusiklaError(f"a voice's instrument is a number from 1 to 128, not {self.instrument!r}")
        if not (self.tempo > 0 and self.hold > 0 and self.length > 0 and self.beats > 0 and self.beat_unit > 0):
            raise MusiklaError("a voice's tempo, length and metre must be above zero")
        if isinstance(self.tempo, float) or isinstance(self.length, float):
            vars(self).update(tempo=exact(self.tempo), length=exact(self.length))

    @property
    def beat(self) -> Fraction:
        """The note that the tempo counts, in whole notes: a dotted one in 6/8, 9/8 and their kin."""
        if self.beats % 3 or self.beats == 3:
            return Fraction(1, self.beat_unit)
        return Fraction(3, self.beat_unit * 2 if self.compat else self.beat_unit)

    @cached_property
    def whole_note(self) -> Fraction:
        """How long a whole note lasts, in seconds."""
        return 60 * self.hold / (self.tempo * self.beat)

    def replace(self, **changes: Any) -> "Voice":
        """A copy with some changes. A new instrument takes the place of a patch."""
        if self.patch and "instrument" in changes:
            changes.setdefault("patch", None)
        return replace(self, **changes)


DEFAULT_VOICE = Voice()


def merged(earlier: Changes, later: Changes) -> Changes:
    """What both do in turn. A later instrument takes the place of an earlier patch."""
    return {**earlier, **({"patch": None} if "patch" in earlier and "instrument" in later else {}), **later}


def middle_octave(voice: Voice) -> int:
    """The octave in which an upper-case letter sounds."""
    return voice.octave - voice.compat


def ticks_of(length: Exact, voice: Voice) -> Exact:
    """How long a number of whole notes lasts."""
    return scaled(TICKS, length * voice.whole_note)


def wholes_of(ticks: Exact, voice: Voice) -> Exact:
    return scaled(ticks, 1 / voice.whole_note)


@dataclass(frozen=True, eq=False)
class NamedVoice:
    """What `:name` stands for. It holds only the settings that it names; the rest come from where it is used."""

    name: str
    changes: Changes

    def __repr__(self) -> str:
        return f":{self.name}"


def switched_to(named: NamedVoice, voice: Voice) -> Voice:
    """The voice after `:name`."""
    base = Voice(compat=True) if voice.compat else voice
    return base.replace(name=named.name, **named.changes)
