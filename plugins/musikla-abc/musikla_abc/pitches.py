"""Letters and key signatures. A spelling is a place on the line of fifths: F is -1, C is 0, and each sharp adds 7."""

import re
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

from musikla_core import Key

SEMITONES = dict(zip("CDEFGAB", (0, 2, 4, 5, 7, 9, 11), strict=True))
FIFTHS = dict(zip("FCGDAEB", range(-1, 6), strict=True))
SIGNS = {-2: "__", -1: "_", 0: "=", 1: "^", 2: "^^"}
ALTERATIONS = {sign: alteration for alteration, sign in SIGNS.items()}
QUARTER_SIGNS = {-1.5: "_3/2", -0.5: "_/", 0.5: "^/", 1.5: "^3/2"}
#: A fraction after the sign makes it a microtone: `^/` is a quarter tone.
ACCIDENTAL = r"(?:(?:\^\^?|__?)[0-9]{0,3}(?:/[0-9]{0,3})?|=)"
NOTE = r"(\^\^?|__?|=)?([A-Ga-g])([,']{0,6})"


class Alteration(NamedTuple):
    """What an accidental does. Only a microtone has cents."""

    semitones: int
    cents: Fraction | int = 0


class WrittenNote(NamedTuple):
    """A letter, an octave, and an alteration in semitones."""

    letter: str
    #: Middle C is in octave 4.
    octave: int
    alteration: int

    @property
    def pitch(self) -> int:
        return 12 * (self.octave + 1) + SEMITONES[self.letter] + self.alteration


def letter_and_octave(name: str, marks: str) -> tuple[str, int]:
    return name.upper(), 4 + name.islower() + marks.count("'") - marks.count(",")


def note_text(letter: str, octave: int) -> str:
    return letter + "," * (4 - octave) if octave <= 4 else letter.lower() + "'" * (octave - 5)


def written_note(text: str) -> WrittenNote | None:
    """A note that stands alone, in no key. None if it is not one, or is out of MIDI's range."""
    found = re.fullmatch(NOTE, text)
    note = found and WrittenNote(*letter_and_octave(found[2], found[3]), ALTERATIONS.get(found[1], 0))
    return note if note and 0 <= note.pitch <= 127 else None


def alteration_of(sign: str, usual: int) -> Alteration:
    """A microtone has the nearest semitone, and from halfway the one towards the `usual` one."""
    if sign in ALTERATIONS:
        return Alteration(ALTERATIONS[sign])
    plain = sign.rstrip("0123456789/")
    upper, slash, lower = sign[len(plain) :].partition("/")
    share = Fraction(int(upper or 1), max(int(lower or 2), 1) if slash else 1)
    size = min(len(plain) - 1 + share, Fraction(2))
    exact = size if sign[0] == "^" else -size
    nearest = min(floor(exact), ceil(exact), key=lambda whole: (abs(whole - exact), abs(whole - usual)))
    cents = 100 * (exact - nearest)
    return Alteration(nearest, int(cents) if cents.denominator == 1 else cents)


def sign_of(alteration: float) -> str:
    return QUARTER_SIGNS.get(alteration) or SIGNS[int(alteration)]


def signature(sharps: int) -> dict[str, int]:
    """What a key does to each letter."""
    return {letter: (sharps - fifths + 5) // 7 for letter, fifths in FIFTHS.items()}


def key_name(key: Key) -> str:
    sharps, place = divmod(key.sharps + 3 * key.minor + 1, 7)
    return "FCGDAEB"[place] + "#" * sharps + "b" * -sharps + "m" * key.minor
