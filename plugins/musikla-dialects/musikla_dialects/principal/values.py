"""Sequences, instruments and performances. Times are in beats."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from musikla_core import MusiklaError, Place

from ..common import CODE_SYNTAX_HINTS, Exact, simplest

#: What it costs to make one note of a sequence anew.
STEPS_A_NOTE = 12
SYNTAX_HINTS = CODE_SYNTAX_HINTS | {
    "♯": "type # instead",
    "♭": "type b instead",
    r"(?<=[A-GR#b0-8])(\.|\{[^{}]*,)": "a length is a number of beats, as in C{1.5}",
}
_MOST_BITS = 1024
TONE = re.compile(r"([A-G])([#b]*)([0-8]?)")


def pitch_of(tone: re.Match[str]) -> int:
    """The MIDI pitch of a tone. An accidental stays in its octave, so B# is the C below B."""
    letter, marks, octave = tone.groups()
    return 12 * (int(octave or 4) + 1) + ("C D EF G A B".index(letter) + marks.count("#") - marks.count("b")) % 12


def bounded(number: Exact, place: Place) -> Exact:
    """Refuse a number with too many digits, since exact arithmetic gets slower as numbers grow."""
    if (abs(number.numerator) | number.denominator).bit_length() > _MOST_BITS:
        raise MusiklaError("this number has too many digits", place)
    return simplest(number)


class Chord(NamedTuple):
    """Notes that start together and have one length."""

    length: Exact
    #: Each pitch, or None for a rest, and where it is written. Most chords are one note.
    notes: tuple[tuple[int | None, Place], ...]


@dataclass(frozen=True, eq=False)
class Sequence:
    """A sequence value: chords, and other sequences, one after another."""

    #: The sequences in it are not copied, so that a long one can be built a note at a time.
    parts: "list[Chord | Sequence]"
    length: Exact
    #: Its notes and rests.
    size: int

    def chords(self) -> Iterator[Chord]:
        waiting = self.parts[::-1]
        while waiting:
            if isinstance(part := waiting.pop(), Sequence):
                waiting += part.parts[::-1]
            else:
                yield part

    def transposed(self, semitones: int) -> "Sequence":
        chords: list[Chord | Sequence] = [
            Chord(length, tuple([(None if pitch is None else pitch + semitones, place) for pitch, place in notes]))
            for length, notes in self.chords()
        ]
        return Sequence(chords, self.length, self.size)

    def stretched(self, ratio: Exact) -> "Sequence":
        chords: list[Chord | Sequence] = [Chord(length * ratio, notes) for length, notes in self.chords()]
        return Sequence(chords, self.length * ratio, self.size)


@dataclass(frozen=True, eq=False)
class Instrument:
    """A General MIDI program with its range, or a split of other instruments by pitch."""

    name: str
    #: None if it is made of other instruments, by pitch.
    program: int | None
    lowest: int = 0
    highest: int = 127
    zones: Mapping[int, "Instrument"] = field(default_factory=dict)

    def sounding(self, pitch: int, place: Place) -> tuple[int, int]:
        """The program, and the nearest pitch that it has."""
        instrument = self
        while instrument.program is None:
            if pitch not in instrument.zones:
                raise MusiklaError(f"the instrument {instrument.name} has nothing to play this note with", place)
            instrument = instrument.zones[pitch]
        return instrument.program, min(max(pitch, instrument.lowest), instrument.highest)


class Performance(NamedTuple):
    """A sequence together with the instrument that plays it."""

    sequence: Sequence
    instrument: Instrument


INSTRUMENTS = {
    each.name: each
    for each in (
        Instrument("piano", 1, 21, 108),
        Instrument("guitar", 25, 40, 88),
        Instrument("violin", 41, 55, 105),
        Instrument("cello", 43, 36, 84),
        Instrument("bass", 44, 28, 72),
        Instrument("drums", 119),
    )
}
