"""Music made from other music, lazily wherever the meaning allows."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from heapq import heappop, heappush
from itertools import count

from .algebra import SILENCE, Extent, Music, Stretched, deferred, endless_like
from .controls import Held
from .errors import MusiklaError, Origin, blame
from .events import SPAN, START, Event, Note, Rest, placed, rest_for, shifted
from .measuring import measure, notes_of
from .performance import Events, perform
from .pitch import FIFTHS, alteration_of, letter_of, octave_of, readable
from .streams import Stream, Tally, remembered
from .time import TICKS, Exact
from .voice import NamedVoice, Voice, middle_octave

#: What takes an event's place: another event, music starting there, or nothing.
Rewrite = Callable[[Event], Event | Music | None]


def rewritten(music: Music, rewrite: Rewrite) -> Music:
    """Each event, rests too, replaced on its own beat. The music grows only if a replacement runs past its end."""
    return endless_like(music, remembered(_rewrite(perform(music), rewrite)))


def _rewrite(events: Events, rewrite: Rewrite) -> Stream:
    inserts = _Inserts()
    tally = Tally()
    while True:
        try:
            event = next(events)
        except StopIteration as stop:
            extent: Extent = stop.value
            break
        start = event[START]
        if inserts.waiting:
            yield from inserts.up_to(start, tally)
        result = rewrite(event)
        if isinstance(result, Music):
            inserts.add(perform(result), start)
            result = None
        # A rest stands in for what is gone, so that a listener sees time pass even if nothing is left.
        event = rest_for(event) if result is None else placed(result, start, result[SPAN])
        tally.add(event)
        yield event
    yield from inserts.up_to(None, tally)
    return extent if tally.end <= extent[0] else tally.extent(tally.end)


class _Inserts:
    """Music that took the place of single events, waiting to be merged in by time."""

    def __init__(self) -> None:
        self.waiting: list[tuple[Exact, int, Event, Iterator[Event], Exact]] = []
        self._order = count()

    def add(self, events: Iterator[Event], offset: Exact) -> None:
        event = next(events, None)
        if event:
            heappush(self.waiting, (offset + event[START], next(self._order), event, events, offset))

    def up_to(self, time: Exact | None, tally: Tally) -> Iterator[Event]:
        while self.waiting and (time is None or self.waiting[0][0] <= time):
            start, _, event, events, offset = heappop(self.waiting)
            event = placed(event, start, event[SPAN])
            tally.add(event)
            yield event
            self.add(events, offset)


def sliced(music: Music, start: Exact, end: Exact | None) -> Music:
    """The events that start in a span of ticks, cut at its end and moved to 0."""
    return remembered(_slice(perform(music, end), start, end))


def _slice(events: Events, start: Exact, end: Exact | None) -> Stream:
    tally, held = Tally(), Held()
    while True:
        try:
            event = next(events)
        except StopIteration as stop:
            stopped = stop.value[0] if stop.value else end
            assert stopped is not None
            yield from () if stop.value else held.let_go(stopped - start)
            return tally.extent(max(stopped - start, 0))
        offset = event[START] - start
        if offset >= 0:
            event = placed(event, offset, event[SPAN])
        elif offset + event[SPAN] > 0:
            event = placed(rest_for(event), 0, offset + event[SPAN])
        else:
            continue
        tally.add(event)
        held.hear(event)
        yield event


def stretched(music: Music, goal: Music | Exact, origin: Origin = None) -> Music:
    """Music made to last as long as other music does by the clock, or a number of whole notes."""

    def work() -> Music:
        try:
            ticks, wholes = measure(music)
            have, want = (ticks, measure(goal)[0]) if isinstance(goal, Music) else (wholes, goal * TICKS)
            if not want:
                return SILENCE
            if not have:
                raise MusiklaError("music that takes no time cannot be stretched")
        except MusiklaError as error:
            raise blame(error, origin) from None
        return Stretched(music, Fraction(want, have))

    known = music._extent and (not isinstance(goal, Music) or goal._extent)
    return work() if known else deferred(work)


def arpeggio(chord: Music, pattern: Music, origin: Origin = None) -> Music:
    """The pattern's letters C, D, E ... pick the chord's notes in order; its octaves and accidentals shift them."""
    tones: list[Note] = []

    def pick(event: Event) -> Event:
        if not isinstance(event, Note):
            return event
        try:
            if not tones:
                tones.extend(notes_of(chord))
            if not tones:
                raise MusiklaError("an arpeggio needs a chord with notes in it")
            laps, index = divmod(letter_of(event.spelling), len(tones))
            octaves = laps + octave_of(event.pitch, event.spelling) - middle_octave(event.voice)
            accidental = 0 if event.follows_key else alteration_of(event.spelling)
            tone = shifted(tones[index], 12 * octaves + accidental)
        except MusiklaError as error:
            raise blame(error, origin) from None
        spelling = readable(tones[index].spelling + 7 * accidental)
        return event.replace(pitch=tone.pitch, spelling=spelling, follows_key=False)

    return rewritten(pattern, pick)


def revoiced(music: Music, named: NamedVoice, origin: Origin = None) -> Music:
    """Music as if it had been written with the settings that a voice names."""
    voices: dict[Voice, Voice] = {}

    def voice_for(old: Voice) -> Voice:
        if old not in voices:
            stays = old.drums and named.changes.get("drums") is False  # a kick drum is no note for a violin
            voices[old] = old if stays else old.replace(name=named.name, **named.changes)
        return voices[old]

    def revoice(event: Event) -> Event:
        old, new = event.voice, voice_for(event.voice)
        if new is old or not isinstance(event, Note):
            return event.replace(voice=new)
        pitch, spelling = event.pitch + 12 * (new.octave - old.octave), event.spelling
        if event.follows_key:
            letter = letter_of(spelling)
            pitch += new.key.alteration(letter) - alteration_of(spelling)
            spelling = FIFTHS[letter] + 7 * new.key.alteration(letter)
        velocity = named.changes.get("velocity", event.velocity)
        try:
            return event.replace(voice=new, pitch=pitch, spelling=spelling, velocity=velocity)
        except MusiklaError as error:
            raise blame(error, origin) from None

    def retimed() -> Music:
        # One ratio for the whole, taken from the opening, so that parts stay together.
        first = next(perform(music), None)
        if first is None:
            return music
        old, new = first.voice, voice_for(first.voice)
        return Stretched(rewritten(music, revoice), new.whole_note * new.length / (old.whole_note * old.length))

    if named.changes.keys() & {"tempo", "length", "beats", "beat_unit"}:
        return deferred(retimed)
    return rewritten(music, revoice)


def sounds(events: Iterator[Event]) -> Iterator[Event]:
    return (event for event in events if not isinstance(event, Rest))
