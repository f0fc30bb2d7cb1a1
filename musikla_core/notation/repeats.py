"""Finds the repeats that can be printed with signs, and the stretches of the music that are then left out."""

from bisect import bisect_left, bisect_right
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

from ..music.events import marks_of
from ..music.signs import Repeat
from .quantize import PlacedNote
from .timeline import WHOLE, BarSpan

Span = tuple[int, int]

_FINEST_SPLIT = WHOLE // 64
#: Marks that may differ between passes that look the same, or that the velocities already tell.
_NOT_COMPARED = ("verse", "slur", "crescendo", "diminuendo", "dynamic", "staff")


@dataclass
class Passes:
    """Where each pass of one repeat has its body and its ending. An ending may be empty."""

    bodies: list[Span] = field(default_factory=list)
    endings: list[Span] = field(default_factory=list)

    @property
    def span(self) -> Span:
        return self.bodies[0][0], self.endings[-1][1]


class Fold(NamedTuple):
    """A repeat as it is printed."""

    body: Span
    #: Each with the passes that take it.
    endings: list[tuple[Span, list[int]]]
    times: int
    #: Each with the start of what is printed in its place.
    left_out: dict[Span, int]
    end: int


def find_passes(signs: Sequence[tuple[int, Repeat]]) -> list[Passes]:
    """From signs with their positions. A repeat that was cut short is not among them."""
    found = []
    open_ones: dict[str, list[list[tuple[int, Repeat]]]] = {}
    for position, sign in signs:
        stack = open_ones.setdefault(sign.voice.name, [])
        if (sign.sign, sign.number) == ("body", 1):
            stack.append([(position, sign)])
        elif choices := [at for at, own in enumerate(stack) if _follows(own[-1][1], sign)]:
            # One that another line has begun at this very moment is not the one that ends here.
            at = max(choices, key=lambda at: (stack[at][0][0] < position, at))
            stack[at].append((position, sign))
            if sign.sign == "end":
                found.append(_passes_of(stack.pop(at)))
    return [passes for passes in found if len(passes.bodies) > 1]


def _follows(before: Repeat, sign: Repeat) -> bool:
    if sign.sign == "ending":
        return (before.sign, before.number) == ("body", sign.number)
    return sign.sign == "end" or sign.number == before.number + 1


def _passes_of(signs: Sequence[tuple[int, Repeat]]) -> Passes:
    passes = Passes()
    for (start, sign), (end, _) in pairwise(signs):
        if sign.sign == "body":
            passes.bodies.append((start, end))
            passes.endings.append((end, end))
        else:
            passes.endings[-1] = start, end
    return passes


class Contents:
    """What the parts have in any stretch of the music."""

    def __init__(self, parts: Sequence[Sequence[PlacedNote]], others: Sequence[tuple[int, Hashable]]) -> None:
        """`others` is what is printed besides the notes, by position."""
        notes = ((each.start, number, each) for number, part in enumerate(parts) for each in part)
        self._notes = sorted(notes, key=itemgetter(0))
        self._others = sorted(others, key=itemgetter(0))
        #: The latest end of each note and all before it.
        self._reaches: list[int] = []
        for _, _, each in self._notes:
            self._reaches.append(max(each.end, self._reaches[-1]) if self._reaches else each.end)

    def _starting(self, start: int, end: int) -> list[tuple[int, int, PlacedNote]]:
        first, last = (bisect_left(self._notes, edge, key=itemgetter(0)) for edge in (start, end))
        return self._notes[first:last]

    def _signs(self, start: int, end: int) -> set[tuple[int, Hashable]]:
        first, last = (bisect_left(self._others, edge, key=itemgetter(0)) for edge in (start, end))
        return {(position - start, what) for position, what in self._others[first:last]}

    def _looks(self, start: int, end: int) -> list[tuple[object, ...]]:
        looks = []
        for _, part, (begin, stop, note) in self._starting(start, end):
            marks = [(name, str(value)) for name, value in marks_of(note).items() if name not in _NOT_COMPARED]
            how = note.velocity, note.instrument, note.voice.whole_note, note.has_details and note.cents, marks
            looks.append((begin - start, min(stop, end) - start, part, note.pitch, repr(how)))
        return sorted(looks)

    def _is_tied_into(self, position: int) -> bool:
        before = bisect_left(self._notes, position, key=itemgetter(0))
        return before > 0 and self._reaches[before - 1] > position

    def _tied_out(self, span: Span) -> set[tuple[int, int]]:
        return {(part, each.note.pitch) for _, part, each in self._starting(*span) if each.end > span[1]}

    def can_stand_for(self, first: Span, other: Span) -> bool:
        """Whether a player who goes back to the first stretch plays the other."""
        if first[1] - first[0] != other[1] - other[0] or self._is_tied_into(first[0]) or self._is_tied_into(other[0]):
            return False
        signs, other_signs = self._signs(*first), self._signs(*other)
        # What stands just before a repeat, such as a rehearsal mark, is at its start only the first time.
        if not other_signs <= signs or any(offset for offset, _ in signs - other_signs):
            return False
        tied, other_tied = self._tied_out(first), self._tied_out(other)
        struck = {(part, each.note.pitch) for _, part, each in self._starting(other[1], other[1] + 1)}
        return other_tied <= tied and not (tied - other_tied) & struck and self._looks(*first) == self._looks(*other)


def folds(repeats: Sequence[Passes], contents: Contents) -> list[Fold]:
    """In order. Repeat signs cannot be nested, so a repeat with another inside it is written out."""
    found: list[Fold] = []
    taken: list[Span] = []
    # Of parts that repeat together, one may have a longer last ending.
    longest = {tuple(each.bodies): each for each in sorted(repeats, key=lambda each: each.span[1])}
    for passes in sorted(longest.values(), key=lambda each: each.span[1] - each.span[0]):
        start, end = passes.span
        at = bisect_left(taken, (end, end))
        if not (at and taken[at - 1][1] > start) and (fold := _fold(passes, contents)):
            found.insert(at, fold)
            taken.insert(at, (start, end))
    return found


def _fold(passes: Passes, contents: Contents) -> Fold | None:
    body, *again = passes.bodies
    if any(edge % _FINEST_SPLIT for span in (*passes.bodies, *passes.endings[:-1]) for edge in span):
        return None  # a bar line cannot stand inside a tuplet
    if body[0] == body[1] or not all(contents.can_stand_for(body, other) for other in again):
        return None
    fold = Fold(body, [], len(passes.bodies), dict.fromkeys(again, body[0]), passes.span[1])
    if all(start == end for start, end in passes.endings):
        return fold
    if any(start == end for start, end in passes.endings[:-1]):
        return None  # it has no bar to put its repeat sign on
    for number, span in enumerate(passes.endings, 1):
        earlier = () if number == fold.times else fold.endings
        if same := next((ending for ending in earlier if contents.can_stand_for(ending[0], span)), None):
            same[1].append(number)
            fold.left_out[span] = same[0][0]
        elif span[0] < span[1]:
            fold.endings.append((span, [number]))
    return fold


class Form:
    """The repeats of a score. Positions stay those of the music as it is played, so the printed bars have gaps."""

    def __init__(self, found: Sequence[Fold] = ()) -> None:
        self.folds = found
        self._gaps: list[Span] = []
        self._left_out = sorted((*span, printed) for fold in found for span, printed in fold.left_out.items())
        for start, end, _ in self._left_out:
            joins = bool(self._gaps) and self._gaps[-1][1] == start
            self._gaps.append((self._gaps.pop()[0] if joins else start, end))
        self._endings = [(span, numbers, fold.times) for fold in found for span, numbers in fold.endings]
        self._starts = {fold.body[0] for fold in found}
        self._plain_ends = {fold.body[1]: fold.times for fold in found if not fold.endings}

    def gap_at(self, position: int) -> Span | None:
        """The stretch that is left out, if the position is in one."""
        at = bisect_right(self._gaps, position, key=itemgetter(0))
        return self._gaps[at - 1] if at and position < self._gaps[at - 1][1] else None

    def has_fold_in(self, span: Span) -> bool:
        at = bisect_left(self.folds, span[1], key=lambda fold: fold.body[0])
        return at > 0 and self.folds[at - 1].end > span[0]

    def printed_position(self, position: int) -> int:
        """Where the page has what is played at a position in a gap."""
        start, _, printed = self._left_out[bisect_right(self._left_out, position, key=itemgetter(0)) - 1]
        return printed + position - start

    def printed_bars(self, bars: Sequence[BarSpan]) -> Iterator[BarSpan]:
        """A bar is split at a repeat sign, and where an ending begins."""
        spans = [*self._gaps, *(fold.body for fold in self.folds)]
        edges = sorted({edge for span in spans for edge in span})
        for bar in bars:
            for edge in edges[bisect_right(edges, bar.start) : bisect_left(edges, bar.end)]:
                piece, bar = bar.split(edge)
                if not self.gap_at(piece.start):
                    yield piece
            if not self.gap_at(bar.start):
                yield bar

    def signs(self, bar: BarSpan) -> tuple[bool, int, Sequence[int]]:
        """Whether it starts a repeat, how many times its repeat sign asks for, and the passes of its ending."""
        at = bisect_right(self._endings, bar.start, key=lambda ending: ending[0][0])
        if at and bar.start < (end := self._endings[at - 1][0][1]):
            _, numbers, times = self._endings[at - 1]
            return False, times if bar.end == end and numbers[-1] < times else 0, tuple(numbers)
        return bar.start in self._starts, self._plain_ends.get(bar.end, 0), ()
