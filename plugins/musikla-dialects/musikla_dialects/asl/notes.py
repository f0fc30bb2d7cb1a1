"""Notes as values."""

import re
from functools import lru_cache
from typing import NamedTuple

from ..common import MOST_DOUBLINGS

MOST_TRIPLETS = 8
#: Lengths are counted in ticks. There are enough for the shortest note to be dotted, halved and put in triplets.
WHOLE: int = 2 ** (7 + MOST_DOUBLINGS) * 3**MOST_TRIPLETS

_NAMES = ("Do", "Re", "Mi", "Fa", "Sol", "La", "Si")
_SEMITONES = (0, 2, 4, 5, 7, 9, 11)
_FIFTHS = (0, 2, 4, -1, 1, 3, 5)
_LENGTHS = {name: WHOLE >> at for at, name in enumerate(("r", "b", "n", "c", "sc", "f", "sf"))}
_NOTE = re.compile(r"([^A-Z]*)([A-Za-z]+)([0-9]?)\.?(.*)")
#: Semitones and doublings.
_CHANGES = {"Raise": (1, 0), "Fall": (-1, 0), "Twice": (0, 1), "Half": (0, -1)}

#: The alteration of each degree and octave.
Armor = dict[tuple[int | None, int], int]


class Length(NamedTuple):
    """A note length in ticks, and whether it is dotted."""

    #: Without the dot.
    plain: int
    dotted: bool = False

    @staticmethod
    def of(text: str) -> "Length":
        return Length(_LENGTHS[text.strip(".*")], text.endswith("*"))

    @property
    def ticks(self) -> int:
        return self.plain * 3 // 2 if self.dotted else self.plain


class Solfa(NamedTuple):
    """A note or a rest as a value, named in solfège: Do, Re, Mi and so on."""

    written: str
    #: None is a rest.
    degree: int | None
    octave: int
    accidental: int
    natural: bool
    length: Length | None
    #: What Raise and Fall have done, and what Twice and Half have.
    raised: int = 0
    doublings: int = 0

    @staticmethod
    @lru_cache(maxsize=1024)
    def of(text: str) -> "Solfa":
        match = _NOTE.fullmatch(text)
        assert match
        marks, name, octave, length = match.groups()
        degree = _NAMES.index(name) if name in _NAMES else None
        natural = bool(marks) and marks[0] not in "#$"
        accidental = marks.count("#") - marks.count("$")
        return Solfa(text, degree, int(octave or 3), accidental, natural, Length.of(length) if length else None)

    def __str__(self) -> str:
        pitch = "Raise " * self.raised + "Fall " * -self.raised
        return pitch + "Twice " * self.doublings + "Half " * -self.doublings + self.written

    def altered(self, word: str) -> "Solfa":
        semitones, doublings = _CHANGES[word]
        return self._replace(raised=self.raised + semitones, doublings=self.doublings + doublings)

    @property
    def meaning(self) -> tuple[object, ...]:
        """What two notes share if they are equal, however they were written."""
        return self.degree, self.octave, self.accidental + self.raised, self.natural, self.length, self.doublings

    def pitched(self, armor: Armor, transport: int, fifths: int) -> tuple[int | None, int | None]:
        """The pitch, and the spelling where there is one to keep. `fifths` is how far the transport moves the key."""
        if self.degree is None:
            return None, None
        alteration = self.accidental + self.raised + (0 if self.natural else armor.get((self.degree, self.octave), 0))
        spelling = _FIFTHS[self.degree] + 7 * alteration + (0 if self.natural else fifths)
        pitch = 12 * (self.octave + 2) + _SEMITONES[self.degree] + alteration + (0 if self.natural else transport)
        return pitch, spelling if -15 <= spelling <= 19 else None  # no more than two flats or sharps


def sharps_of(armor: Armor) -> int:
    """Of the key that alters the same notes, in whichever octaves. Flats count down, and with no such key it is 0."""
    spellings = {_FIFTHS[degree] + 7 * by for (degree, _), by in armor.items() if by and degree is not None}
    count = len(spellings)
    return count if spellings == {*range(6, 6 + count)} else -count if spellings == {*range(-1 - count, -1)} else 0
