"""Turns music into one stream of events in time order.

Each parallel part is a strand, and the strands take turns by time. Nothing here recurses, so music may be nested
to any depth, and nothing holds on to what has been played, so endless music takes constant memory.
"""

from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from fractions import Fraction
from heapq import heappop, heappush, heapreplace
from itertools import count, islice
from typing import Any, NamedTuple

from .algebra import Copies, Extent, Later, Music, Phrase, Repeated, Series, Stretched, Then, Together, Transposed
from .errors import MusiklaError, Origin, TooLongError, blame
from .events import SPAN, START, VOICE, Event, Note, make, placed, shifted
from .time import MAX_EVENTS, MAX_HOURS, MAX_TICKS, Exact, scaled


class _Lens(NamedTuple):
    """Every transposition and stretch around the music being played, folded into one."""

    semitones: int = 0
    drum_semitones: int = 0
    ratio: Exact = 1
    origin: Origin = None


_PLAIN = _Lens()
_MAX_PARTS = 1_000_000
_SHORT, _OFTEN = 512, 16

# A strand yields events, and plain tuples that also begin with a time:
_WAIT = 0  # (time, _WAIT): code is about to run, and must not run before its time
_SPLIT = 1  # (time, _SPLIT, wholes, parts, lens, last): play these together, then send their end back
_END = 2  # (time, _END, wholes)
_Strand = Generator[Any, Extent | None, None]


class _Join:
    """Where the strands of a split meet again."""

    __slots__ = ("end", "playing", "waiting")

    def __init__(self, waiting: "tuple[int, _Strand, _Join] | None") -> None:
        self.waiting = waiting
        self.playing = 1
        self.end: Extent = (0, 0)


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
    music: Music,
    until: Exact | None = None,
    *,
    finite: bool = False,
    pauses: bool = False,
    skim: bool = False,
) -> Generator[Event, None, Extent | None]:
    """Yield the events, and return the extent; or None if the music reached `until`, where held notes are cut.

    With `finite`, a repeat that is sure to pass the limits is refused at once. With `pauses`, a Pause comes before
    any code is run. With `skim`, parts whose extent is known are passed over without their events.
    """
    return perform_in(Manner(lambda: finite, pauses, skim), [music], until)


def perform_in(manner: Manner, box: list[Music], until: Exact | None) -> Generator[Event, None, Extent | None]:
    """The music comes in a box, which is emptied so that what has been played can be freed."""
    manner.in_turns = until is not None
    ranks = count(1)  # at equal times, the part that was written first goes first
    heap: list[tuple[Exact, int, Any, _Strand, _Join]]
    heap = [(0, 0, (0, _WAIT), _strand(box, 0, 0, _PLAIN, manner), _Join(None))]
    while True:
        time, rank, item, strand, join = heap[0]
        if until is not None and time >= until:
            return None
        if item.__class__ is not tuple:
            yield item if until is None or time + item[SPAN] <= until else placed(item, time, until - time)
        elif item[1] == _WAIT:
            if manner.pauses:
                yield make(Pause, (time, 0, None, None))
        elif item[1] == _SPLIT:
            heappop(heap)
            _, _, wholes, parts, lens, last = item
            if not last:
                join = _Join((rank, strand, join))
            join.playing += len(parts) - 1
            manner.in_turns = True
            while parts:
                heappush(heap, (time, rank, (time, _WAIT), _strand([parts.pop()], time, wholes, lens, manner), join))
                rank = next(ranks)
            continue
        else:
            join.end = max(join.end, (time, item[2]))
            join.playing -= 1
            if join.playing:
                heappop(heap)
            elif join.waiting:
                end, (rank, strand, join) = join.end, join.waiting
                manner.in_turns = len(heap) > 1 or until is not None
                item = strand.send(end)
                heapreplace(heap, (item[START], rank, item, strand, join))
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
        heapreplace(heap, (item[START], rank, item, strand, join))


def _strand(box: list[Music], time: Exact, wholes: Exact, lens: _Lens, manner: Manner) -> _Strand:
    skim = manner.skim
    # What is still to come: (music, Later or repeat; its lens; when the part before began; laps left).
    ahead: list[tuple[Any, _Lens, Exact, int]] = []
    music: Any = box.pop()
    while True:
        kind = music.__class__
        if kind is Phrase or (skim and music._extent):
            ticks, length = music._extent
            if skim:
                pass
            elif lens[2] == 1 and (copies := _copies(music, lens[0], lens[1])) is not None:
                for event_type, start, fields in copies:
                    yield make(event_type, (time + start,) + fields)  # noqa: RUF005 - faster
            elif lens is _PLAIN:
                for event in music.content:
                    yield make(event.__class__, (time + event[START],) + event[SPAN:])  # noqa: RUF005
            else:
                for event in music.content:
                    yield _through(lens, event, time)
            if lens.ratio != 1:
                ticks, length = scaled(ticks, lens.ratio), scaled(length, lens.ratio)
            time += ticks
            wholes += length
        elif kind is Then:
            ahead.append((music.rest, lens, time, 0))
            music = music.first
            continue
        elif kind is Transposed:
            # Of several transpositions, the widest is the likeliest to have pushed a note out of range.
            origin = music.origin if abs(music.semitones) >= abs(lens.semitones) else lens.origin
            drums = lens.drum_semitones + music.semitones * music.drums
            lens = make(_Lens, (lens.semitones + music.semitones, drums, lens.ratio, origin))
            music = music.music
            continue
        elif kind is Stretched:
            lens = lens._replace(ratio=lens.ratio * music.ratio)
            music = music.music
            continue
        elif kind is Series:
            if music._size > MAX_EVENTS and manner.must_end():
                raise too_many_events()
            ahead.extend([(part, lens, time, 0) for part in reversed(music.parts)])
        elif kind is Repeated:
            if manner.must_end():
                _check_ends(music, lens)
            if lens is _PLAIN and manner.flattens and (music.times is None or music.times >= _OFTEN):
                music = Repeated(_flattened(music.music), music.times, music.origin)
            if music.times != 0:
                if music.times != 1:
                    ahead.append((music, lens, time, -1 if music.times is None else music.times - 1))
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
        if music.__class__ is Later:
            if manner.in_turns or manner.pauses:
                yield time, _WAIT
            music = music.reach(time - began if lens.ratio == 1 else scaled(time - began, 1 / Fraction(lens.ratio)))
        elif laps:
            if time == began and not 0 < laps <= MAX_EVENTS:
                raise blame(MusiklaError("this repeats music that takes no time, so it would never end"), music.origin)
            if laps != 1:
                ahead.append((music, lens, time, laps - 1))
            music = music.music
            if skim:
                yield time, _WAIT


def _flattened(music: Music) -> Music:
    """A short pattern as one phrase, if no code has to run for it."""
    if music._extent and not isinstance(music, Phrase):
        manner = Manner(bool)
        manner.flattens = False  # or nested repeats would recurse
        with suppress(MusiklaError):
            if len(events := list(islice(perform_in(manner, [music], None), _SHORT + 1))) <= _SHORT:
                return Phrase(events, music._extent)
    return music


def _copies(phrase: Phrase, semitones: int, drum_semitones: int) -> Copies | None:
    """A short phrase is played again and again, so it keeps its events ready in each transposition."""
    key = semitones, drum_semitones
    if phrase.copies is None:
        if len(phrase.content) <= _SHORT:
            phrase.copies = {}  # from the second time on, as most music that is computed is played once
        return None
    if (found := phrase.copies.get(key)) is None and len(phrase.copies) < 64:
        try:
            events = [_through(_Lens(*key), event, 0) for event in phrase.content]
        except MusiklaError:
            return None  # the notes before the bad one still have to sound
        found = phrase.copies[key] = [(event.__class__, event[START], event[SPAN:]) for event in events]
    return found


def _through(lens: _Lens, event: Event, time: Exact) -> Event:
    semitones, drum_semitones, ratio, origin = lens
    if event.__class__ is Note:
        if event[VOICE].drums:
            semitones = drum_semitones
        if semitones:
            try:
                event = shifted(event, semitones)
            except MusiklaError as error:
                raise blame(error, origin) from None
    if ratio == 1:
        return make(event.__class__, (time + event[START],) + event[SPAN:])  # noqa: RUF005 - faster
    return placed(event, time + scaled(event[START], ratio), scaled(event[SPAN], ratio))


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


def _check_ends(repeat: Repeated, lens: _Lens) -> None:
    if repeat.times is None:
        raise blame(TooLongError("this music never ends"), repeat.origin)
    if max(repeat.times, repeat._size) > MAX_EVENTS:
        raise blame(too_many_events(), repeat.origin)
    if repeat._extent and repeat._extent[0] * lens.ratio > MAX_TICKS:
        raise blame(too_long(), repeat.origin)


def too_long() -> TooLongError:
    return TooLongError(f"this music goes on for more than {MAX_HOURS} hours, perhaps for ever")


def too_many_events() -> TooLongError:
    return TooLongError(f"this music has more than {MAX_EVENTS:,} events")


_CUT_IT = "take a part of it first, with slice(music; start, end)"


def to_the_end(music: Music, skim: bool = False, finite: bool = True) -> Generator[Event, None, Extent]:
    """Like `perform`, for work that needs all of the music: it refuses music that passes the limits."""
    events = perform(music, MAX_TICKS + 1, finite=finite, pauses=True, skim=skim)
    try:
        for _ in range(2 * MAX_EVENTS):  # a pause may come with each event
            event = next(events)
            if event.__class__ is not Pause:
                yield event
        raise too_many_events()
    except StopIteration as stop:
        extent: Extent | None = stop.value
        if extent:
            music._extent = extent
            return extent
        error = too_long()
    except TooLongError as refusal:
        error = refusal
    error.hint = _CUT_IT
    raise error


def measure(music: Music) -> Extent:
    if not music._extent:
        for _ in to_the_end(music, skim=True):
            pass
    assert music._extent
    return music._extent


def notes_of(music: Music, endless_too: bool = False) -> Iterator[Note]:
    return (event for event in to_the_end(music, finite=not endless_too) if isinstance(event, Note))


def only_note(music: Music, complaint: str) -> Note:
    notes = list(islice(notes_of(music, endless_too=True), 2))
    if len(notes) != 1:
        raise MusiklaError(complaint)
    return notes[0]
