"""From a written note to its pitch: keys, accidentals and transposition."""

from copy import copy
from fractions import Fraction

from musikla_core import Key, MusiklaError, Place

from ..pitches import FIFTHS, Alteration, WrittenNote, alteration_of, signature
from .bars import Head, Signature


class PitchState:
    """The key, accidentals and transposition that are in force in one voice."""

    def __init__(self) -> None:
        self.signature = Signature(Key(), signature(0))
        #: Transpositions in semitones, by the setting that asks for each. They add up.
        self.shifts: dict[str, int] = {}
        #: Those in force in this bar, by letter and, if they keep to one, by octave.
        self.accidentals: dict[tuple[str, int | None], Alteration] = {}

    def copy(self) -> "PitchState":
        other = copy(self)
        other.shifts, other.accidentals = dict(self.shifts), {}
        return other

    @property
    def key(self) -> Key:
        """As it sounds."""
        key = self.signature.key
        sharps = key.sharps + _fifths_of(sum(self.shifts.values()))
        return key._replace(sharps=sharps if abs(sharps) <= 7 else (sharps + 6) % 12 - 6)

    def read(self, sign: str | None, letter: str, octave: int, reach: str) -> tuple[WrittenNote, Fraction | int, bool]:
        """The note that is meant, its cents, and whether the key alone decides it.

        `reach` is how far an accidental holds in its bar: "pitch" is every octave, or "octave", or "not".
        """
        line = letter, None if reach == "pitch" else octave
        alteration = self.accidentals.get(line) or (
            self.signature.alterations[letter],
            self.signature.cents.get(letter, 0),
        )
        follows_key = not sign and line not in self.accidentals
        if sign:
            alteration = alteration_of(sign, alteration[0])
            if reach != "not":
                self.accidentals[line] = alteration
        return WrittenNote(letter, octave, alteration[0]), alteration[1], follows_key

    def head(
        self, note: WrittenNote, follows_key: bool, is_bare: bool, length: Fraction, place: Place, drum: int | None
    ) -> Head:
        shift = sum(self.shifts.values())
        pitch = note.pitch + shift if drum is None else drum
        if not 0 <= pitch <= 127:
            raise MusiklaError(f"this note has pitch {pitch}, outside 0 to 127", place)
        spelling = FIFTHS[note.letter] + 7 * note.alteration + _fifths_of(shift)
        spelling += 12 * ((spelling < -15) - (spelling > 19))
        key = self.key if shift else self.signature.key
        follows_key = follows_key and drum is None and -1 <= spelling - key.sharps <= 5
        line = note.letter, 12 * note.octave + shift
        return Head(pitch, spelling, follows_key, line, is_bare and drum is None, length, place)


def _fifths_of(semitones: int) -> int:
    return (semitones * 7 + 5) % 12 - 5
