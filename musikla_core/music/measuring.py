"""Work that needs all of some music, and so refuses music that passes the limits."""

from collections.abc import Generator, Iterator
from itertools import islice

from .errors import MusiklaError, TooLongError
from .events import Event, Note
from .nodes import Extent, Node
from .performance import Pause, perform
from .ticks import MAX_EVENTS, MAX_TICKS, too_long, too_many_events

_CUT_IT = "take a part of it first, with slice(music; start, end)"


def to_the_end(music: Node, skim: bool = False, finite: bool = True) -> Generator[Event, None, Extent]:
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
            music.extent = extent
            return extent
        error = too_long()
    except TooLongError as refusal:
        error = refusal
    error.hint = _CUT_IT
    raise error


def measure(music: Node) -> Extent:
    if not music.extent:
        for _ in to_the_end(music, skim=True):
            pass
    assert music.extent
    return music.extent


def notes_of(music: Node, endless_too: bool = False) -> Iterator[Note]:
    return (event for event in to_the_end(music, finite=not endless_too) if isinstance(event, Note))


def only_note(music: Node, complaint: str) -> Note:
    notes = list(islice(notes_of(music, endless_too=True), 2))
    if len(notes) != 1:
        raise MusiklaError(complaint)
    return notes[0]
