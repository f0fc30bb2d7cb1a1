"""A fermata slows its notes down without changing the tempo that is written: see `Voice.hold`."""

from bisect import bisect_right
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from heapq import heappop, heappush
from itertools import pairwise
from operator import attrgetter, itemgetter
from typing import NamedTuple

from .algebra import Music, Stretched, endless_like, remembered
from .errors import MusiklaError
from .events import AnyEvent, Event, Note, Rest, end_of, marks_of, start_of, with_voice
from .performance import perform
from .streams import Stream, rewrite_each
from .ticks import Exact, scaled, simplest
from .written import Times, marked, written_times

LONGEST_HOLD = 100
#: How many of the latest events are searched for a note that lasts into a fermata.
_REMEMBERED = 2048
#: The mark of a rest that stands for a chord symbol which another one follows.
BEFORE_A_SYMBOL = "before_symbol"
_hold_of = attrgetter("voice.hold")
_has_details = attrgetter("has_details")


def with_hold(event: AnyEvent, times: Exact) -> AnyEvent:
    """Only its voice changes."""
    return with_voice(event, event.voice.replace(hold=simplest(Fraction(event.voice.hold * times))))


def held(music: Music, times: Exact, has_sign: bool) -> Music:
    """So many times as long by the clock, and as long as before in whole notes."""

    def hold(event: Event) -> Event:
        event = with_hold(event, times)
        if has_sign and isinstance(event, Note | Rest):
            return marked(event, fermata=event.voice.hold)
        return event

    def stream() -> Stream:
        ticks, wholes = yield from rewrite_each(perform(Stretched(music, times)), hold)
        return ticks, scaled(wholes, 1 / Fraction(times))

    return endless_like(music, remembered(stream()))


class Hold(NamedTuple):
    """A stretch of time that is so many times as long as it is written."""

    start: Exact
    end: Exact
    times: Exact


class TimeWarp:
    """Makes each of some stretches longer or shorter, and moves what follows. They are in order and do not overlap."""

    def __init__(self, holds: Sequence[Hold]) -> None:
        self.holds = holds
        self._starts = [hold.start for hold in holds]
        self._shifts: list[Exact] = [0]
        for start, end, times in holds:
            self._shifts.append(self._shifts[-1] + scaled(end - start, times - 1))

    def index(self, time: Exact) -> int:
        """Of the last stretch that has begun, or -1."""
        return bisect_right(self._starts, time) - 1

    def time(self, time: Exact) -> Exact:
        if (at := self.index(time)) < 0:
            return time
        start, end, times = self.holds[at]
        moved = time + self._shifts[at] + scaled(min(time, end) - start, times - 1)
        return moved if isinstance(moved, int) else simplest(moved)

    def times(self, start: Exact, end: Exact) -> Times:
        return self.time(start), self.time(end)


def without_holds(events: Iterable[Event]) -> TimeWarp:
    """From the time that passes to the time that is written. Of fermatas that overlap, the longer hold counts."""
    spans = sorted((start_of(each), end_of(each), each.voice.hold) for each in events if each.voice.hold != 1)
    waiting, holds = deque(spans), []
    active: list[tuple[Exact, Exact]] = []
    for start, end in pairwise(sorted({time for span in spans for time in span[:2]})):
        while waiting and waiting[0][0] <= start:
            _, until, times = waiting.popleft()
            heappush(active, (-times, until))
        while active and active[0][1] <= start:
            heappop(active)
        if active:
            holds.append(Hold(start, end, -1 / Fraction(active[0][0])))
    return TimeWarp(holds)


class FermataCheck:
    """Hears a piece, and warns of a part that plays on while another is held."""

    def __init__(self, warn: Callable[[MusiklaError], None]) -> None:
        self._warn = warn
        self._latest: deque[Event] = deque(maxlen=_REMEMBERED)
        self._held: list[Event] = []
        self._has_warned = False

    def hear(self, batch: Sequence[Event]) -> None:
        if not batch or self._has_warned:
            return
        self._latest.extend(batch)
        new = [event for event in filter(_has_details, batch) if _hold_of(event) != 1 and "fermata" in marks_of(event)]
        self._held = [event for event in self._held if end_of(event) > start_of(batch[0])] + new
        if self._held:
            self._compare(self._latest if new else batch)

    def _compare(self, events: Iterable[Event]) -> None:
        holds = sorted(((*written_times(event), event) for event in self._held), key=lambda each: each[1])
        ends = [end for _, end, _ in holds]
        for at in reversed(range(len(holds) - 1)):  # of those from each one on, the one that begins first
            holds[at] = min(holds[at : at + 2], key=itemgetter(0))
        for note in events:
            marks = marks_of(note)
            if not (isinstance(note, Note) or BEFORE_A_SYMBOL in marks) or _hold_of(note) != 1 or "fermata" in marks:
                continue
            start, end = written_times(note)
            if (at := bisect_right(ends, start)) < len(holds) and holds[at][0] < end:
                part = "another part" if note.voice.name == "default" else f"the part :{note.voice.name}"
                part = part if isinstance(note, Note) else "a chord symbol"
                where = f", at line {note.place.line}," if note.place else ""
                message = f"{part}{where} is not held with this fermata, so the two go out of step"
                hint = "hold the same beats in every part, with fermata(), or with score\\hold() for no sign"
                self._warn(MusiklaError(message, holds[at][2].place, hint))
                self._has_warned = True
                return
