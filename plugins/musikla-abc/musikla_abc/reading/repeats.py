"""The order in which one voice's bars are played."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from musikla_core import LIMITS, MusiklaError, Place

from .bars import Bar

#: Lower than the core's limit, as a tune is held whole in memory, at up to a few kilobytes an event.
MOST_EVENTS = min(LIMITS.events, 250_000)


class Passage:
    """Bars that are played straight through."""

    def __init__(self, bars: Sequence[Bar]) -> None:
        self.bars = [bar for bar in bars if bar.length]
        self.events = sum(bar.events for bar in self.bars) or 1
        self.seconds = sum(bar.seconds for bar in self.bars)

    @cached_property
    def length(self) -> Fraction:
        return sum((bar.length for bar in self.bars), Fraction(0))


class Ending(NamedTuple):
    """A numbered ending (volta), and the passes through the repeat on which it is played."""

    passes: tuple[range, ...]
    passage: Passage
    goes_back: bool


class RepeatSign(NamedTuple):
    """A `Repeat` event, with its position in the tune as it is played."""

    position: Fraction
    sign: str
    number: int
    place: Place


class Strain(NamedTuple):
    """A section that is played `times` times, each time with the ending that has that number."""

    body: Passage
    times: int
    endings: Sequence[Ending]
    place: Place
    #: It has a `|:` that nothing closes.
    is_open: bool = False

    def passages(self, visit: int) -> Iterator[Passage]:
        """The passages in playing order.

        If there is no repeat, `visit` (which playing of the part) picks the ending.
        """
        for time in range(1, self.times + 1) if self.times > 1 else (visit,):
            yield self.body
            for ending in self.endings:
                if any(time in passes for passes in ending.passes):
                    yield ending.passage
                    break

    def signs(self, start: Fraction) -> Iterator[RepeatSign]:
        """Where each pass has its body and its ending, if it is a repeat that begins at this position."""
        if self.times < 2 or not self.body.length:
            return
        time = 0
        for passage in self.passages(1):
            time += passage is self.body
            if passage.length:
                yield RepeatSign(start, "body" if passage is self.body else "ending", time, self.place)
            start += passage.length
        yield RepeatSign(start, "end", 0, self.place)

    def cost(self) -> tuple[int, float]:
        """The events and seconds that playing it takes, at most. Looking for an ending counts as an event."""
        events, seconds = self.body.events * self.times, self.body.seconds * self.times
        for ending in self.endings:
            times = min(sum(map(len, ending.passes)), self.times)
            events += ending.passage.events * times + len(ending.passes) * self.times
            seconds += ending.passage.seconds * times
        return events, seconds


def check_size(events: int, seconds: float, place: Place) -> None:
    if events > MOST_EVENTS:
        raise MusiklaError(f"this tune would have more than {MOST_EVENTS:,} notes and rests", place)
    if seconds > LIMITS.hours * 3600:
        raise MusiklaError(f"this tune would last more than {LIMITS.hours} hours", place)


def strains(bars: Sequence[Bar], in_parts: bool) -> list[Strain]:
    """A `:|` with no `|:` goes back to the start, or after other repeats to the last double bar or repeat sign."""
    found: list[Strain] = []
    start = at = 0
    has_repeated = False
    used_ending = -1

    def pass_by(end: int, times: int = 1) -> None:
        nonlocal start
        if end > start:
            found.append(Strain(Passage(bars[start:end]), times, (), bars[start].place))
        start = end

    while at < len(bars):
        bar = bars[at]
        if bar.opens:
            pass_by(at, bars[start].opens or 1)  # a repeat that is still open is closed by the next
            has_repeated = True
        if bar.ending and at != used_ending:
            endings, end = _endings(bars, at)
            last = max(passes[-1] for ending in endings for passes in ending.passes)
            repeats = any(ending.goes_back for ending in endings) or (not in_parts and len(endings) > 1)
            if repeats:
                # The repeat sign of a last first ending still sends the player back once more.
                times = last + (len(endings) == 1 and sum(map(len, endings[0].passes)) == last)
                found.append(Strain(Passage(bars[start:at]), max(times, 2), endings, bar.place))
            elif len(endings) > 1:
                found.append(Strain(Passage(bars[start:at]), 1, endings, bar.place))
            else:
                pass_by(end)
            if end < len(bars) and bars[end].opens and bars[end].ending is endings[-1].passes:
                used_ending = end
            start, at, has_repeated = end, end, True
            continue
        at += 1
        if bar.closes:
            found.append(Strain(Passage(bars[start:at]), max(bar.closes, bars[start].opens), (), bar.place))
            start, has_repeated = at, True
        elif bar.ends_section and has_repeated and not bars[start].opens:
            pass_by(at)
    if start < len(bars):
        rest = Passage(bars[start:])
        found.append(Strain(rest, 1, (), bars[start].place, is_open=bool(bars[start].opens and rest.bars)))
    return found


def _endings(bars: Sequence[Bar], at: int) -> tuple[list[Ending], int]:
    """The endings that follow one another from here, and where the music goes on."""
    endings: list[Ending] = []
    while True:
        end = at + 1
        while end < len(bars) and not (bars[end - 1].closes or bars[end].ending or bars[end].opens):
            if bars[end - 1].ends_section and endings:
                break
            end += 1
        following = end
        while following < len(bars) and not (bars[following].length or bars[following].ending):
            following += 1
        goes_on = following < len(bars) and any(passes[0] > 1 for passes in bars[following].ending[:1])
        if endings and not goes_on and bars[at].opens:  # after `::2` the last ending is also the next strain
            return [*endings, Ending(bars[at].ending, Passage(()), False)], at
        if endings and not goes_on and (bars[end - 1].closes or (end < len(bars) and bars[end].ending)):
            # Nothing marks where this last ending stops and the next strain begins: it is as long as the first.
            sounding = [number for number in range(at, end) if bars[number].length]
            if len(sounding) > (size := len(endings[0].passage.bars)) + 1:
                end = sounding[size]
        endings.append(Ending(bars[at].ending, Passage(bars[at:end]), bool(bars[end - 1].closes)))
        if not goes_on:
            return endings, end
        at = following
