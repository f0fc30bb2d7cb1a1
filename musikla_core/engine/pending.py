"""The way from running parts to files."""

from heapq import heappop, heappush
from itertools import count

from ..music.events import Event
from ..music.ticks import Exact
from .parts import ScheduledEvent


class PendingEvents:
    """Holds events back from files until their lengths are known, and lets them go in time order."""

    def __init__(self, start: Exact = 0) -> None:
        self._items: list[tuple[Exact, int, ScheduledEvent]] = []
        self._order = count()
        self._latest = start
        #: Where the events that have been let go end.
        self.end: Exact = 0

    def __len__(self) -> int:
        return len(self._items)

    def begin(self, item: ScheduledEvent) -> None:
        heappush(self._items, (item.start, next(self._order), item))

    def change(self, item: ScheduledEvent) -> None:
        """An event is read only when it is let go."""

    def settled(self, past: Exact | None) -> list[Event]:
        """The events that nothing after this time can change, or with None all of them."""
        events = []
        while self._items:
            item = self._items[0][2]
            if past is not None and not item.dropped:
                last = item.start if item.part.firm else item.end
                if last is None or last >= past:
                    break
            heappop(self._items)
            if not item.dropped and item.end is not None:
                self._latest = max(self._latest, item.start)
                self.end = max(self.end, item.end)
                # A grid that was set up late may reach back past what has been written.
                events.append(item.at(self._latest))
        return events
