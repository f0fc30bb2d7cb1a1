"""Slurs and hairpins. ABC keeps each of them within one voice."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction

from musikla_core import Score

from ..marks import HAIRPINS
from .details import marks_of

Line = Sequence[Sequence[Score.Item]]
#: The index of a bar, and an offset in it.
Moment = tuple[int, Fraction]


def slur_signs(line: Line) -> dict[int, tuple[int, int]]:
    """By the identity of an item, how many slurs begin and end on it. One that leaves the line is left out."""
    signs: dict[int, tuple[int, int]] = {}
    going: dict[int, Score.Item] = {}
    for item in (each for items in line for main in items for each in (*main.graces, main)):
        for number, word in item.slurs:
            if word == "start":
                going[number] = item
            elif first := going.pop(number, None):
                for each, more in ((first, (1, 0)), (item, (0, 1))):
                    starts, stops = signs.get(id(each), (0, 0))
                    signs[id(each)] = starts + more[0], stops + more[1]
    return signs


def hairpin_signs(part: Score.Part, bars: Sequence[Score.Bar]) -> dict[int, str]:
    """By the identity of an item, the decorations that begin and end hairpins on it."""
    signs: dict[int, str] = {}
    spans = list(_hairpins(part, bars))
    lines = [_notes(staff, line) for staff in part.staves if spans for line in range(max(len(m.lines) for m in staff))]
    for kind, start, stop in spans:
        firsts = [(line, bisect_left(line, start, key=_moment)) for line in lines]
        firsts = [(line, at) for line, at in firsts if at < len(line) and line[at][0] < stop]
        if not firsts:
            continue
        line, first = min(firsts, key=lambda each: (not _is_under(each[0][each[1]][1], kind), each[0][each[1]][0]))
        last = bisect_right(line, stop, key=_moment) - 1
        # The sign stands on the note that has the new dynamic, or else on the last note that the hairpin covers.
        moment, item = line[last]
        last -= moment == stop and not (item.dynamic and _is_under(item, kind, "start"))
        for at, end in ((first, "("), (last, ")")):
            signs[id(line[at][1])] = signs.get(id(line[at][1]), "") + f"!{HAIRPINS[kind]}{end}!"
    return signs


def _hairpins(part: Score.Part, bars: Sequence[Score.Bar]) -> Iterator[tuple[str, Moment, Moment]]:
    begun: tuple[str, Moment] | None = None
    for at, measure in enumerate(part.staves[0]):
        for offset, kind in measure.hairpins:
            if kind != "stop":
                begun = kind, (at, offset)
            elif begun:
                yield *begun, (at, offset) if offset < bars[at].length else (at + 1, Fraction(0))
                begun = None


def _notes(staff: Sequence[Score.Measure], line: int) -> list[tuple[Moment, Score.Item]]:
    items = ((at, item) for at, measure in enumerate(staff) for own in measure.lines[line : line + 1] for item in own)
    return [((at, item.offset), item) for at, item in items if item.tones]


def _moment(note: tuple[Moment, Score.Item]) -> Moment:
    return note[0]


def _is_under(item: Score.Item, kind: str, but_not: str | None = None) -> bool:
    return any(marks_of(tone.note).get(kind) not in (None, but_not) for tone in item.tones)
