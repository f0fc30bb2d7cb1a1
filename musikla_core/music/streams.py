"""The way back from events to music."""

from collections.abc import Generator, Iterable, Iterator
from operator import itemgetter

from .algebra import SILENCE, Extent, Music, Phrase, Then
from .errors import MusiklaError
from .events import SPAN, START, VOICE, Event, placed
from .time import Exact
from .voice import DEFAULT_VOICE, Voice, wholes_of

#: Events in time order. It returns its extent.
Stream = Generator[Event, None, Extent]


class Tally:
    """Works out an extent from events alone. Whole notes pass at the tempo of the latest event."""

    def __init__(self) -> None:
        self.end: Exact = 0
        self._voice: Voice | None = None
        self._since: Exact = 0
        self._wholes: Exact = 0

    def add(self, event: Event) -> None:
        voice, start = event[VOICE], event[START]
        if voice is not self._voice:
            if self._voice and voice.whole_note != self._voice.whole_note:
                self._since, self._wholes = self.extent(start)
            self._voice = voice
        self.end = max(self.end, start + event[SPAN])

    def extent(self, end: Exact) -> Extent:
        return end, self._wholes + wholes_of(end - self._since, self._voice or DEFAULT_VOICE)


def gather(events: Iterable[Event], at_least: Exact = 0) -> Music:
    if not isinstance(events, list | tuple):
        return remembered(_tallied(iter(events), at_least))
    content = sorted(map(_checked, events), key=itemgetter(START))
    tally = Tally()
    for event in content:
        tally.add(event)
    return Phrase(content, tally.extent(max(tally.end, at_least)))


def _checked(event: object) -> Event:
    if not isinstance(event, Event):
        raise MusiklaError(f"music is made of events, and {event!r} is not one")
    return event


def _tallied(events: Iterator[Event], at_least: Exact) -> Stream:
    tally = Tally()
    for event in events:
        tally.add(_checked(event))
        yield event
    return tally.extent(max(tally.end, at_least))


def remembered(stream: Stream) -> Music:
    """Music that reads the stream once, one event at a time, however often it is played."""
    time: Exact = 0

    def more(_: Exact) -> Music:
        nonlocal time
        try:
            event = next(stream)
        except StopIteration as stop:
            ticks, wholes = stop.value
            return Phrase((), (ticks - time, wholes))
        gap, time = event[START] - time, event[START]
        if gap < 0:
            raise MusiklaError(
                f"these events are not in time order: one goes back to {float(event.time):g} s", event.place
            )
        return Then(Phrase((placed(event, gap, event[SPAN]),), (gap, 0)), more)

    return Then(SILENCE, more)
