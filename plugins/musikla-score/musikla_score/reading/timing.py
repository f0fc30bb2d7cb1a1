"""The tempo and the metre at each moment of the music as it is played."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, takewhile
from operator import attrgetter
from typing import NamedTuple

from musikla_core import LIMITS

from .document import Document, Exact
from .form import Visit
from .model import Bar, Metre, Sheet
from .values import in_range

_USUAL_TEMPO = Fraction(120)
_COMMON_TIME = (4, 4)


class Stretch(NamedTuple):
    """Music in one tempo and one metre."""

    position: Exact
    time: Fraction
    #: Quarter notes a minute.
    tempo: Fraction
    metre: Metre
    #: Seconds.
    step: Fraction


def written_tempos(sheet: Sheet) -> dict[Exact, Fraction]:
    """By written position, in order. A tempo in any part holds for all, and the top part wins a conflict."""
    marks = [each for part in reversed(sheet.parts) for each in part.directions if each.kind == "tempo"]
    tempos: dict[Exact, Fraction] = {0: _USUAL_TEMPO}
    tempo = _USUAL_TEMPO
    for position, mark in {each.position: each.value for each in sorted(marks, key=attrgetter("position"))}.items():
        tempo = tempos[position] = in_range(tempo * mark.value if mark.is_factor else mark.value)
    return tempos


class Timeline:
    """Turns played positions into seconds. On every pass, a bar has the tempo that holds where it is written."""

    def __init__(self, document: Document, sheet: Sheet, visits: Sequence[Visit]) -> None:
        bars = [sheet.bars[visit.bar] for visit in visits]
        #: Of each visit, and of the end.
        self.starts: list[Exact] = list(accumulate((bar.length for bar in bars), initial=0))
        #: Where each visit's first beat is, or would be if its bar were whole.
        self.downbeats: list[Exact] = []
        self.stretches: list[Stretch] = []
        self._quarter = sheet.quarter
        self._positions: list[Exact] = []
        self._moments: dict[Exact, tuple[Fraction, int]] = {}
        self._spans: dict[tuple[int, Exact], Fraction] = {}
        tempos = written_tempos(sheet)
        changes = list(tempos)
        for bar, start, (metre, into) in zip(bars, self.starts, true_metres(document, sheet, bars), strict=False):
            self.downbeats.append(start - into)
            at = bisect_right(changes, bar.start)
            self._change(start, tempos[changes[at - 1]], metre)
            while at < len(changes) and changes[at] < bar.start + bar.length:
                self._change(start + changes[at] - bar.start, tempos[changes[at]], metre)
                at += 1
            if self.moment(start + bar.length)[0] > LIMITS.hours * 3600:
                raise document.error(bar.element, f"this score would last more than {LIMITS.hours} hours")
            self._moments.clear()

    def moment(self, position: Exact) -> tuple[Fraction, int]:
        """Its time, and the index of its stretch."""
        if not (found := self._moments.get(position)):
            at = bisect_right(self._positions, position) - 1
            stretch = self.stretches[at]
            found = self._moments[position] = stretch.time + stretch.step * (position - stretch.position), at
        return found

    def span(self, start: Exact, end: Exact) -> Fraction:
        """The seconds between two positions."""
        time, at = self.moment(start)
        if at + 1 < len(self._positions) and self._positions[at + 1] < end:
            return self.moment(end)[0] - time
        if (at, end - start) not in self._spans:
            self._spans[at, end - start] = self.stretches[at].step * (end - start)
        return self._spans[at, end - start]

    def _change(self, position: Exact, tempo: Fraction, metre: Metre) -> None:
        time = Fraction(0)
        if self.stretches:
            last = self.stretches[-1]
            if (last.tempo, last.metre) == (tempo, metre):
                return
            time = last.time + last.step * (position - last.position)
            # Round a huge denominator, which would otherwise grow with every change of tempo.
            time = time if time.denominator < 10**120 else Fraction(round(time * 10**12), 10**12)
        self._positions.append(position)
        self.stretches.append(Stretch(position, time, tempo, metre, 60 / (tempo * self._quarter)))


def true_metres(document: Document, sheet: Sheet, bars: Sequence[Bar]) -> Iterator[tuple[Metre, Exact]]:
    """For each bar, the metre that it really has, and how far into a whole bar it begins.

    Music knows no bar lines, so this is how a pickup or a crooked bar keeps the later ones in place. Short bars that
    add up, as they do around a repeat sign, are one bar.
    """
    at = 0
    while at < len(bars):
        bar, metre = bars[at], bars[at].metre or _COMMON_TIME
        full = sheet.length_of(metre)
        if bar.length < full and bar.metre:
            following = list(takewhile(lambda each: each.metre == bars[at].metre, bars[at : at + 4]))  # noqa: B023
            edges = list(accumulate((each.length for each in following), initial=0))
            if full in edges and (at or not bar.implicit):
                yield from ((metre, edge) for edge in edges[: edges.index(full)])
                at += edges.index(full)
                continue
        into = max(full - bar.length, 0) if not at and len(bars) > 1 else 0
        if bar.length != full and bar.length and (at + 1 < len(bars) or bar.length > full):  # a last bar may be short
            wholes = Fraction(bar.length, 4 * sheet.quarter)
            lower = max(metre[1], wholes.denominator)
            if lower in (1, 2, 4, 8, 16, 32, 64) and (wholes * lower).denominator == 1 and wholes * lower < 100:
                metre = int(wholes * lower), lower
            elif bar.metre:
                document.warn(bar.element, "no metre fits this measure, so a score has the later bar lines elsewhere")
        yield metre, into
        at += 1
