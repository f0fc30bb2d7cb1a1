"""What every line of the source follows: the bars as they are played, and their settings and fermatas.

Positions are whole numbers, `WHOLE` to the whole note, and count the passes of a repeat one after another.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise, takewhile
from typing import NamedTuple

from ..music.fermatas import Hold
from ..music.pitch import Key
from ..music.voice import Voice
from ..notation.model import Notation
from ..notation.timeline import WHOLE, Metre, full_length

#: A change of tempo that the score does not print is kept if it is at least this share.
_NOTICEABLE = Fraction(1, 20)


def units(wholes: Fraction) -> int:
    return wholes.numerator * WHOLE // wholes.denominator


class PlayedBar(NamedTuple):
    """A bar of the score, on one pass."""

    #: Its index among the score's bars.
    at: int
    start: int
    end: int


class VoltaPass(NamedTuple):
    """Where the body of a repeat starts, and where its ending starts and stops."""

    body: int
    ending: int
    end: int


class Signature(NamedTuple):
    """What `S`, `T` and `K` say."""

    metre: Metre
    tempo: Fraction
    key: Key

    @property
    def beat(self) -> Fraction:
        return Voice(beats=self.metre[0], beat_unit=self.metre[1]).beat


class Timing:
    """The bars of a score in the order of playing."""

    def __init__(self, score: Notation) -> None:
        self.printed = score.bars
        self.bars: list[PlayedBar] = []
        self.repeats: list[list[VoltaPass]] = []
        self.end = at = 0
        while at < len(score.bars):
            at = self._add_repeat(at) if score.bars[at].starts_repeat else self._add([at])
        self.starts = [bar.start for bar in self.bars]
        self._signatures: list[Signature] = []
        #: Where each of those begins.
        self.changes: list[int] = []
        of_bars = list(_signatures(score.bars, self._metres()))
        for bar in self.bars:
            for offset, signature in of_bars[bar.at]:
                if not self._signatures or signature != self._signatures[-1]:
                    self._signatures.append(signature)
                    self.changes.append(bar.start + offset)
        self.changes_tempo = len({each.tempo for each in self._signatures[self.printed[0].is_pickup :]}) > 1
        self.holds: list[Hold] = []
        self._hold_ends: list[int] = []
        #: Where a rest has to be cut in two, besides the bar lines.
        self.cuts = self.changes

    def _add(self, indexes: Sequence[int]) -> int:
        for at in indexes:
            self.bars.append(PlayedBar(at, self.end, self.end + units(self.printed[at].length)))
            self.end = self.bars[-1].end
        return indexes[-1] + 1 if indexes else 0

    def _add_repeat(self, first: int) -> int:
        bars, after = self.printed, first + 1
        while after < len(bars) and not (bars[after - 1].repeats or bars[after].ending):
            after += 1
        endings = list(takewhile(lambda at: bars[at].ending, range(after, len(bars))))
        passes = []
        for number in range(1, max(bars[at].repeats for at in (after - 1, *endings)) + 1):
            start = self.end
            self._add(range(first, after))
            middle = self.end
            self._add([at for at in endings if number in bars[at].ending])
            passes.append(VoltaPass(start, middle, self.end))
        self.repeats.append(passes)
        return after + len(endings)

    def _metres(self) -> list[Metre]:
        """A pickup has one of its own. So has every short bar, if the passes of a repeat would shift the bar lines."""
        bars = self.printed
        metres = [bar.metre for bar in bars]
        if bars[0].is_pickup:
            if len(bars) == 1 or bars[1].is_continued:  # a score finds this one by itself
                return metres
            metres[0] = _own_metre(bars[0])
        latest, into_bar, reached = metres[0], 0, -1
        for bar in self.bars:
            into_bar = into_bar % full_length(latest) if metres[bar.at] == latest else 0
            if bar.at > reached and bool(into_bar) != bars[bar.at].is_continued:
                return list(map(_own_metre, bars))
            latest, into_bar, reached = metres[bar.at], into_bar + bar.end - bar.start, max(reached, bar.at)
        return metres

    def set_holds(self, holds: list[Hold]) -> None:
        self.holds, self._hold_ends = holds, [int(hold.end) for hold in holds]
        self.cuts = sorted({*self.changes, *(int(edge) for hold in holds for edge in hold[:2])})

    def holds_in(self, start: int, end: int) -> list[Hold]:
        found = range(bisect_right(self._hold_ends, start), len(self.holds))
        return list(takewhile(lambda hold: hold.start < end, map(self.holds.__getitem__, found)))

    def signature(self, position: int) -> Signature:
        return self._signatures[bisect_right(self.changes, position) - 1]

    def bar_index(self, position: int) -> int:
        return bisect_right(self.starts, position) - 1

    def is_bar_line(self, position: int) -> bool:
        return position == self.end or self.starts[self.bar_index(position)] == position

    def opening(self) -> Signature:
        """That of the first whole bar."""
        return self.signature(self.bars[1].start if self.printed[0].is_pickup and len(self.bars) > 1 else 0)


def between(positions: Sequence[int], start: int, end: int) -> Sequence[int]:
    """Those that lie strictly between two."""
    return positions[bisect_right(positions, start) : bisect_left(positions, end)]


def split(start: int, end: int, *positions: Sequence[int]) -> Iterator[tuple[int, int]]:
    return pairwise(sorted({start, end, *(each for some in positions for each in between(some, start, end))}))


def _signatures(bars: Sequence[Notation.Bar], metres: Sequence[Metre]) -> Iterator[list[tuple[int, Signature]]]:
    """For each bar, the one at its start and any changes of tempo."""
    speed = Fraction(0)  # whole notes a minute
    steps = None  # how many a "rit." or an "accel." has had
    for bar, metre in zip(bars, metres, strict=True):
        speeds = {0: speed}
        latest = Fraction(-1)
        for tempo in bar.tempos:
            new = _rounded(tempo.per_minute) * tempo.beat
            steps = 0 if tempo.words else None if tempo.shown else steps
            if steps is None:
                is_kept = tempo.shown or abs(new - speed) >= speed * _NOTICEABLE
            else:  # two steps make a change gradual, and after those one a beat is enough
                is_kept = new != speed and (steps < 2 or tempo.offset - latest >= tempo.beat)
                steps += is_kept
            if is_kept:
                speeds[units(tempo.offset)] = speed = new
                latest = tempo.offset
        beat = Signature(metre, speed, bar.key).beat
        yield [(at, Signature(metre, each / beat, bar.key)) for at, each in speeds.items() if at < units(bar.length)]


def _rounded(tempo: Fraction) -> Fraction:
    """A MIDI file has no exact tempos."""
    return tempo if tempo.denominator <= 10 or tempo < 10 else Fraction(round(tempo))


def _own_metre(bar: Notation.Bar) -> Metre:
    """One that is just as long as the bar, if there is one."""
    lower = max(bar.metre[1], bar.length.denominator)
    metre = int(bar.length * lower), lower
    return metre if lower <= 64 and full_length(metre) == units(bar.length) else bar.metre
