"""One tempo map and one run of bars for the whole score."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Hashable, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..music.agreement import SettingChanges
from ..music.errors import TooLongError
from ..music.events import Event, end_of
from ..music.ticks import TICKS, Exact, simplest
from ..music.voice import DEFAULT_VOICE, Voice

#: Positions are whole numbers, this many to the whole note: enough for every tuplet that is written.
WHOLE = 2**12 * 3**3 * 5**2 * 7 * 11 * 13
QUARTER = WHOLE // 4

_MAX_BARS = 200_000

Metre = tuple[int, int]


def changes(events: Sequence[Event], setting: Callable[[Voice], Hashable]) -> list[tuple[Exact, Voice]]:
    """When a setting changes for the piece as a whole."""
    tracker = SettingChanges(setting)
    tracker.hear(events, max(map(end_of, events), default=0) + 1)
    return tracker.found or [(0, events[0].voice if events else DEFAULT_VOICE)]


def tempo_of(voice: Voice) -> Hashable:
    return voice.whole_note, voice.beat


class TempoMap:
    """Turns times into positions on the page, and back."""

    def __init__(self, found: Iterable[tuple[Exact, Voice]] = ()) -> None:
        self.changes: list[tuple[Exact, Voice]] = []
        self._times: list[Exact] = []
        self._rates: list[Fraction] = []
        self._positions: list[Exact] = []
        for time, voice in found:
            self.add(time, voice)

    def add(self, time: Exact, voice: Voice) -> None:
        # In this order, another thread can go on asking for positions.
        self._rates.append(Fraction(WHOLE, TICKS) / voice.whole_note)
        self._positions.append(self.position(time) if self._times else 0)
        self._times.append(time)
        self.changes.append((time, voice))

    def _from(self, at: int, time: Exact) -> Exact:
        rate = self._rates[at]
        product = (time - self._times[at]) * rate.numerator
        whole, left_over = divmod(product, rate.denominator)
        # Between whole numbers, a near fraction is as good as the true one, and much smaller.
        return self._positions[at] + (whole + Fraction(1, 2) if left_over else whole)

    def position(self, time: Exact) -> Exact:
        return self._from(bisect_right(self._times, time) - 1, time)

    def time(self, position: Exact) -> Exact:
        at = bisect_right(self._positions, position) - 1
        return self._times[at] + simplest((position - self._positions[at]) / self._rates[at])

    def seconds_a_quarter(self, position: Exact) -> float:
        return float(self.changes[max(bisect_right(self._positions, position) - 1, 0)][1].whole_note) / 4


def on_grid(position: Exact, division: int) -> int:
    """The nearest of so many places in a quarter note."""
    step = QUARTER // division
    return int((position + step // 2) // step) * step


def metre_of(voice: Voice) -> Metre:
    """A lower number that no note has cannot be written."""
    usable = voice.beat_unit in (1, 2, 4, 8, 16, 32, 64) and voice.beats < 100
    return (voice.beats, voice.beat_unit) if usable else (4, 4)


def full_length(metre: Metre) -> int:
    return WHOLE * metre[0] // metre[1]


class BarSpan(NamedTuple):
    """A bar's place."""

    start: int
    end: int
    metre: Metre
    is_pickup: bool = False
    #: For a piece of a bar that has been split, how far into that bar it starts.
    lead: int | None = None

    @property
    def downbeat(self) -> int:
        """Where its first beat is, or would be if the bar were whole."""
        if self.lead is not None:
            return self.start - self.lead
        return self.end - full_length(self.metre) if self.is_pickup else self.start

    def split(self, position: int) -> tuple["BarSpan", "BarSpan"]:
        first = self._replace(end=position, lead=self.start - self.downbeat)
        return first, BarSpan(position, self.end, self.metre, lead=position - self.downbeat)


def cut_bars(metres: Sequence[tuple[int, Metre]], start: int, end: int, pickup: int) -> list[BarSpan]:
    """The last bar is whole, unless it makes up a bar together with the pickup."""
    if opens_with_pickup(metres, start):
        pickup, metres = metres[1][0] - start, [(start, metres[1][1]), *metres[2:]]
    bars: list[BarSpan] = []
    at = 0
    while start < end or not bars:
        while at + 1 < len(metres) and metres[at + 1][0] <= start:
            at += 1
        metre = metres[at][1]
        stop = start + (pickup if pickup and not bars else full_length(metre))
        if at + 1 < len(metres):
            stop = min(stop, metres[at + 1][0])
        elif pickup and bars and stop - pickup == end:
            stop = end
        bars.append(BarSpan(start, stop, metre, bool(pickup) and not bars))
        start = stop
        if len(bars) > _MAX_BARS:
            raise TooLongError(f"this score would have more than {_MAX_BARS:,} bars")
    return bars


def opens_with_pickup(metres: Sequence[tuple[int, Metre]], start: int) -> bool:
    """One short bar in a metre of its own. If that metre is back after a bar, it is the longer bar that is odd."""
    if len(metres) < 2:
        return False
    (_, first), (change, second) = metres[:2]
    comes_back = list(metres[2:3]) == [(change + full_length(second), first)]
    return change - start == full_length(first) < full_length(second) and not comes_back


def find_pickup(notes: Sequence[tuple[int, int]], metre: Metre) -> int:
    """The length of an opening upbeat, if bars counted from the first note would keep cutting notes."""
    bar = full_length(metre)
    notes = [(start, end) for start, end in notes[:2000] if end - start <= bar]
    if not notes or notes[0][0] or notes[-1][1] < 3 * bar:
        return 0

    def cut(pickup: int) -> int:
        return sum((start - pickup) % bar + end - start > bar for start, end in notes)

    def weight(pickup: int) -> int:
        return sum(end - start for start, end in notes if (start - pickup) % bar == 0)

    as_it_is = cut(0)
    if as_it_is < max(2, notes[-1][1] // bar // 6):
        return 0
    step = WHOLE // 16 * max(bar * 16 // WHOLE // 32, 1)
    best = min(range(0, bar, step), key=lambda each: (cut(each), -weight(each)))
    return best if cut(best) * 5 <= as_it_is and weight(best) > weight(0) else 0


def bar_at(starts: Sequence[int], position: int) -> int:
    return max(bisect_right(starts, position) - 1, 0)


def nearest_of(positions: Sequence[int], position: Exact) -> int | None:
    at = bisect_left(positions, position)
    return min(positions[max(at - 1, 0) : at + 1], key=lambda each: abs(float(each - position)), default=None)
