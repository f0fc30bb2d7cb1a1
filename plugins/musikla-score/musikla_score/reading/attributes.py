"""The settings of a part: divisions, key, metre, clefs and transposition."""

import re
from collections.abc import Iterator
from math import lcm
from typing import NamedTuple
from xml.etree.ElementTree import Element

from musikla_core import Key

from .document import Document, Exact, number_in, text_of
from .model import Metre, divided

MOST_STAVES = 100
#: A letter's place on the line of fifths, and its semitones above C.
LETTERS = {"C": (0, 0), "D": (2, 2), "E": (4, 4), "F": (-1, 5), "G": (1, 7), "A": (3, 9), "B": (5, 11)}

_MOST_DIVISIONS = 10**12
_CLEFS = {
    "G2": "treble", "F4": "bass", "F3": "baritone", "C1": "soprano", "C2": "mezzo-soprano", "C3": "alto",
    "C4": "tenor", "C5": "baritone",
}  # fmt: skip
_USUAL_LINES = {"G": "2", "F": "4", "C": "3"}


class Transposition(NamedTuple):
    """From written to sounding pitch."""

    semitones: Exact = 0
    fifths: int = 0


def steps_in_a_quarter(document: Document) -> int:
    """So many that each division of each part is a whole number of them."""
    steps = 1
    for element in document.root.iter("divisions"):
        steps = lcm(steps, _divisions(document, element).numerator)
        if steps > _MOST_DIVISIONS**3:
            raise document.error(element, "this score has too many different <divisions>")
    return steps


def _divisions(document: Document, element: Element) -> Exact:
    if not (divisions := document.number(element, 0, _MOST_DIVISIONS)):
        raise document.error(element, "<divisions> must be above zero")
    return divisions


class Attributes:
    """What is in force in one part. Staff 0 stands for all staves."""

    def __init__(self, document: Document, quarter: int) -> None:
        self._document, self._quarter = document, quarter
        #: The steps in one division.
        self.division: Exact = quarter
        self.metre: Metre | None = None
        self._keys = {0: Key()}
        self._transpositions = {0: Transposition()}
        self._sounding_keys: dict[int, Key] = {}

    def transposition(self, staff: int) -> Transposition:
        return self._transpositions.get(staff) or self._transpositions[0]

    def key(self, staff: int) -> Key:
        """At sounding pitch."""
        if not (key := self._sounding_keys.get(staff)):
            written = self._keys.get(staff) or self._keys[0]
            key = Key(within(written.sharps + self.transposition(staff).fifths, -7, 7), written.minor)
            self._sounding_keys[staff] = key
        return key

    def steps(self, duration: Element) -> Exact:
        steps = self._document.number(duration, 0, _MOST_DIVISIONS) * self.division
        return steps if isinstance(steps, int) else divided(steps, 1)

    def read(self, attributes: Element) -> Iterator[tuple[Element, int, str]]:
        """Take in the changes, and yield each new clef with its staff."""
        document = self._document
        self._sounding_keys = {}
        for element in attributes:
            if element.tag == "divisions":
                self.division = divided(self._quarter, _divisions(document, element))
            elif element.tag == "key":
                staff = self._staff(element)
                self._keys = {**(self._keys if staff else {}), staff: self._key(element)}
            elif element.tag == "transpose":
                staff = self._staff(element)
                self._transpositions = {**(self._transpositions if staff else {}), staff: self._transposition(element)}
            elif element.tag == "time":
                self.metre = self._metre(element)
            elif element.tag == "measure-style" and any(each.tag != "multiple-rest" for each in element):
                document.warn(
                    element, "slashes and signs that repeat a bar or a beat are left out; their notes are kept"
                )
        for element in attributes.findall("clef"):
            staff = self._staff(element) or 1
            if name := self._clef(element, staff):
                yield element, staff, name

    def _staff(self, element: Element) -> int:
        return self._document.whole(element, 0, MOST_STAVES, "number") if element.get("number") else 0

    def _key(self, key: Element) -> Key:
        if (fifths := key.find("fifths")) is None:
            if key.find("key-step") is not None:
                self._document.warn(key, "an unusual key signature is left out; the notes keep their accidentals")
            return Key()
        return Key(self._document.whole(fifths, -99, 99), text_of(key.find("mode")).lower() in ("minor", "aeolian"))

    def _transposition(self, transpose: Element) -> Transposition:
        document = self._document
        chromatic, octaves, diatonic = map(transpose.find, ("chromatic", "octave-change", "diatonic"))
        semitones = 0 if chromatic is None else document.number(chromatic, -127, 127)
        fifths = 7 * int(semitones) - 12 * (0 if diatonic is None else document.whole(diatonic, -127, 127))
        if diatonic is None or abs(fifths) > 12:
            fifths = within(fifths, -5, 6)
        if transpose.find("double") is not None:
            document.leave_out(transpose, "doublings at the octave")
        return Transposition(semitones + (0 if octaves is None else 12 * document.whole(octaves, -10, 10)), fifths)

    def _metre(self, time: Element) -> Metre | None:
        """One such as 3+2/8 is added up."""
        pairs = []
        for beats, unit in zip(time.findall("beats"), time.findall("beat-type"), strict=False):
            lower = number_in(text_of(unit))
            is_counted = re.fullmatch(r"[0-9]{1,4}( ?\+ ?[0-9]{1,4}){0,50}", text_of(beats))
            if not (is_counted and isinstance(lower, int) and 1 <= lower <= 1024):
                self._document.leave_out(time, "time signatures that are not like 3/4 or 3+2/8")
                return None
            pairs += [(int(upper), lower) for upper in text_of(beats).split("+")]
        lower = lcm(*(lower for _, lower in pairs))
        upper = sum(upper * lower // own for upper, own in pairs)
        if len(pairs) > 1:
            self._document.warn(time, "a time signature of several numbers, such as 3+2, is added up")
        return (upper, lower) if upper else None

    def _clef(self, clef: Element, staff: int) -> str | None:
        sign = text_of(clef.find("sign"))
        if sign in ("percussion", "none"):
            return None
        name = _CLEFS.get(sign + (text_of(clef.find("line")) or _USUAL_LINES.get(sign, "")))
        octaves = number_in(text_of(clef.find("clef-octave-change"))) or 0
        if not name or octaves not in (-1, 0, 1) or (octaves and name not in ("treble", "bass")):
            self._document.warn(clef, "tablature and rare clefs are printed as an ordinary staff")
        # At sounding pitch, a double bass or a piccolo needs an octave clef to stay on its staff.
        octaves = octaves or int(self.transposition(staff).semitones / 12)
        return f"{name}{'+8' if octaves > 0 else '-8'}" if octaves and name in ("treble", "bass") else name


def within(fifths: int, least: int, most: int) -> int:
    """The nearest spelling of the same pitch between two places on the line of fifths."""
    if fifths > most:
        return most - (most - fifths) % 12
    return least + (fifths - least) % 12 if fifths < least else fifths
