"""Scales and chords by name, spelt as a musician would."""

import re

from .errors import MusiklaError, nearest
from .harmony import CHORDS
from .pitch import FIFTHS, SEMITONES

#: Semitones above a tonic, and steps from it on the line of fifths.
Step = tuple[int, int]

_SCALES = {
    "major ionian": "1 2 3 4 5 6 7",
    "dorian": "1 2 b3 4 5 6 b7",
    "phrygian": "1 b2 b3 4 5 b6 b7",
    "lydian": "1 2 3 #4 5 6 7",
    "mixolydian": "1 2 3 4 5 6 b7",
    "minor aeolian natural_minor": "1 2 b3 4 5 b6 b7",
    "locrian": "1 b2 b3 4 b5 b6 b7",
    "harmonic_minor": "1 2 b3 4 5 b6 7",
    "melodic_minor": "1 2 b3 4 5 6 7",
    "phrygian_dominant": "1 b2 3 4 5 b6 b7",
    "pentatonic major_pentatonic pentatonic_major": "1 2 3 5 6",
    "minor_pentatonic pentatonic_minor": "1 b3 4 5 b7",
    "blues": "1 b3 4 b5 5 b7",
    "whole_tone": "1 2 3 #4 #5 b7",
    "octatonic diminished": "1 2 b3 4 b5 b6 6 7",
    "chromatic": "1 #1 2 b3 3 4 #4 5 b6 6 b7 7",
}
SCALES = {name: degrees for names, degrees in _SCALES.items() for name in names.split()}

_NUMERALS = ("I", "II", "III", "IV", "V", "VI", "VII")
_NUMERAL = re.compile(r"([b#_^]?)(VII|VI|V|IV|III|II|I|vii|vi|v|iv|iii|ii|i)(.*)")
_OTHER_SUFFIXES = {
    "maj7": "M7",
    "maj9": "M9",
    "o": "dim",
    "°": "dim",
    "o7": "dim7",
    "°7": "dim7",
    "ø": "m7b5",
    "ø7": "m7b5",
}


def plain_name(name: str) -> str:
    return re.sub(r"[\s_-]+", "_", name.strip().lower())


def _step(degree: int, alteration: int) -> Step:
    return SEMITONES[degree] + alteration, FIFTHS[degree] + 7 * alteration


def scale_steps(name: str) -> list[Step]:
    if plain_name(name) not in SCALES:
        hint = nearest(plain_name(name), SCALES) or f"choose from {', '.join(names.split()[0] for names in _SCALES)}"
        raise MusiklaError(f"there is no scale called {name!r}", hint=hint)
    return [_step(int(word[-1]) - 1, word.count("#") - word.count("b")) for word in SCALES[plain_name(name)].split()]


def numeral_chords(text: str) -> list[list[Step]]:
    """The chords of Roman numerals: capitals are major. With `i` among them, III, VI and VII are those of the minor."""
    words = [word for word in re.split(r"[\s,|-]+", text) if word]
    if not words:
        raise MusiklaError('a progression needs at least one numeral, as in "I vi IV V7"')
    found = [_NUMERAL.fullmatch(word) for word in words]
    minor_key = any(match and match[2] == "i" and not match[1] for match in found)
    return [_chord(word, match, minor_key) for word, match in zip(words, found, strict=True)]


def _chord(word: str, match: re.Match[str] | None, minor_key: bool) -> list[Step]:
    sign, numeral, suffix = match.groups() if match else ("", "", "?")
    suffix = _OTHER_SUFFIXES.get(suffix, suffix)
    if numeral.islower() and f"m{suffix}" in CHORDS:
        suffix = f"m{suffix}"
    if (suffix or "M") not in CHORDS:
        hint = "a chord is I to VII, small for minor, with b or # before it and a suffix such as 7, M7, dim or sus4"
        raise MusiklaError(f"{word!r} is not a Roman numeral chord", hint=hint)
    alteration = (1 if sign in "#^" else -1) if sign else -(minor_key and numeral in ("III", "VI", "VII"))
    semitones, fifths = _step(_NUMERALS.index(numeral.upper()), alteration)
    return [(semitones + above, fifths + further) for above, further in CHORDS[suffix or "M"]]
