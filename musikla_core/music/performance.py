"""Turns music into one stream of events in time order.

Each parallel part is a strand, and the strands take turns by time. Nothing here recurses, so music may be nested
to any depth, and nothing holds on to what has been played, so endless music takes constant memory.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Generator
from contextlib import suppress
from fractions import Fraction
from heapq import heappop, heappush, heapreplace
from itertools import count, islice, repeat
from operator import itemgetter
from typing import Any

from .algebra import Endless, Extent, Later, Music, Phrase, Repeated, Series, Stretched, Then, Together, Transposed
from .errors import MusiklaError, Origin, TooLongError, blame
from .events import SPAN, START, Event, make, placed
from .runs import PLAIN, Lens, Run, laps_of, ready_run, runs_of
from .time import MAX_EVENTS, MAX_TICKS, Exact, scaled, too_long, too_many_events

#: Both return the extent; or None if the music reached the end that was set for it.
Events = Generator[Event, None, Extent | None]
Runs = Generator[Run, None, Extent | None]

_MAX_PARTS = 1_000_000
# A pattern that is no longer than this, and is played this often, is worked out once.
_SHORT, _OFTEN = 2048, 16
_BY_START, _BY_RANK = itemgetter(START), itemgetter(1)

# A strand yields runs, and signs. A sign is a tuple that begins with its time:
_WAIT = 0  # (time, _WAIT): code is about to run, and must not run before its time
_SPLIT = 1  # (time, _SPLIT, wholes, parts, lens, last): play these together, then send their end back
_END = 2  # (time, _END, wholes)
_GO_ON = 3  # (time, _GO_ON): stands in the queue for a run that has been used up
_Strand = Generator[Any, Extent | None, None]


class _Join:
    """Where the strands of a split meet again."""

    __slots__ = ("end", "playing", "waiting")

    def __init__(self, waiting: "tuple[int, _Strand, _Join] | None") -> None:
        self.waiting = waiting
        self.playing = 1
        self.end: Extent = (0, 0)


#: A strand in the queue: its time, its rank, what it yielded, the strand itself and its join.
_Turn = tuple[Exact, int, Any, _Strand, _Join]


class Manner:
    """How music is being performed. The player may change it on the way."""

    __slots__ = ("flattens", "in_turns", "must_end", "pauses", "skim")

    def __init__(self, must_end: Callable[[], bool], pauses: bool = False, skim: bool = False) -> None:
        self.must_end, self.pauses, self.skim = must_end, pauses, skim
        self.flattens = not skim
        #: Whether a strand has to ask before it goes on. One that is alone, with no end set, need not.
        self.in_turns = True


class Pause(Event):
    """Not part of the music: a sign that going on would run code which belongs to this moment."""

    __slots__ = ()


def perform(
    music: Music, until: Exact | None = None, *, finite: bool = False, pauses: bool = False, skim: bool = False
) -> Events:
    """The events up to `until`, where held notes are cut.

    With `finite`, a repeat that is sure to pass the limits is refused at once. With `pauses`, a Pause comes before
    any code is run. With `skim`, parts whose extent is known are passed over without their events.
    """
    return one_by_one([], perform_in(Manner(lambda: finite, pauses, skim), [music], until))


def one_by_one(run: Run, more: Runs) -> Events:
    while True:
        yield from run
        try:
            run = next(more)
        except StopIteration as stop:
            extent: Extent | None = stop.value
            return extent


def perform_in(manner: Manner, box: list[Music], until: Exact | None, lens: Lens = PLAIN) -> Runs:
    """The music comes in a box, which is emptied so that what has been played can be freed. No code runs in a run."""
    manner.in_turns = until is not None
    ranks = count(1)  # at equal times, the part that was written first goes first
    queue: list[_Turn] = [(0, 0, (0, _WAIT), _strand(box, 0, 0, lens, manner), _Join(None))]
    while True:
        time, rank, item, strand, join = queue[0]
        if until is not None and time >= until:
            return None
        if item.__class__ is list:
            is_alone = len(queue) == 1 or item[-1][START] == time
            run = item if is_alone else _merge(queue)
            yield run if until is None else [_cut(event, until) for event in run if event[START] < until]
            if until is not None and run[-1][START] >= until:
                return None
            if not is_alone:
                continue
        elif item[1] == _WAIT:
            if manner.pauses:
                yield [make(Pause, (time, 0, None, None))]
        elif item[1] == _SPLIT:
            heappop(queue)
            _, _, wholes, parts, lens, last = item
            if not last:
                join = _Join((rank, strand, join))
            join.playing += len(parts) - 1
            manner.in_turns = True
            while parts:
                heappush(queue, (time, rank, (time, _WAIT), _strand([parts.pop()], time, wholes, lens, manner), join))
                rank = next(ranks)
            continue
        elif item[1] == _END:
            join.end = max(join.end, (time, item[2]))
            join.playing -= 1
            if join.playing:
                heappop(queue)
            elif join.waiting:
                end, (rank, strand, join) = join.end, join.waiting
                manner.in_turns = len(queue) > 1 or until is not None
                item = strand.send(end)
                heapreplace(queue, (item[0][START] if item.__class__ is list else item[0], rank, item, strand, join))
            else:
                return join.end
            continue
        if manner.in_turns:
            item = next(strand)
        else:
            for item in strand:
                if item.__class__ is tuple:
                    break
                yield item
        heapreplace(queue, (item[0][START] if item.__class__ is list else item[0], rank, item, strand, join))


def _merge(queue: list[_Turn]) -> Run:
    """The events of every strand, up to where one of them has a sign or has to go on."""
    taken = [heappop(queue)]
    stop = taken[0][2][-1][START], taken[0][1]
    while queue and queue[0][:2] < stop:
        time, rank, item, _, _ = queue[0]
        if item.__class__ is list:
            stop = min(stop, (item[-1][START], rank))
            taken.append(heappop(queue))
        else:
            stop = time, rank
    merged: Run = []
    for _, rank, run, strand, join in sorted(taken, key=_BY_RANK):
        size = (bisect_right if rank <= stop[1] else bisect_left)(run, stop[0], key=_BY_START)
        merged += run[:size]
        del run[:size]
        time = run[0][START] if run else stop[0]
        heappush(queue, (time, rank, run or (time, _GO_ON), strand, join))
    merged.sort(key=_BY_START)
    return merged


def _cut(event: Event, until: Exact) -> Event:
    start = event[START]
    return event if start + event[SPAN] <= until else placed(event, start, until - start)


def _strand(box: list[Music], time: Exact, wholes: Exact, lens: Lens, manner: Manner) -> _Strand:
    skim = manner.skim
    # What is still to come: (music, Later or repeat; its lens; when the part before began; laps left).
    ahead: list[tuple[Any, Lens, Exact, int]] = []
    music: Any = box.pop()
    while True:
        kind = type(music)
        semitones, drums, ratio, origin = lens
        if kind is Phrase or (skim and music._extent):
            if skim:
                pass
            elif run := ready_run(music, lens, time):
                yield run
            else:
                yield from runs_of(music, lens, time)
            ticks, length = music._extent if ratio == 1 else _stretched(music._extent, ratio)
            time += ticks
            wholes += length
        elif kind is Then:
            # Most loops play a short phrase on each turn, which need not go through `ahead`.
            while not skim and ratio == 1 and type(music) is Then and (run := ready_run(music.first, lens, time)):
                yield run
                ticks, length = music.first._extent  # type: ignore[misc]
                time += ticks
                wholes += length
                if manner.in_turns or manner.pauses:
                    yield time, _WAIT
                music = music.rest.reach(ticks)
            if type(music) is Then:
                ahead.append((music.rest, lens, time, 0))
                music = music.first
            continue
        elif kind is Transposed:
            by = music.semitones
            # Of several transpositions, the widest is the likeliest to have pushed a note out of range.
            if not semitones or abs(by) >= abs(semitones):
                origin = music.origin
            lens = semitones + by, drums + by if music.drums else drums, ratio, origin
            music = music.music
            continue
        elif kind is Stretched:
            lens = semitones, drums, ratio * music.ratio, origin
            music = music.music
            continue
        elif kind is Series:
            if music._size > MAX_EVENTS and manner.must_end():
                raise too_many_events()
            ahead += zip(reversed(music.parts), repeat(lens), repeat(time), repeat(0))
        elif kind is Repeated:
            if manner.must_end():
                _check_ends(music, ratio)
            if manner.flattens and (pattern := _pattern(music, lens)):
                ticks, length = _stretched(music.music._extent, ratio)
                yield from laps_of(pattern, time, ticks, music.times)
                time += ticks * music.times
                wholes += length * music.times
            elif music.times != 0:
                if music.times != 1:
                    ahead.append((music, lens, time, -1 if music.times is None else music.times - 1))
                music = music.music
                continue
        elif kind is Endless:
            if manner.must_end():
                raise _never_ends(music.origin)
            music = music.music
            continue
        else:
            parts, music = _branches(music), None
            end = yield time, _SPLIT, wholes, parts, lens, not ahead
            assert end
            time, wholes = end

        if not ahead:
            yield time, _END, wholes
            return
        music, lens, began, laps = ahead.pop()
        if type(music) is Later:
            if manner.in_turns or manner.pauses:
                yield time, _WAIT
            ratio = lens[2]
            music = music.reach(time - began if ratio == 1 else scaled(time - began, 1 / Fraction(ratio)))
        elif laps:
            if time == began and not 0 < laps <= MAX_EVENTS:
                raise blame(MusiklaError("this repeats music that takes no time, so it would never end"), music.origin)
            if laps != 1:
                ahead.append((music, lens, time, laps - 1))
            music = music.music
            if skim:
                yield time, _WAIT


def _stretched(extent: Extent, ratio: Exact) -> Extent:
    return scaled(extent[0], ratio), scaled(extent[1], ratio)


def _pattern(repeated: Repeated, lens: Lens) -> Run | None:
    """One lap's events, if they are few, are played often and need no code."""
    music = repeated.music
    is_often = repeated.times is None or repeated.times >= _OFTEN
    if is_often and music._extent and music._extent[0] and music._size <= _SHORT:
        manner = Manner(bool)
        manner.flattens = False  # or nested repeats would recurse
        with suppress(MusiklaError):
            events = list(islice(one_by_one([], perform_in(manner, [music], None, lens)), _SHORT + 1))
            return events if len(events) <= _SHORT else None
    return None


def _branches(music: Together) -> list[Music]:
    """The parts, last first, with directly nested ones opened out so that they keep their written order."""
    found: list[Music] = []
    waiting = list(music.parts)
    while waiting:
        part = waiting.pop()
        if isinstance(part, Together):
            waiting.extend(part.parts)
        else:
            found.append(part)
        if len(found) > _MAX_PARTS:
            raise MusiklaError(f"more than {_MAX_PARTS:,} parts play at once")
    return found


def _never_ends(origin: Origin) -> MusiklaError:
    return blame(TooLongError("this music never ends"), origin)


def _check_ends(repeated: Repeated, ratio: Exact) -> None:
    if repeated.times is None:
        raise _never_ends(repeated.origin)
    if max(repeated.times, repeated._size) > MAX_EVENTS:
        raise blame(too_many_events(), repeated.origin)
    if repeated._extent and repeated._extent[0] * ratio > MAX_TICKS:
        raise blame(too_long(), repeated.origin)
