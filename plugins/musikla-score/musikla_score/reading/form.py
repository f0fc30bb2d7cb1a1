"""The order in which the bars are played: repeats, endings, da capo, dal segno, fine and coda."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from musikla_core import LIMITS

from .document import Document
from .model import Bar
from .repeats import Ending, Section, sections_of

MOST_EVENTS = min(LIMITS.events, 1_000_000)
MOST_BARS = 200_000


class Visit(NamedTuple):
    """One playing of a bar."""

    bar: int
    verse: int


class Form(NamedTuple):
    """The bars as they are played, and the `Repeat` signs, each with the index of the visit that it comes before."""

    visits: list[Visit]
    signs: list[tuple[int, str, int]]


class Player:
    """Walks through the bars as a player does. After a da capo or dal segno, repeats are not taken again."""

    def __init__(self, document: Document, bars: Sequence[Bar]) -> None:
        self._document, self._bars = document, bars
        self._form = Form([], [])
        self._visits: Counter[int] = Counter()
        self._steps = self._size = 0
        #: The bar of the latest da capo or dal segno.
        self._leapt_from = -1
        self._taken: set[tuple[int, str]] = set()
        #: The pass of each section that is being repeated, from the outermost in.
        self._passes: dict[Section, int] = {}
        self._printing: Section | None = None
        self._starting: dict[int, list[Section]] = {}
        self._closing: dict[int, Section] = {}
        self._endings: dict[int, tuple[Section, Ending]] = {}
        for section in reversed(sections_of(document, bars)):
            self._starting.setdefault(section.start, []).append(section)
            endings = [ending for ending in section.endings if ending.last >= ending.first]
            self._endings |= {ending.first: (section, ending) for ending in endings}
            lasts = [ending.last for ending in endings] or [section.end - 1]
            self._closing |= {last: section for last in lasts if bars[last].closes is not None}
        self._signs = {kind: [at for at, bar in enumerate(bars) if kind in bar.jumps] for kind in ("segno", "coda")}

    def play(self) -> Form:
        at = 0
        while at < len(self._bars):
            self._count(at, 0)
            self._enter(at)
            section, ending = self._endings.get(at, (None, None))
            if section and ending:
                number = self._passes.get(section, section.times)
                if number not in ending.numbers:
                    at = self._past(section, ending)
                    continue
                self._print(section, "ending", number)
            self._count(at, self._bars[at].size)
            self._visits[at] += 1
            self._form.visits.append(Visit(at, max(self._visits[at], next(reversed(self._passes.values()), 1))))
            at = self._after(at)
        self._leave(len(self._bars))
        return self._form

    def _count(self, at: int, size: int) -> None:
        self._steps, self._size = self._steps + (not size), self._size + size
        if self._steps > MOST_BARS or self._size > MOST_EVENTS:
            what = f"{MOST_BARS:,} bars" if self._steps > MOST_BARS else f"{MOST_EVENTS:,} notes, rests and directions"
            raise self._document.error(self._bars[at].element, f"played out, this score has more than {what}")

    def _enter(self, at: int) -> None:
        self._leave(at)
        for section in self._starting.get(at, ()):
            if section not in self._passes and at > self._leapt_from:
                self._passes[section] = 1
                if section.is_printed and section.times > 1 and self._is_closed(section):
                    self._printing = section
                    self._print(section, "body", 1)

    def _is_closed(self, section: Section) -> bool:
        """Endings may also be for a da capo, with no repeat sign."""
        return not section.endings or section.endings[0].last in self._closing

    def _leave(self, at: int) -> None:
        while self._passes and (section := next(reversed(self._passes))).end <= at:
            del self._passes[section]
            self._print(section, "end", 0)

    def _print(self, section: Section, sign: str, number: int) -> None:
        if section is self._printing:
            self._form.signs.append((len(self._form.visits), sign, number))
            self._printing = None if sign == "end" else section

    def _past(self, section: Section, ending: Ending) -> int:
        """The bar after an ending that is not for this pass. A pass with no ending of its own still goes back."""
        number = self._passes.get(section, section.times)
        is_last = ending.last + 1 == section.end
        if is_last and number < section.times and not any(number in each.numbers for each in section.endings):
            return self._again(section)
        return ending.last + 1

    def _again(self, section: Section) -> int:
        self._leave(section.end - 1)
        self._passes[section] += 1
        self._print(section, "body", self._passes[section])
        return section.start

    def _after(self, at: int) -> int:
        jumps = self._bars[at].jumps
        has_leapt = self._leapt_from >= at
        if "fine" in jumps and self._is_due(at, "fine", has_leapt):
            return len(self._bars)
        leaves = "tocoda" in jumps and self._is_due(at, "tocoda", has_leapt)
        if leaves and (coda := self._target(at, "tocoda", "coda")) is not None:
            self._leave(len(self._bars))
            return coda
        section = self._closing.get(at)
        if section and self._passes.get(section, section.times) < section.times:
            return self._again(section)
        is_last_pass = all(
            number == each.times or (each.endings and at >= each.endings[0].first)
            for each, number in (self._passes.items() if jumps else ())
        )
        for kind in ("dalsegno", "dacapo"):
            leaps = kind in jumps and self._is_due(at, kind, is_last_pass)
            if leaps and (target := 0 if kind == "dacapo" else self._target(at, kind, "segno")) is not None:
                self._leave(len(self._bars))
                self._leapt_from = max(self._leapt_from, at)
                return target
        return at + 1

    def _is_due(self, at: int, kind: str, as_usual: bool) -> bool:
        """Each jump is taken once, unless the file lists the times."""
        if times := self._bars[at].jumps[kind].times:
            return self._visits[at] in times
        if not as_usual or (at, kind) in self._taken:
            return False
        self._taken.add((at, kind))
        return True

    def _target(self, at: int, kind: str, sign: str) -> int | None:
        """The sign with the jump's name. Failing that, the last segno before it, or the coda after the leap."""
        jump, places = self._bars[at].jumps[kind], self._signs[sign]
        self._count(at, len(places) + 1)
        if sign == "segno":
            likely = places[: bisect_right(places, at)][::-1]
        else:
            likely = places[bisect_right(places, max(at, self._leapt_from)) :] or places[bisect_right(places, at) :]
        named = [place for place in (*likely, *places) if jump.name and self._bars[place].jumps[sign].name == jump.name]
        if not (named or likely):
            self._document.warn(jump.element, f"there is no {sign} to go to, so this jump is left out")
        return next(iter(named or likely), None)
