"""A tune as it is written, before its repeats are played. Lengths are in whole notes."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from musikla_core import Key, Place

Metre = tuple[int, int]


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


@dataclass(slots=True)
class Head:
    pitch: int
    spelling: int
    follows_key: bool
    #: Its letter and octave, unless it has an accidental. A tie carries an accidental over a bar line to such a note.
    bare: tuple[str, int] | None
    stands: tuple[str, int]
    length: Fraction
    place: Place
    tied: bool = False


class Cue(NamedTuple):
    """What is written over a note and happens with it."""

    #: A marker's text, or whether the sustain pedal goes down.
    value: str | bool
    place: Place


@dataclass(slots=True)
class Stroke:
    """A note, a chord, or with no heads a rest."""

    heads: list[Head]
    length: Fraction
    style: Style
    place: Place
    #: One list for each grace note or chord.
    graces: list[list[Head]]
    cues: tuple[Cue, ...]

    def stretch(self, ratio: Fraction) -> None:
        self.length *= ratio
        for head in self.heads:
            head.length *= ratio


@dataclass(slots=True)
class Bar:
    """A bar, or as much of one as lies between two signs that a player may jump from or to."""

    #: Where it begins.
    place: Place
    part: str | None
    #: The first is the voice itself, and each `&` lays another over it.
    layers: list[list[Stroke]] = field(default_factory=lambda: [[]])
    #: How many times the `|:` before it, and the `:|` after it, ask for the music; 0 if there is none.
    opens: int = 0
    closes: int = 0
    #: The times through on which the ending that begins here is played.
    ending: tuple[range, ...] = ()
    #: A double bar line follows it.
    ends_section: bool = False
    length: Fraction = Fraction(0)
    #: What it counts against the limits each time that it is played.
    events: int = 1
    seconds: float = 0

    def measure(self) -> None:
        self.length = max(sum((stroke.length for stroke in layer), Fraction(0)) for layer in self.layers)
        strokes = [stroke for layer in self.layers for stroke in layer]
        self.events = (
            sum(max(len(stroke.heads), 1) + sum(map(len, stroke.graces)) + len(stroke.cues) for stroke in strokes) or 1
        )
        self.seconds = sum(float(stroke.length) * float(stroke.style.tempo.whole_note) for stroke in self.layers[0])
