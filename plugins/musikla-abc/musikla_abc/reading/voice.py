"""One voice while it is being read: what is in force, and the bars so far."""

from copy import copy
from fractions import Fraction
from itertools import chain, pairwise
from math import prod

from musikla_core import Key, MusiklaError, Place

from ..pitches import ALTERATIONS, FIFTHS, SEMITONES, signature
from . import fields
from .bars import Bar, Cue, Head, Stroke, Style
from .fields import Signature
from .slips import refuse_pasted_signs

_MOST_TUPLETS = 8
_LONG, _SHORT = Fraction(4, 3), Fraction(2, 3)


class Tuning:
    """Turns what is written into a pitch."""

    def __init__(self) -> None:
        self.signature = Signature(Key(), signature(0))
        #: Semitones, by what asks for them.
        self.shifts: dict[str, int] = {}
        #: How far an accidental reaches in its bar: "pitch" is every octave, or "octave", or "not".
        self.reach = "pitch"
        self.drum_map: dict[int, int] = {}
        self._accidentals: dict[tuple[str, int | None], int] = {}

    def copy(self) -> "Tuning":
        other = copy(self)
        other.shifts, other.drum_map, other._accidentals = dict(self.shifts), dict(self.drum_map), {}
        return other

    @property
    def key(self) -> Key:
        """As it sounds."""
        key = self.signature.key
        sharps = key.sharps + _fifths_of(sum(self.shifts.values()))
        return key._replace(sharps=sharps if abs(sharps) <= 7 else (sharps + 6) % 12 - 6)

    def forget_accidentals(self) -> None:
        self._accidentals.clear()

    def head(self, sign: str | None, name: str, marks: str, length: Fraction, place: Place, drums: bool) -> Head:
        letter = name.upper()
        octave = 4 + (name != letter) + marks.count("'") - marks.count(",")
        reach = letter, None if self.reach == "pitch" else octave
        altered = ALTERATIONS[sign] if sign else self._accidentals.get(reach)
        if sign and self.reach != "not":
            self._accidentals[reach] = ALTERATIONS[sign]
        alteration = self.signature.alterations[letter] if altered is None else altered
        pitch = 12 * (octave + 1) + SEMITONES[letter] + alteration
        shift = sum(self.shifts.values())
        pitch = self.drum_map.get(pitch, pitch) if drums else pitch + shift
        if not 0 <= pitch <= 127:
            raise MusiklaError(f"this note has pitch {pitch}, outside 0 to 127", place)
        spelling = FIFTHS[letter] + 7 * alteration + _fifths_of(shift)
        spelling += 12 * ((spelling < -15) - (spelling > 19))
        key = self.key if shift else self.signature.key
        follows_key = altered is None and not drums and -1 <= spelling - key.sharps <= 5
        stands = letter, octave
        return Head(pitch, spelling, follows_key, None if sign or drums else stands, stands, length, place)


def _fifths_of(semitones: int) -> int:
    return (semitones * 7 + 5) % 12 - 5


class WrittenVoice:
    def __init__(self, label: str, style: Style, tuning: Tuning) -> None:
        self.label = label
        self.name: str | None = None
        self.style = style
        self.tuning = tuning
        self.bars: list[Bar] = []
        self.graces: list[list[Head]] = []
        self.cues: list[Cue] = []
        self.last: Stroke | None = None
        #: The bar being written. It is not the last one after `&&`.
        self._at = -1
        #: Each open tuplet's ratio, and how many notes it has still to take.
        self._tuplets: list[tuple[Fraction, int]] = []
        self._just_opened: tuple[Fraction, int] | None = None
        self._owed: Fraction | None = None

    def change(self, **settings: object) -> None:
        self.style = self.style._replace(**settings)  # type: ignore[arg-type]

    def set_up(self, text: str, place: Place) -> None:
        """Take the clef and the like from a K: or V: field."""
        refuse_pasted_signs(place)
        found = fields.settings(text)
        if "clef" in found:
            self.tuning.shifts["clef"] = 12 * fields.clef_octaves(found["clef"])
        if "octave" in found:
            self.tuning.shifts["octave"] = 12 * fields.whole_number(found["octave"], -10, 10, "octave", place)
        if semitones := found.get("transpose") or found.get("t"):
            self.tuning.shifts["transpose"] = fields.whole_number(semitones, -127, 127, "transpose", place)
        self.name = found.get("name") or found.get("nm") or self.name
        self.change(key=self.tuning.key)

    def bar(self, place: Place, part: str | None) -> Bar:
        """The bar being written. A new part begins a new one."""
        if not self.bars or (self.bars[-1].part != part and self.bars[-1].layers[0]):
            self.split(place, part)
        bar = self.bars[self._at]
        if not bar.layers[0]:
            bar.part = part
        return bar

    def split(self, place: Place, part: str | None) -> Bar:
        self.bars.append(Bar(place, part))
        self._at = len(self.bars) - 1
        return self.bars[-1]

    def next_bar(self, place: Place, part: str | None) -> Bar:
        self.tuning.forget_accidentals()
        if self._at >= len(self.bars) - 1:
            return self.split(place, part)
        self._at += 1
        if (bar := self.bars[self._at]).layers[0]:
            bar.layers.append([])
        return bar

    def overlay(self, bar_lines: int, place: Place, part: str | None) -> None:
        """Go back by so many bar lines, to write more over what is there."""
        is_begun = bool(self.bar(place, part).layers[-1])
        self._at = max(self._at - bar_lines + is_begun, 0)
        self.bars[self._at].layers.append([])
        self.tuning.forget_accidentals()
        self.last = None

    def add(self, heads: list[Head], length: Fraction, place: Place, part: str | None) -> None:
        stroke = Stroke(heads, length, self.style, place, self.graces, tuple(self.cues))
        self.cues.clear()
        if self._tuplets:
            for ratio, _ in self._tuplets:
                stroke.stretch(ratio)
            self._tuplets = [(ratio, left - 1) for ratio, left in self._tuplets if left > 1]
        if self._owed:
            stroke.stretch(self._owed)
        self.bar(place, part).layers[-1].append(stroke)
        self.last, self.graces, self._owed, self._just_opened = stroke, [], None, None

    @property
    def tuplet_ratio(self) -> Fraction:
        return Fraction(prod(ratio for ratio, _ in self._tuplets))

    def fit_graces(self, length: Fraction) -> None:
        """Make the grace notes that are waiting last so long together."""
        ratio = length / sum(heads[0].length for heads in self.graces)
        for head in chain(*self.graces):
            head.length *= ratio

    def tuplet(self, notes: int, in_time_of: int | None, count: int | None, place: Place) -> None:
        if len(self._tuplets) >= _MOST_TUPLETS:
            raise MusiklaError(f"tuplets are nested more than {_MOST_TUPLETS} deep", place)
        upper = self.style.metre[0] if self.style.metre else 4
        usual = {2: 3, 3: 2, 4: 3, 6: 2, 8: 3}.get(notes, 3 if upper % 3 == 0 and upper > 3 else 2)
        tuplet = Fraction(in_time_of or usual, notes), count or notes
        if tuplet != self._just_opened:  # `(3(3` is a slip for a slur and a triplet
            self._tuplets.append(tuplet)
        self._just_opened = tuplet

    def break_rhythm(self, signs: str, usual: Fraction) -> bool:
        """`A>B` lengthens the last note by what it takes from the next. False if there is no note to change.

        `usual` is what a single sign leaves of the shorter note.
        """
        if not self.last or self._owed:
            return False
        short = usual if len(signs) == 1 else Fraction(1, 2 ** len(signs))
        first, self._owed = (2 - short, short) if signs[0] == ">" else (short, 2 - short)
        self.last.stretch(first)
        return True

    def swing(self) -> None:
        """A hornpipe is often written in even notes, of which the first of each pair is played twice as long."""
        for layer in (layer for bar in self.bars for layer in bar.layers if layer):
            metre = layer[0].style.metre
            if not (even := {(4, 4): Fraction(1, 8), (2, 4): Fraction(1, 16)}.get(metre or (0, 0))):
                continue
            offset = Fraction(0)
            for first, second in pairwise(layer):
                if first.length == second.length == even and offset % (2 * even) == 0:
                    first.stretch(_LONG)
                    second.stretch(_SHORT)
                offset += first.length
