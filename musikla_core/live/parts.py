"""Music that is being played on the stage, where it can be cut short at any moment."""

from collections import deque

from ..music.controls import HeldControls
from ..music.errors import Place
from ..music.events import (
    SOSTENUTO,
    SUSTAIN,
    Bend,
    Control,
    Event,
    Note,
    Rest,
    details_of,
    moved_to,
    placed,
    span_of,
    start_of,
)
from ..music.grids import Snapper
from ..music.performance import Events, Pause
from ..music.ticks import TICKS, Exact
from ..music.written import cut_at, held_for
from .keys import Binding

#: What a live output is told about a note that lasts until its key comes up.
_HELD = 3600 * TICKS
_SHORTEST = TICKS // 1000


class Sound:
    """An event on the stage's time line. Its end is None while a key holds it."""

    __slots__ = ("dropped", "end", "event", "part", "start", "written")

    def __init__(self, event: Event, part: "Part", written: Exact, start: Exact, end: Exact | None) -> None:
        self.event, self.part = event, part
        #: When it would have started with no grid.
        self.written = written
        self.start, self.end = start, end
        #: Its part was cut before it began.
        self.dropped = False

    def at(self, start: Exact) -> Event:
        return self.lasting(_HELD if self.end is None else self.end - self.start, start)

    def lasting(self, span: Exact, start: Exact) -> Event:
        event = moved_to(self.event, start)
        if span == span_of(event):
            return event
        if self.part.extended:
            return held_for(event, span)
        return cut_at(event, start + span) if span < span_of(event) else placed(event, start, span, details_of(event))


class Part:
    def __init__(
        self,
        events: Events,
        offset: Exact,
        binding: Binding | None = None,
        *,
        extended: bool = False,
        firm: bool = False,
    ) -> None:
        self._events: Events | None = events
        self._ahead: deque[Event] = deque()
        self._sounds: deque[Sound] = deque()
        self._pedals: deque[Sound] = deque(maxlen=256)
        self.snapper = Snapper(*binding.grid, live=True) if binding and binding.grid else None
        self.offset = offset
        #: None for music that no key plays.
        self.binding = binding
        #: Its notes last until it is cut.
        self.extended = extended
        #: Nothing but the end of the run can cut it, so its sounds need not be held back from files.
        self.firm = firm
        self.reach: Exact = self.snapper.reach if self.snapper else 0
        #: How far it has got, or where it ends.
        self.end: Exact = offset
        self.is_cut = False
        #: It reached the end that was set for the run, and had more to play.
        self.ran_out = False

    def due(self) -> Exact | None:
        """When its next event has to be taken, or None if there are no more. This may run the program's code."""
        if not self._ahead and not self.read_ahead():
            return None
        upcoming = self._ahead[0]
        time: Exact = self.offset + start_of(upcoming)
        return time if upcoming.__class__ is Pause else max(time - self.reach, self.offset)

    def read_ahead(self) -> Event | None:
        if self._events is None:
            return None
        events, self._events = self._events, None  # after an error there is no more
        try:
            self._ahead.append(next(events))
        except StopIteration as stop:
            self.ran_out = not stop.value
            if stop.value:
                ticks = self.offset + stop.value[0]
                self.end = max(self.end, self.snapper.length(ticks) if self.snapper else ticks)
            return None
        self._events = events
        return self._ahead[-1]

    def take(self, past: Exact) -> Sound | None:
        """The next event, or None if it was only a pause. Sounds that ended before `past` are forgotten."""
        event = self._ahead.popleft()
        if event.__class__ is Pause:
            return None
        written = self.offset + start_of(event)
        start = self.snapper.start(written, leads=not isinstance(event, Rest)) if self.snapper else written
        lasts = isinstance(event, Note) or (span_of(event) and not isinstance(event, Rest))
        sound = Sound(event, self, written, start, None)
        if not (self.extended and lasts):
            self._end(sound, written + span_of(event))
        while self._sounds and self._sounds[0].end is not None and self._sounds[0].end < past:
            self._sounds.popleft()
        self._sounds.append(sound)
        if isinstance(event, Bend) or (isinstance(event, Control) and event.control in (SUSTAIN, SOSTENUTO)):
            self._pedals.append(sound)
        return sound

    def end_of(self, sound: Sound, time: Exact) -> Exact:
        """Where a sound would end if it were let go at this time."""
        return self.snapper.end(sound.written, time) if self.snapper else time

    def _end(self, sound: Sound, time: Exact) -> None:
        sound.end = self.end_of(sound, time)
        self.end = max(self.end, sound.end)

    def is_playing(self, time: Exact) -> bool:
        return not self.is_cut and (self.is_held or bool(self._events or self._ahead) or self.end > time)

    @property
    def place(self) -> Place | None:
        """The code that made its latest sound."""
        return self._sounds[-1].event.place if self._sounds else None

    @property
    def is_held(self) -> bool:
        return self.extended and any(sound.end is None for sound in [*self._sounds])

    def cut(self, time: Exact) -> list[Sound]:
        """End it here, and return the sounds that this changes."""
        if not self.is_cut:
            self._events, self.is_cut, self.end = None, True, min(self.end, time)
        self._ahead.clear()
        changed = []
        for sound in self._sounds:
            # The quickest tap still sounds what its key starts with.
            end = time if time > sound.written else sound.written + _SHORTEST
            if sound.written >= time and not (self.binding and sound.written == time == self.offset):
                sound.dropped = True
            elif sound.end is None or self.end_of(sound, end) < sound.end:
                self._end(sound, end)
            else:
                self.end = max(self.end, sound.end)
                continue
            changed.append(sound)
        return changed

    def lift_pedals(self, time: Exact) -> list[Sound]:
        """And straighten its bends."""
        held = HeldControls()
        for sound in self._pedals:
            if not sound.dropped:
                held.hear(sound.event)
        self._pedals.clear()
        return [Sound(event, self, time, time, time) for event in held.let_go(0)]
