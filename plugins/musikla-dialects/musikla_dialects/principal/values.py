"""Sequences, instruments and performances. Times are in beats."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from musikla_core import MusiklaError, Place

TONE = re.compile(r"([A-G])([#b]*)([0-8]?)")


def pitch_of(tone: re.Match[str]) -> int:
    """An accidental stays in its octave, so B# is the C below B."""
    letter, marks, octave = tone.groups()
    return 12 * (int(octave or 4) + 1) + ("C D EF G A B".index(letter) + marks.count("#") - marks.count("b")) % 12


class Step(NamedTuple):
    start: Fraction
    length: Fraction
    #: None is a rest.
    pitch: int | None
    place: Place


@dataclass(frozen=True, eq=False)
class Sequence:
    steps: list[Step]
    length: Fraction

    def moved(self, semitones: int = 0, ratio: Fraction = Fraction(1)) -> "Sequence":
        steps = [
            Step(start * ratio, length * ratio, None if pitch is None else pitch + semitones, place)
            for start, length, pitch, place in self.steps
        ]
        return Sequence(steps, self.length * ratio)


@dataclass(frozen=True, eq=False)
class Instrument:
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
