"""Lays code out in rows of a few bars."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate

WIDTH = 110
INDENT = "    "
#: Room for a bar's number at the end of a row.
_COMMENT = 7
_MOST_BARS = 8
#: How many bars may be written once and counted.
_LOOPS = (1, 2, 3, 4, 6, 8)
_STRING = re.compile(r'"(?:[^"\\]|\\.)*"')


@dataclass
class BarCode:
    """The code of one bar, or of a few that one string holds."""

    number: int
    #: How many repeats it is inside.
    depth: int = 0
    words: list[str] = field(default_factory=list)
    starts_row: bool = False
    #: It has a modifier, which brackets around it would end.
    sets_something: bool = False
    #: It is a part of a call of volta(), and has no music.
    is_bare: bool = False
    is_pickup: bool = False
    #: What follows it, as an argument of volta().
    separator: str = ""

    @property
    def text(self) -> str:
        return " ".join(self.words) + self.separator


def _is_closed(bars: Sequence[BarCode]) -> bool:
    """Every call and tie that begins in them ends there."""
    code = _STRING.sub("", " ".join(word for bar in bars for word in bar.words))
    depths = [0, *accumulate(1 if sign == "(" else -1 for sign in re.findall("[()]", code))]
    return min(depths) == depths[-1] == 0 and not code.endswith("~")


def _times(bars: Sequence[BarCode], first: int, size: int) -> int:
    """How often the bars from `first` come round, so many at a time."""
    at = first + size
    while at < len(bars) and bars[at].words == bars[at - size].words and not bars[at].starts_row:
        at += 1
    return (at - first) // size


def _repetition(bars: Sequence[BarCode], first: int) -> tuple[int, int]:
    """A number of bars and how often they come, if `*` makes that much shorter."""
    for size in _LOOPS if not (first and bars[first - 1].text.endswith("~")) else ():
        loop = bars[first : first + size]
        if any(bar.sets_something or bar.is_bare for bar in loop) or any(bar.starts_row for bar in loop[1:]):
            break
        if bars[first + size : first + size + 1] and bars[first + size].words == loop[0].words and _is_closed(loop):
            times = _times(bars, first, size)
            if (times - 1) * len(_row(loop)) >= (24 if size == 1 else 60) or (size == 1 and times > 3):
                return size, times
    return 1, 1


def _counted(bars: Sequence[BarCode]) -> Iterator[BarCode]:
    at = 0
    while at < len(bars):
        size, times = _repetition(bars, at)
        loop = bars[at : at + size]
        at += size * times
        if times > 1:
            if size > 1 or len(loop[0].words) > 1:
                loop[0].words[0] = "(" + loop[0].words[0]
                loop[-1].words[-1] += ")"
            loop[-1].words[-1] += f" * {times}"
            loop[-1].separator = bars[at - 1].separator
        yield from loop


def _row(bars: Iterable[BarCode]) -> str:
    return "".join(bar.text + ("" if bar.text.endswith("~") else "  ") for bar in bars).rstrip()


def wrapped(words: Iterable[str], width: int, gap: str = " ") -> list[str]:
    rows: list[str] = []
    for word in words:
        fits = bool(rows) and len(rows[-1]) + len(word) < width
        rows.append(rows.pop() + gap + word if fits else word)
    return rows


def laid_out(bars: Sequence[BarCode]) -> list[str]:
    """Eight, four or two bars to a row where they fit. In a long line, each row ends with the number of its first."""
    bars = list(_counted(bars))
    rows: list[tuple[str, int | None]] = []
    at = 0
    while at < len(bars):
        first = bars[at]
        indent = INDENT * first.depth
        room = WIDTH - _COMMENT - len(INDENT + indent)
        stop = at + 1
        while stop < len(bars) and not bars[stop].starts_row and len(_row(bars[at : stop + 1])) <= room:
            if stop - at - first.is_pickup == _MOST_BARS:
                break
            stop += 1
        if stop < len(bars) and not bars[stop].starts_row:
            count = stop - at - first.is_pickup
            stop -= count % 4 if count > 4 else 0 if count < 3 else count % 2
        text = _row(bars[at:stop])
        texts = [text] if len(text) <= room else wrapped([*first.words[:-1], first.words[-1] + first.separator], room)
        has_number = not first.is_bare
        rows += [(indent + each, first.number if has_number and not n else None) for n, each in enumerate(texts)]
        at = stop
    if sum(number is not None for _, number in rows) <= 6:
        return [text for text, _ in rows]
    column = min(max(len(text) for text, _ in rows), WIDTH - _COMMENT - len(INDENT))
    return [f"{text:{column}}  # {number}" if number else text for text, number in rows]
