"""A score as it is written, before its repeats are played.

Lengths and positions count steps, of which `Sheet.quarter` make a quarter note, so nearly all are integers.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from musikla_core import Key

from .document import Exact

Metre = tuple[int, int]
Marks = dict[str, Any]


class Instrument(NamedTuple):
    """What a note is played on."""

    #: The General MIDI program, or the kit, from 1.
    program: int = 1
    #: It is on MIDI's drum channel.
    drums: bool = False
    #: The key of its drum, if it is a single one.
    drum: int | None = None


@dataclass(slots=True, eq=False)
class Head:
    """One note head, at sounding pitch."""

    element: Element
    pitch: int
    spelling: int
    cents: Exact
    length: Exact
    staff: int
    program: int
    drums: bool
    #: Its own, or else None until the dynamics have been worked out.
    velocity: int | None = None
    #: The one that the page shows.
    written_velocity: int | None = None
    starts_tie: bool = False
    stops_tie: bool = False
    printed: bool = True
    marks: Marks = field(default_factory=dict)


class Syllable(NamedTuple):
    """A syllable in the form of the `lyric` mark. It is empty if it only ends the line of one that is held."""

    text: str
    #: The type of its <extend>, if it has one.
    extend: str | None


@dataclass(slots=True, eq=False)
class Chord:
    """A note, a chord, or a rest if it has no heads."""

    element: Element
    bar: int
    offset: Exact
    length: Exact
    #: MusicXML's voice: one line of a part.
    voice: str
    staff: int
    key: Key
    #: The value of its `grace` mark.
    grace: bool | str = False
    heads: list[Head] = field(default_factory=list)
    #: For every head.
    marks: Marks = field(default_factory=dict)
    #: By verse.
    syllables: dict[int, Syllable] = field(default_factory=dict)
    #: The number of each slur that starts (True) or stops (False) here.
    slurs: tuple[tuple[bool, str], ...] = ()
    #: From the start of the written score.
    position: Exact = 0


@dataclass(slots=True)
class Direction:
    """Something that stands at a place in a bar and is no note, such as words, a clef or a dynamic."""

    element: Element
    bar: int
    offset: Exact
    staff: int
    kind: str
    value: Any
    position: Exact = 0


class Jump(NamedTuple):
    """A da capo, dal segno, to coda or fine, or the segno or coda that one leads to."""

    element: Element
    #: Which segno or coda, where there are several.
    name: str = ""
    #: The times through on which it is taken, if the file says so.
    times: frozenset[int] = frozenset()


@dataclass(slots=True)
class Bar:
    """What all parts share in one bar."""

    element: Element
    #: None is free time.
    metre: Metre | None = None
    #: It has no number of its own, as a pickup has none.
    implicit: bool = False
    #: How far its notes reach, and how far mere padding does: a whole bar's rest, or a <forward>.
    filled: Exact = 0
    padded: Exact = 0
    start: Exact = 0
    length: Exact = 0
    #: Its notes, rests and directions in all parts, for the limits.
    size: int = 1
    #: The repeat signs before and after it.
    opens: Element | None = None
    closes: Element | None = None
    #: How many times its closing repeat sign asks for, if it says.
    times: int | None = None
    #: The numbers of the ending that begins here. They are empty if the file gives none.
    ending: frozenset[int] | None = None
    stops_ending: bool = False
    #: A double or a final bar line follows it.
    ends_section: bool = False
    #: By kind: segno, coda, dacapo, dalsegno, tocoda and fine.
    jumps: dict[str, Jump] = field(default_factory=dict)


@dataclass(slots=True)
class Part:
    """One player's music."""

    #: The name of its Musikla voice.
    name: str
    #: By id. The first is the usual one.
    instruments: dict[str, Instrument]
    chords: list[Chord] = field(default_factory=list)
    directions: list[Direction] = field(default_factory=list)


@dataclass(slots=True)
class Sheet:
    """The whole score."""

    quarter: int
    #: Musikla wrote it.
    is_ours: bool
    bars: list[Bar] = field(default_factory=list)
    parts: list[Part] = field(default_factory=list)

    def length_of(self, metre: Metre) -> Exact:
        return divided(4 * self.quarter * metre[0], metre[1])


def divided(steps: Exact, by: Exact) -> Exact:
    whole, left_over = divmod(steps, by)
    return Fraction(steps) / by if left_over else whole
