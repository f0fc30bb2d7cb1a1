"""Brings the running parts to the point of entry, with nothing heard on the way."""

from collections.abc import Callable

from ..music.events import Note, Rest, span_of
from ..music.ticks import Exact
from .chase import Chase
from .excerpt import Excerpt
from .parts import ScheduledEvent
from .sequencer import Sequencer


class _Collector:
    """Keeps the events that nobody hears."""

    def __init__(self) -> None:
        self.items: list[ScheduledEvent] = []

    def begin(self, item: ScheduledEvent) -> None:
        self.items.append(item)

    def change(self, item: ScheduledEvent) -> None:
        pass


def skip_to_entry(sequencer: Sequencer, excerpt: Excerpt, has_failed: Callable[[], bool]) -> list[ScheduledEvent]:
    """Returns what still counts there of what keys and takes have played. The excerpt sees to the program's music."""
    sequencer.listeners.append(collector := _Collector())
    while not has_failed() and (due := sequencer.due()) is not None and (excerpt.first is None or due < excerpt.first):
        sequencer.advance(due)
        sequencer.settle(due)
    sequencer.listeners.remove(collector)
    return _still_counting(collector.items, excerpt.first or 0)


def _still_counting(items: list[ScheduledEvent], entry: Exact) -> list[ScheduledEvent]:
    chase, kept = Chase(), []
    for item in [item for item in items if not item.dropped]:
        if item.start >= entry:
            kept.append(item)
        elif not (isinstance(item.event, Note | Rest) or span_of(item.event)):
            chase.hear([item.event])
        elif isinstance(item.event, Note) and (item.end is None or item.end > entry):
            item.start = entry
            kept.append(item)
    return [*(ScheduledEvent(event, items[0].part, entry, entry, entry) for event in chase.settings_at(0)), *kept]
