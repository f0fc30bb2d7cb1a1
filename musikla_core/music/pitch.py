"""Pitches, their spelling, and key signatures.

A spelling is a place on the line of fifths: F is -1, C is 0, G is 1, and each sharp adds 7.
"""

from typing import NamedTuple

from .errors import MusiklaError

LETTERS = "CDEFGAB"
SEMITONES = (0, 2, 4, 5, 7, 9, 11)
FIFTHS = (0, 2, 4, -1, 1, 3, 5)

# C, C sharp, D, E flat ...: the names that a pitch usually has when nothing else is known.
_USUAL = (0, 7, 2, -3, 4, -1, 6, 1, -4, 3, -2, 5)
# Minor second, major second, minor third ...: the interval that a number of semitones usually means.
_INTERVALS = (0, -5, 2, -3, 4, -1, 6, 1, -4, 3, -2, 5)


class Key(NamedTuple):
    """A key signature: sharps count up from 0 and flats down."""

    sharps: int = 0
    minor: bool = False

    def alteration(self, letter: int) -> int:
        return (self.sharps - FIFTHS[letter] + 5) // 7

    @property
    def tonic(self) -> int:
        return self.sharps + 3 * self.minor


def letter_of(spelling: int) -> int:
    return spelling * 4 % 7


def alteration_of(spelling: int) -> int:
    return (spelling + 1) // 7


def octave_of(pitch: int, spelling: int) -> int:
    """The octave in which the letter is written: middle C and the C flat below it are both in 4."""
    return (pitch - alteration_of(spelling)) // 12 - 1


def written(pitch: int, spelling: int, key: Key | None = None) -> str:
    """A pitch as a note, with an accidental wherever the key would give another."""
    letter, alteration, octave = letter_of(spelling), alteration_of(spelling), octave_of(pitch, spelling)
    sign = "" if alteration == (key or Key()).alteration(letter) else signs(alteration) or "!"
    name = LETTERS[letter]
    return sign + (name + "," * (4 - octave) if octave <= 4 else name.lower() + "'" * (octave - 5))


def signs(alteration: int) -> str:
    return "^" * alteration + "_" * -alteration


def spell(pitch: int, key: Key) -> int:
    """The spelling of a pitch that is most at home in a key."""
    return readable(key.sharps + _USUAL[(pitch - 7 * key.sharps) % 12])


def respell(spelling: int, semitones: int) -> int:
    """The spelling after a transposition. Going down undoes going up."""
    return readable(spelling + (_INTERVALS[semitones % 12] if semitones > 0 else -_INTERVALS[-semitones % 12]))


def readable(spelling: int) -> int:
    """The same pitch with two accidentals at most."""
    while spelling > 19:
        spelling -= 12
    while spelling < -15:
        spelling += 12
    return spelling


def out_of_range(pitch: int) -> MusiklaError:
    return MusiklaError(f"this makes pitch {pitch}, outside 0 to 127", hint="middle C is 60, and an octave is 12")
