"""Slurs and hairpins, from the marks of the notes under them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, groupby
from typing import NamedTuple

from ..music.events import Note
from ..music.spans import HAIRPINS, line_of, span_words
from .marks import Lines, struck_notes
from .model import Notation
from .quantize import PlacedNote

#: An item, as the list that holds it and its index there.
_Place = tuple[list[Notation.Item], int]


@dataclass(eq=False)
class _Slur:
    """A slur whose end is not known yet."""

    level: int
    staff: int
    line: int
    first: _Place
    last: _Place
    #: When its first and last notes begin: the bar, the offset, and the place among any grace notes there.
    begins: tuple[object, ...]
    reaches: tuple[object, ...]


def _in_order(staves: Sequence[Sequence[Lines]]) -> Iterator[tuple[tuple[object, ...], int, int, _Place]]:
    """Each note or chord with its time, staff and line."""
    for number, bar in enumerate(zip(*staves, strict=True)):
        found = []
        for staff, lines in enumerate(bar):
            for line, items in enumerate(lines):
                for at, item in enumerate(items):
                    if isinstance(graces := item.graces, list):
                        found += [
                            ((number, item.offset, n - len(graces)), staff, line, (graces, n))
                            for n in range(len(graces))
                        ]
                    if item.tones:
                        found.append(((number, item.offset, 0), staff, line, (items, at)))
        yield from sorted(found, key=lambda each: each[:3])


def _slur_words(item: Notation.Item) -> list[str]:
    if notes := struck_notes(item):
        return max((span_words(note, "slur") for note in notes), key=len)
    return ["-" if word == "-" else "continue" for word in span_words(item.tones[0].note, "slur")]


def mark_slurs(staves: Sequence[Sequence[Lines]]) -> None:
    """A slur keeps to its line, unless its notes have been given to another."""
    slurs: list[_Slur] = []
    going: list[_Slur] = []
    for time, group in groupby(_in_order(staves), key=lambda each: each[0]):
        moment = [(staff, line, place, _slur_words(place[0][place[1]])) for _, staff, line, place in group]
        carried = [
            (level, *each[:3])
            for each in moment
            for level, word in enumerate(each[3])
            if word in ("continue", "restart")
        ]
        homes = {(slur.level, slur.staff, slur.line) for slur in going}
        for level, staff, line, place in sorted(carried, key=lambda each: each[:3] not in homes):
            free = [slur for slur in going if slur.level == level and slur.reaches != time]
            if slur := min(free, key=lambda slur: (slur.staff != staff, slur.line != line), default=None):
                slur.staff, slur.line, slur.last, slur.reaches = staff, line, place, time
            else:
                going.append(slur := _Slur(level, staff, line, place, place, time, time))
                slurs.append(slur)
        for staff, line, place, words in moment:
            ended = {level for level, word in enumerate(words) if word in ("start", "restart")}
            going = [
                slur
                for slur in going
                if (slur.staff, slur.line) != (staff, line) or (slur.reaches == time and slur.level not in ended)
            ]
            begun = [_Slur(level, staff, line, place, place, time, time) for level in sorted(ended)]
            going += begun
            slurs += begun
    _number(slurs)


def _number(slurs: Sequence[_Slur]) -> None:
    """A number is free again after the bar in which its slur ends, since a file may hold a bar line by line."""
    in_use: dict[int, _Slur] = {}
    for slur in slurs:
        if slur.begins == slur.reaches:
            continue
        number = next(n for n in count(1) if n not in in_use or _is_over(in_use[n], slur))
        in_use[number] = slur
        for (items, at), word in ((slur.first, "start"), (slur.last, "stop")):
            ends = sorted([*items[at].slurs, (number, word)], key=lambda end: end[1] == "start")
            items[at] = items[at]._replace(slurs=tuple(ends))


def _is_over(old: _Slur, new: _Slur) -> bool:
    is_same_line = old.last[0] is new.first[0]
    return old.reaches < new.begins and (is_same_line or old.reaches[0] != new.begins[0])


class Hairpin(NamedTuple):
    """A "crescendo" or a "diminuendo" over some notes of a part, in order."""

    kind: str
    notes: list[PlacedNote]

    @property
    def arrives(self) -> bool:
        """Its last note has a new dynamic."""
        first, last = self.notes[0], self.notes[-1]
        return first.start < last.start and first.note.velocity != last.note.velocity

    @property
    def span(self) -> tuple[int, int]:
        return self.notes[0].start, self.notes[-1].start if self.arrives else max(each.end for each in self.notes)


def find_hairpins(placed: Sequence[PlacedNote]) -> list[Hairpin]:
    """In order. Those that two hands have together are one."""
    runs: list[Hairpin] = []
    going: dict[tuple[object, ...], Hairpin] = {}
    for _, group in groupby(sorted(placed, key=lambda each: each.start), key=lambda each: each.start):
        moment = list(group)
        for kind in HAIRPINS:
            for line in dict.fromkeys(line_of(each.note) for each in moment):
                notes = [each for each in moment if line_of(each.note) == line and span_words(each.note, kind)]
                if not notes:
                    continue
                word, run = span_words(notes[0].note, kind)[0], going.get((kind, line))
                if run and word != "start":
                    run.notes.extend(notes)
                if not run or word != "continue":
                    runs.append(Hairpin(kind, notes))
                    going[kind, line] = runs[-1]
    joined: list[Hairpin] = []
    for run in runs:
        last = joined[-1] if joined else None
        if last and last.kind == run.kind and run.notes[0].start < max(last.notes[-1].start, last.notes[0].start + 1):
            joined[-1] = Hairpin(run.kind, sorted(last.notes + run.notes, key=lambda each: each.start))
        else:
            joined.append(run)
    return joined


def written_levels(hairpins: Sequence[Hairpin]) -> Iterator[tuple[Note, int]]:
    """Under a hairpin the dynamic is that of its start, until the note at which it arrives."""
    for hairpin in hairpins:
        first, last = hairpin.notes[0], hairpin.notes[-1]
        for each in hairpin.notes if hairpin.arrives else ():
            yield each.note, (last if each.start == last.start else first).note.velocity
