"""A tune as it is written, before its repeats are played. Lengths are in whole notes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from musikla_core import ChordSymbol, Clef, Key, Place, Words

from ..phrasing import PLAIN, Phrasing

Metre = tuple[int, int]
Marks = dict[str, bool | int | Fraction | str]
SUSTAIN = 64


class Signature(NamedTuple):
    """A key signature."""

    key: Key
    #: By letter. It may differ from the key's own.
    alterations: dict[str, int]
    #: For each letter that it makes a microtone.
    cents: Mapping[str, Fraction | int] = {}


class Label(NamedTuple):
    """A P: among the music."""

    letter: str
    place: Place
    #: The voice in whose music it stands, or None if it heads a block of voices.
    voice: str | None


@dataclass(frozen=True, eq=False)
class Tempo:
    """One Q: field. Two that say the same are still two, since another voice may change the tempo between them."""

    #: Seconds.
    whole_note: Fraction


class Style(NamedTuple):
    """The settings in force at a note."""

    #: None is free metre.
    metre: Metre | None = None
    key: Key = Key()
    unit: Fraction = Fraction(1, 8)
    tempo: Tempo = Tempo(Fraction(2))
    instrument: int | None = None
    drums: bool = False
    velocity: int = 96
    #: The name of the latest dynamic, such as "mf".
    dynamic: str | None = None
    phrasing: Phrasing = PLAIN


@dataclass(slots=True)
class Head:
    """One note head: a single note, or one note of a chord."""

    pitch: int
    spelling: int
    follows_key: bool
    #: Where it stands on the staff: its letter, and its octave and transposition in semitones.
    line: tuple[str, int]
    #: It has no accidental of its own, so it may inherit one through a tie.
    is_bare: bool
    length: Fraction
    place: Place
    tied: bool = False
    marks: Marks | None = None
    cents: Fraction | int = 0

    def mark(self, name: str, value: bool | Fraction | str) -> None:
        self.marks = {**(self.marks or {}), name: value}

    @property
    def exact_pitch(self) -> Fraction | int:
        return self.pitch + Fraction(self.cents, 100) if self.cents else self.pitch


@dataclass(frozen=True)
class Printed:
    """A sign that only a score shows: its kind of event, and its text or name."""

    kind: type[ChordSymbol | Clef | Words]
    text: str


class Attachment(NamedTuple):
    """A marker, a sign or a control change that is written over a note, and happens when it starts."""

    #: A marker's text, or a MIDI controller and its new value.
    value: str | tuple[int, int] | Printed
    place: Place
    #: It is not played again on a repeat.
    is_once: bool = False


@dataclass(slots=True)
class Element:
    """A note, a chord, or a rest if it has no heads."""

    heads: list[Head]
    length: Fraction
    style: Style
    signature: Signature
    place: Place
    #: One list for each grace note or chord.
    graces: list[list[Head]]
    attachments: tuple[Attachment, ...]
    #: For a rest.
    has_fermata: bool = False
    #: How much later than it sounds its start and its end are written, in a hornpipe.
    evened: tuple[Fraction, Fraction] | None = None

    def stretch(self, ratio: Fraction) -> None:
        self.length *= ratio
        for head in self.heads:
            head.length *= ratio

    def silent(self, length: Fraction) -> "Element":
        return Element([], length, self.style, self.signature, self.place, [], ())

    def cut(self, length: Fraction) -> tuple["Element", "Element"]:
        """Split it into two tied elements, of which the first has this length."""
        before = [replace(head, length=length, tied=True) if head.length > length else head for head in self.heads]
        after = [replace(head, length=head.length - length, marks=None) for head in self.heads if head.length > length]
        return replace(self, heads=before, length=length, evened=None), replace(
            self.silent(self.length - length), heads=after
        )


def length_of(elements: Iterable[Element]) -> Fraction:
    return sum((element.length for element in elements), Fraction(0))


@dataclass(slots=True)
class Bar:
    """A bar, or as much of one as lies between two signs that a player may jump from or to."""

    #: Where it begins.
    place: Place
    part: Label | None
    #: The first is the voice itself, and each `&` lays another over it.
    layers: list[list[Element]] = field(default_factory=lambda: [[]])
    #: Where each layer from `(& … &)` ends. Its last note may last into the next bar.
    bracketed: dict[int, Fraction] = field(default_factory=dict)
    #: How many times the `|:` before it, and the `:|` after it, ask for the music; 0 if there is none.
    opens: int = 0
    closes: int = 0
    #: The times through on which the ending that begins here is played.
    ending: tuple[range, ...] = ()
    #: A double bar line follows it.
    ends_section: bool = False
    length: Fraction = Fraction(0)
    #: Its size for the limits, counted each time that it is played.
    events: int = 1
    seconds: float = 0

    def measure(self) -> None:
        self.length = max(length_of(layer) for number, layer in enumerate(self.layers) if number not in self.bracketed)
        elements = [element for layer in self.layers for element in layer]
        self.events = (
            sum(
                max(len(element.heads), 1) + sum(map(len, element.graces)) + len(element.attachments)
                for element in elements
            )
            or 1
        )
        self.seconds = sum(float(element.length) * float(element.style.tempo.whole_note) for element in self.layers[0])

    def cut(self, offset: Fraction) -> tuple["Bar", "Bar"]:
        before = replace(self, layers=[[] for _ in self.layers], closes=0, ends_section=False)
        after = replace(self, layers=[[] for _ in self.layers], opens=0, ending=())
        for layer, first, second in zip(self.layers, before.layers, after.layers, strict=True):
            left = offset
            for at, element in enumerate(layer):
                if element.length > left:
                    pieces = element.cut(left) if left else (element,)
                    first += pieces[:-1]
                    second += [pieces[-1], *layer[at + 1 :]]
                    break
                first.append(element)
                left -= element.length
        before.measure()
        after.measure()
        return before, after
