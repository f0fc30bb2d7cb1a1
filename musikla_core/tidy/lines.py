"""A staff as lines in which one thing follows another, each of which becomes a variable."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from ..music.events import Note, marks_of
from ..notation.model import Notation
from .timing import Timing, between, split, units


class Wrapper(NamedTuple):
    """A function that takes music first, and the code of its other arguments."""

    name: str
    arguments: str = ""


class TupletGroup(NamedTuple):
    """One tuplet of the score."""

    start: int
    ratio: Fraction


@dataclass(eq=False, slots=True)
class Entry:
    """A note or a chord with all its ties, or a grace note, or with no tones a rest."""

    start: int
    end: int
    tones: list[Notation.Tone] = field(default_factory=list)
    #: The item in which it begins.
    item: Notation.Item | None = None
    #: Where it is written as two notes with a tie.
    ties: Sequence[int] = ()
    #: The calls around it, by what each is for. Neighbours that have the same one share it.
    wrappers: dict[str, Wrapper] = field(default_factory=dict)
    #: Code that takes no time, such as words("dolce").
    before: list[str] = field(default_factory=list)
    after: list[str] = field(default_factory=list)
    #: Set with `V`, where no call sets it.
    velocity: int | None = None
    #: What stands in place of notes: a drum's steps, or the names of chords.
    text: str = ""
    #: The length of each of those.
    step: int = 0

    @property
    def is_grace(self) -> bool:
        return self.start == self.end

    @property
    def is_rest(self) -> bool:
        return not (self.tones or self.text)

    @property
    def note(self) -> Note:
        return self.tones[-1].note

    def marks(self) -> dict[str, object]:
        notes = (tone.note for tone in self.tones if tone.note.has_details)
        return {name: value for note in notes for name, value in marks_of(note).items() if value}


class PrintedRhythm:
    """Where the notes and rests of one of the score's lines begin, and which of them are in tuplets."""

    def __init__(self) -> None:
        self.starts: list[int] = []
        self._groups: list[TupletGroup | None] = []
        #: The rests that have a fermata.
        self.held_rests: set[int] = set()

    def add(self, start: int, item: Notation.Item | None = None) -> None:
        group = None
        if item and (tuplet := item.tuplet):
            ratio, latest = Fraction(tuplet.notes, tuplet.in_time_of), self._groups[-1] if self._groups else None
            if ratio.numerator & (ratio.numerator - 1):  # a duplet has plain lengths
                group = latest if latest and not tuplet.starts else TupletGroup(start, ratio)
        if item and item.fermata and not item.tones:
            self.held_rests.add(start)
        self.starts.append(start)
        self._groups.append(group)

    def group_at(self, position: int) -> TupletGroup | None:
        return self._groups[bisect_right(self.starts, position) - 1] if self.starts else None

    def has_held_rest_at(self, position: int) -> bool:
        return bool(self.held_rests) and self.starts[bisect_right(self.starts, position) - 1] in self.held_rests


@dataclass(eq=False)
class Melody:
    """One line. It holds only what sounds until `fill` adds the rests."""

    entries: list[Entry] = field(default_factory=list)
    rhythm: PrintedRhythm = field(default_factory=PrintedRhythm)
    #: Which of its staff's printed lines it is from.
    number: int = 0
    #: Signs by position: those that come before what starts there, and those that follow what ends there.
    signs: dict[int, list[str]] = field(default_factory=dict)
    closing_signs: dict[int, list[str]] = field(default_factory=dict)

    def entry_at(self, position: int) -> Entry | None:
        at = bisect_right(self.entries, position, key=lambda entry: entry.start)
        return self.entries[at - 1] if at and position < self.entries[at - 1].end else None

    def has_room_at(self, position: int) -> bool:
        """A sign cannot stand in the middle of a note."""
        return (entry := self.entry_at(position)) is None or entry.start == position

    def add_sign(self, position: int, code: str, closes: bool = False) -> None:
        (self.closing_signs if closes else self.signs).setdefault(position, []).append(code)

    def fill(self, timing: Timing) -> None:
        """Add the rests, the grace notes, the ties and the signs."""
        cuts = self.rhythm.starts, timing.starts, timing.cuts, sorted({*self.signs, *self.closing_signs})
        filled: list[Entry] = []
        time = 0
        for entry in [*self.entries, Entry(timing.end, timing.end)]:
            filled += [Entry(*span) for span in split(time, entry.start, *cuts)]
            time = entry.end
            if not entry.is_rest:
                entry.ties = self._ties(entry, timing) if entry.tones else ()
                graces = entry.item.graces if entry.item else ()
                filled += [*(Entry(entry.start, entry.start, list(each.tones), each) for each in graces), entry]
        for entry in filled:
            entry.before = self.signs.pop(entry.start, [])
            entry.after = [] if entry.is_grace else self.closing_signs.pop(entry.end, [])
        self.entries = filled

    def _ties(self, entry: Entry, timing: Timing) -> list[int]:
        """At the bar lines, and wherever else the score has one that no plain length could stand for."""
        ties: list[int] = []
        for start, end in split(entry.start, entry.end, timing.starts) if entry.end > entry.start else ():
            is_one = self.rhythm.group_at(start) == self.rhythm.group_at(end - 1)
            count = Fraction(end - start, units(Fraction(1))).numerator
            is_plain = is_one and count // (count & -count) <= 7
            ties += [start, *(() if is_plain else between(self.rhythm.starts, start, end))]
        return ties[1:]


def melodies(staff: Sequence[Notation.Measure], timing: Timing, drums: bool) -> list[Melody]:
    """One for each line, or for each drum; and more where a line has notes that overlap."""
    rhythms = [PrintedRhythm() for _ in range(max(len(measure.lines) for measure in staff))]
    found: list[Melody] = []
    for number, rhythm in enumerate(rhythms):
        by_voice: dict[object, list[Melody]] = {}
        for entry in _chords(_notes(staff, number, timing, rhythm), drums):
            own = by_voice.setdefault(entry.note.pitch if drums else entry.note.voice.name, [])
            melody = next((each for each in own if each.entries[-1].end <= entry.start), None)
            if melody is None:
                # The printed rests and tuplets are of no use to a line that has only some of the notes.
                is_first = not found or found[-1].number != number
                has_rhythm = is_first and (not drums or rhythm.held_rests)
                own.append(melody := Melody([], rhythm if has_rhythm else PrintedRhythm(), number))
                found.append(melody)
            melody.entries.append(entry)
    return found


def _notes(staff: Sequence[Notation.Measure], number: int, timing: Timing, rhythm: PrintedRhythm) -> list[Entry]:
    """Each note of a line by itself, from its first head to its last."""
    notes: list[Entry] = []
    latest: dict[int, Entry] = {}
    for bar in timing.bars:
        lines = staff[bar.at].lines
        if number >= len(lines):
            rhythm.add(bar.start)
            continue
        for item in lines[number]:
            start = bar.start + units(item.offset)
            end = start + units(item.length)
            rhythm.add(start, item)
            for tone in reversed(item.tones):
                if tone.tied_from and (tied := latest.get(tone.note.pitch)) and tied.end == start:
                    tied.end = end
                else:
                    notes.append(Entry(start, end, [tone], item))
                    latest[tone.note.pitch] = notes[-1]
    return notes


def _chords(notes: Sequence[Entry], drums: bool) -> Iterator[Entry]:
    """Of chords that come from one item, the first has its grace notes and lyrics."""
    chords: dict[object, Entry] = {}
    for note in notes:
        (tone,) = note.tones
        chord = chords.setdefault(
            (note.start, note.end, tone.quarter, tone.note.voice.name, drums and tone.note.pitch), note
        )
        if chord is not note:
            chord.tones.insert(0, tone)
    start = None
    for chord in chords.values():
        chord.item, start = chord.item if chord.start != start else None, chord.start
        yield chord
