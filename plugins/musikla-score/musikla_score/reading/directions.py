"""Reads what stands above and below the notes, and what a <sound> asks for."""

from fractions import Fraction
from xml.etree.ElementTree import Element

from ..standard import STRAIGHT
from .attributes import MOST_STAVES, Attributes
from .barlines import JUMPS, numbers_in
from .document import Document, Exact, number_in, text_of
from .harmony import chord_symbol
from .instruments import changed
from .model import Direction, Instrument, Jump, Part, Sheet
from .values import VELOCITIES, metronome_tempo, sound_tempo, tempo_in_words, velocity_of

SUSTAIN, SOSTENUTO, SOFT = 64, 66, 67

_SFORZANDI = {name: name for name in ("sf", "sfz", "fz", "rf", "rfz", "sffz", "sfp", "fp")}
_NEAREST = {
    "sfpp": "sfp", "sfzp": "sfp", "sff": "sffz", "pf": "mf", "n": "ppp",
    **{letter * count: letter * 3 for letter in "pf" for count in (4, 5, 6)},
}  # fmt: skip
_PEDALS = {"damper-pedal": SUSTAIN, "sostenuto-pedal": SOSTENUTO, "soft-pedal": SOFT}
_LEFT_OUT = {
    "octave-shift": "octave signs, which do not change what is played,", "dashes": "dashed lines and brackets",
    "bracket": "dashed lines and brackets", "accordion-registration": "accordion registrations",
    "harp-pedals": "harp pedal diagrams", "image": "images", "symbol": "symbols among words",
}  # fmt: skip


class DirectionReader:
    """Adds directions to a part."""

    def __init__(self, document: Document, sheet: Sheet, part: Part, attributes: Attributes) -> None:
        self._document, self._sheet, self._part, self._attributes = document, sheet, part, attributes
        #: The id of the instrument that a <sound> has changed to.
        self.instrument: str | None = None
        self._pedals: dict[str, int] = {}

    def add(self, element: Element, bar: int, offset: Exact, staff: int, kind: str, value: object) -> None:
        self._part.directions.append(Direction(element, bar, offset, staff, kind, value))

    def read(self, element: Element, bar: int, cursor: Exact) -> None:
        """A <direction>, a <sound> or a <harmony>."""
        document = self._document
        staff = 1 if (found := element.find("staff")) is None else document.whole(found, 0, MOST_STAVES) or 1
        shift = element.find("offset")
        seen = cursor + self._steps(shift)
        heard = seen if shift is not None and shift.get("sound") == "yes" else cursor
        if element.tag == "harmony":
            symbol = chord_symbol(document, element, self._attributes.transposition(staff).fifths)
            if symbol and element.get("print-object") != "no":
                self.add(element, bar, seen, staff, "symbol", symbol)
            return
        first = len(self._part.directions)
        signs = [sign for each in element.findall("direction-type") for sign in each]
        if words := [sign for sign in signs if sign.tag == "words"]:
            self._words(words, bar, seen, staff)
        for sign in signs:
            self._sign(sign, bar, heard if sign.tag in ("dynamics", "metronome") else seen, staff)
        if (sound := element if element.tag == "sound" else element.find("sound")) is not None:
            own = sound.find("offset")
            self._sound(sound, bar, heard if own is None else cursor + self._steps(own), staff, first)

    def dynamics(self, dynamics: Element, bar: int, offset: Exact, staff: int) -> None:
        for sign in dynamics:
            name = text_of(sign) if sign.tag == "other-dynamics" else sign.tag
            if name in _NEAREST:
                self._document.warn(sign, f"{name} is played and printed as {_NEAREST[name]}", "dynamic")
                name = _NEAREST[name]
            if name:
                kind = "dynamic" if name in VELOCITIES else "sforzando" if name in _SFORZANDI else "words"
                self.add(sign, bar, offset, staff, kind, name)

    def _steps(self, offset: Element | None) -> Exact:
        return 0 if offset is None else self._document.number(offset, -(10**12), 10**12) * self._attributes.division

    def _words(self, words: list[Element], bar: int, offset: Exact, staff: int) -> None:
        """Several in one direction are one text in several fonts."""
        pieces = [each.text or "" for each in words if each.get("print-object") != "no"]
        text = " ".join(" ".join(pieces).split())
        if self._sheet.is_ours:  # it writes a long marker as bold words
            is_marker = words[0].get("font-weight") == "bold" and text not in ("Swing", "Straight")
            self.add(words[0], bar, offset, staff, "marker" if is_marker else "words", text)
            return
        # Letters in the private use area are the signs of some music font.
        if (plain := "".join(letter for letter in text if not "\ue000" <= letter <= "\uf8ff")) != text:
            self._document.leave_out(words[0], "symbols among words")
        tempo, text = tempo_in_words(" ".join(plain.split()))
        if tempo:
            self.add(words[0], bar, offset, staff, "tempo", tempo)
        if text:
            self.add(words[0], bar, offset, staff, "words", text)

    def _sign(self, sign: Element, bar: int, offset: Exact, staff: int) -> None:
        tag, kind = sign.tag, sign.get("type")
        if tag == "dynamics":
            self.dynamics(sign, bar, offset, staff)
        elif tag == "wedge":
            if kind in ("crescendo", "diminuendo", "stop"):
                self.add(sign, bar, offset, staff, "wedge", (kind, sign.get("number", "1")))
        elif tag == "metronome":
            if tempo := metronome_tempo(sign):
                self.add(sign, bar, offset, staff, "tempo", tempo)
            else:
                self._document.leave_out(sign, "metronome marks that give no tempo")
        elif tag == "rehearsal":
            if text_of(sign):
                self.add(sign, bar, offset, staff, "marker", text_of(sign))
        elif tag == "pedal":
            number = sign.get("number", "1")
            if kind in ("start", "sostenuto"):
                self._pedals[number] = SOSTENUTO if kind == "sostenuto" else SUSTAIN
            if kind in ("start", "sostenuto", "change", "resume", "stop"):
                self.add(sign, bar, offset, staff, "pedal", (self._pedals.get(number, SUSTAIN), kind != "stop"))
        elif tag in ("segno", "coda"):
            self.add(sign, bar, offset, staff, tag, None)
        elif tag != "words":
            self._document.leave_out(sign, _LEFT_OUT.get(tag, "other directions"))

    def _sound(self, sound: Element, bar: int, offset: Exact, staff: int, first: int) -> None:
        """`first` is the index of the first direction that the same element has given."""
        document, directions = self._document, self._part.directions
        shown = {direction.kind for direction in directions[first:]}
        if tempo := sound_tempo(document, sound):
            directions[first:] = [each for each in directions[first:] if each.kind != "tempo"]
            self.add(sound, bar, offset, staff, "tempo", tempo)
        if sound.get("dynamics") and not shown & {"dynamic", "sforzando", "wedge"}:
            self.add(sound, bar, offset, staff, "dynamic", velocity_of(document, sound))
        for name, control in _PEDALS.items():
            if (value := sound.get(name)) and "pedal" not in shown:
                self.add(sound, bar, offset, staff, "pedal", (control, value == "yes" or (number_in(value) or 0) >= 50))
        for kind in JUMPS:
            if (name_of := sound.get(kind)) is not None and (name_of != "no" or kind in ("segno", "coda")):
                jump = Jump(sound, name_of, numbers_in(sound.get("time-only", "")))
                self.add(sound, bar, offset, staff, "jump", (kind, jump))
        if sound.get("forward-repeat") == "yes":
            self._sheet.bars[bar].opens = sound
        if sound.get("pizzicato") == "yes":
            document.warn(sound, "pizzicato notes are played as the others are")
        if (swing := sound.find("swing")) is not None:
            self.add(swing, bar, offset, staff, "swing", self._share(swing))
        for midi in sound.findall("midi-instrument"):
            name, instruments = midi.get("id", ""), self._part.instruments
            instruments[name] = changed(document, instruments.get(name, Instrument()), midi)
            self.instrument = name if midi.find("midi-program") is not None else self.instrument

    def _share(self, swing: Element) -> Fraction:
        """The share of a quarter note that its first eighth takes."""
        document = self._document
        if swing.find("first") is None:
            return STRAIGHT
        if text_of(swing.find("swing-type")) == "16th":
            document.warn(swing, "swung sixteenths are played straight")
            return STRAIGHT
        first, second = (document.whole(document.child(swing, tag), 1, 10_000) for tag in ("first", "second"))
        return Fraction(first, first + second)
