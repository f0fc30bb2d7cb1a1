"""Finds the repeated sections, with their endings."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from .document import Document
from .model import Bar


class Ending(NamedTuple):
    """The passes on which it is played, and its first and last bars."""

    numbers: frozenset[int]
    first: int
    last: int


@dataclass(eq=False)
class Section:
    """Bars that are repeated. `end` is the first bar after them and their endings."""

    start: int
    end: int
    times: int
    endings: list[Ending] = field(default_factory=list)
    #: A score prints no repeat inside another, so an outer one is written out.
    is_printed: bool = True


def sections_of(document: Document, bars: Sequence[Bar]) -> list[Section]:
    """A closing sign with no opening one goes back to the end of the repeat before it, or to the start."""
    found: list[Section] = []
    opened: list[int] = []
    at = after = 0
    while at < len(bars):
        bar = bars[at]
        if bar.opens is not None:
            opened.append(at)
        if bar.ending is None and bar.stops_ending and bar.closes is not None and _has_ending(bars, at + 1):
            bar.ending = frozenset()  # the file has only the end of its bracket
        endings = _endings(bars, at) if bar.ending is not None and (not found or at > _last_start(found[-1])) else []
        if not endings and bar.closes is None:
            at += 1
            continue
        start = opened.pop() if opened else after
        if endings:
            section = _with_endings(bars, start, endings)
            if not any(bars[ending.last].closes is not None or bars[ending.last].jumps for ending in endings):
                document.warn(bar.element, "endings with no repeat sign are played one after the other")
                opened += [start] if bars[start].opens is not None else []
                at = endings[-1].last + 1
                continue
        else:
            section = Section(start, at + 1, 2 if bar.times is None else max(bar.times, 1))
        section.is_printed = not found or found[-1].start < start
        found.append(section)
        at = after = section.end
    for start in opened:
        if start and (sign := bars[start].opens) is not None:
            document.warn(sign, "this repeat is never closed, so it is played once")
    return found


def _has_ending(bars: Sequence[Bar], at: int) -> bool:
    return at < len(bars) and bars[at].ending is not None


def _last_start(section: Section) -> int:
    return section.endings[-1].first if section.endings else -1


def _endings(bars: Sequence[Bar], at: int) -> list[Ending]:
    """Those that follow each other from here."""
    endings: list[Ending] = []
    used: set[int] = set()
    while at < len(bars) and (written := bars[at].ending) is not None:
        numbers = written or frozenset([len(endings) + 1])
        if numbers <= used:
            break
        used |= numbers
        if endings and bars[at].opens is not None:  # the next repeat begins with it
            return [*endings, Ending(numbers, at, at - 1)]
        endings.append(Ending(numbers, at, _last_bar(bars, at, is_first=not endings)))
        at = endings[-1].last + 1
    return endings


def _last_bar(bars: Sequence[Bar], first: int, is_first: bool) -> int:
    """A bracket may be drawn over only the start of an ending that goes on to a repeat sign."""
    stop = None
    for at in range(first, len(bars)):
        bar = bars[at]
        if at > first and (bar.opens is not None or bar.ending not in (None, bars[first].ending or None)):
            return at - 1 if stop is None else stop
        if at > first and bar.ending is not None:  # the bracket is begun again, as on a new line
            first, stop = at, None
        if bar.closes is not None:
            if is_first or _has_ending(bars, at + 1) or (stop is None and (at == first or bar.stops_ending)):
                return at
            break
        if stop is None and bar.stops_ending:
            stop = at
    return first if stop is None else stop


def _with_endings(bars: Sequence[Bar], start: int, endings: list[Ending]) -> Section:
    times = max(max(ending.numbers) for ending in endings)
    closing = [bars[each.last] for each in endings if each.last >= each.first and bars[each.last].closes is not None]
    final = next(ending for ending in endings if times in ending.numbers)
    if final.last >= final.first and (bar := bars[final.last]).closes is not None:
        times = max(times, bar.times or times + 1)  # the last pass has no ending
    elif len(endings) == 2 and closing and (closing[0].times or 0) > times == 2:
        times = closing[0].times or times  # "1." with "3 times", and then "2."
        endings = [
            endings[0]._replace(numbers=frozenset(range(1, times))),
            endings[1]._replace(numbers=frozenset([times])),
        ]
    return Section(start, endings[-1].last + 1, times, endings)
