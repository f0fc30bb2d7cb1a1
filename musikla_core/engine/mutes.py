"""Which voices are heard."""

from collections.abc import Callable, Iterable

from ..music.errors import MusiklaError, nearest
from ..music.events import Bend, Control, Event, Note, Rest, rest_for, span_of
from ..music.ticks import Exact
from .parts import ScheduledEvent
from .sequencer import Sequencer


class Mutes:
    """Turns what a silenced voice plays into rests, so that its code still runs and the piece keeps its length."""

    def __init__(self, warn: Callable[[MusiklaError], None]) -> None:
        self.muted: set[str] = set()
        self.soloed: set[str] = set()
        #: If so, a silenced voice's controls still pass, so that they hold when it is heard again.
        self.may_change = False
        self._warn = warn
        self._played: set[str] = set()
        self._doubted: set[str] = set()

    def __bool__(self) -> bool:
        return bool(self.muted or self.soloed)

    def apply(self, events: Iterable[Event]) -> list[Event]:
        return [rest_for(event) if self._silences(event) else event for event in events]

    def begin(self, item: ScheduledEvent) -> None:
        item.muted = bool(self) and self._silences(item.event)

    def change(self, item: ScheduledEvent) -> None:
        pass

    def update(self, sequencer: Sequencer, now: Exact) -> None:
        """After a change: what is about to play follows it, and what sounds in a silenced voice ends."""
        for item in [item for part in sequencer.parts for item in part.scheduled]:
            if item.dropped or item.muted == self._silences(item.event):
                continue
            if item.start > now or (item.start == now and not item.muted):
                item.muted = not item.muted
            elif not item.muted and (item.end is None or item.end > now):
                item.end = now
            sequencer.change(item)

    def _silences(self, event: Event) -> bool:
        if isinstance(event, Control | Bend):
            if self.may_change:
                return False
        elif isinstance(event, Rest) or not (isinstance(event, Note) or span_of(event)):
            return False
        self._played.add(name := event.voice.name)
        return name in self.muted or (bool(self.soloed) and name not in self.soloed)

    def warn_of_unknown_names(self, is_over: bool) -> None:
        """Before the piece is over a voice may still come in, so only a likely misspelling is pointed out."""
        named = self.muted | self.soloed
        for name in sorted(named - self._played - self._doubted) if not self.may_change else ():
            hint = nearest(name, self._played - named)
            if hint or is_over:
                self._doubted.add(name)
                known = f"the voices are {', '.join(sorted(self._played))}" if self._played else None
                self._warn(MusiklaError(f"no voice called {name} has played", hint=hint or known))
