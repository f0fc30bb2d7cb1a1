"""Notes as values."""

import re
from fractions import Fraction
from typing import NamedTuple

_NAMES = ("Do", "Re", "Mi", "Fa", "Sol", "La", "Si")
_SEMITONES = (0, 2, 4, 5, 7, 9, 11)
_FIFTHS = (0, 2, 4, -1, 1, 3, 5)
_LENGTHS = {name: Fraction(1, 2**at) for at, name in enumerate(("r", "b", "n", "c", "sc", "f", "sf"))}
_NOTE = re.compile(r"([^A-Z]*)([A-Za-z]+)([0-9]?)\.?(.*)")


class Length(NamedTuple):
    #: In whole notes, without the dot.
    plain: Fraction
    dotted: bool = False

    @staticmethod
    def of(text: str) -> "Length":
        return Length(_LENGTHS[text.strip(".*")], text.endswith("*"))

    @property
    def whole(self) -> Fraction:
        return self.plain * Fraction(3, 2) if self.dotted else self.plain


class Solfa(NamedTuple):
    text: str
    #: None is a rest.
    degree: int | None
    octave: int
    alteration: int
    natural: bool
    length: Length | None
    #: What Half and Twice have done.
    stretch: Fraction = Fraction(1)

    @staticmethod
    def of(text: str) -> "Solfa":
        match = _NOTE.fullmatch(text)
        assert match
        marks, name, octave, length = match.groups()
        degree = _NAMES.index(name) if name in _NAMES else None
        natural = bool(marks) and marks[0] not in "#$"
        alteration = marks.count("#") - marks.count("$")
        return Solfa(text, degree, int(octave or 3), alteration, natural, Length.of(length) if length else None)

    def altered(self, word: str) -> "Solfa":
        if word in ("Raise", "Fall"):
            return self._replace(
                text=f"{word} {self.text}", alteration=self.alteration + (1 if word == "Raise" else -1)
            )
        return self._replace(
            text=f"{word} {self.text}", stretch=self.stretch * 2 if word == "Twice" else self.stretch / 2
        )

    def pitched(self, armor: dict[tuple[int | None, int], int], transport: int) -> tuple[int | None, int | None]:
        """The pitch, and the spelling where there is one to keep."""
        if self.degree is None:
            return None, None
        alteration = self.alteration + (0 if self.natural else armor.get((self.degree, self.octave), 0))
        transport *= not self.natural
        spelling = _FIFTHS[self.degree] + 7 * alteration if abs(alteration) < 3 and not transport % 12 else None
        return 12 * (self.octave + 2) + _SEMITONES[self.degree] + alteration + transport, spelling
