"""Holds sounds back from files until their lengths are known, and lets them go in time order."""

from heapq import heappop, heappush
from itertools import count

from ..music.events import Event
from ..music.ticks import Exact
from .parts import Sound


class Ledger:
    def __init__(self) -> None:
        self._sounds: list[tuple[Exact, int, Sound]] = []
        self._order = count()
        self._written: Exact = 0
        #: Where the events that have been let go end.
        self.end: Exact = 0

    def __len__(self) -> int:
        return len(self._sounds)

    def begin(self, sound: Sound) -> None:
        heappush(self._sounds, (sound.start, next(self._order), sound))

    def change(self, sound: Sound) -> None:
        """A sound is read only when it is let go."""

    def settled(self, past: Exact | None) -> list[Event]:
        """The events that nothing after this time can change, or with None all of them."""
        events = []
        while self._sounds:
            sound = self._sounds[0][2]
            if past is not None and not sound.dropped:
                last = sound.start if sound.part.firm else sound.end
                if last is None or last >= past:
                    break
            heappop(self._sounds)
            if not sound.dropped and sound.end is not None:
                self._written = max(self._written, sound.start)
                self.end = max(self.end, sound.end)
                # A grid that was set up late may reach back past what has been written.
                events.append(sound.at(self._written))
        return events
