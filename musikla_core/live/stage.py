"""Where everything that plays at once meets: the program's music, keys and replayed takes.

The stage has no clock. It is told what time it is, so it works the same live, in a replay and in a test.
"""

import io
from collections.abc import Callable
from contextlib import redirect_stdout
from heapq import heapify, heappop, heappush
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from ..music.algebra import Music
from ..music.errors import MusiklaError
from ..music.events import start_of
from ..music.performance import perform
from ..music.ticks import MAX_AT_ONCE, TICKS, Exact, too_many_at_once
from ..music.voice import Changes
from .keys import Binding, Bindings
from .parts import Part, Sound

if TYPE_CHECKING:
    from .buffers import Tape
    from .hands import Hand
    from .takes import Recorder

# Music that goes on for longer than this after a take is taken to be endless.
_CODA_TICKS, _CODA_EVENTS = 20 * 60 * TICKS, 60_000


class Listener(Protocol):
    def begin(self, sound: Sound) -> None:
        """A sound is coming, or has just begun."""

    def change(self, sound: Sound) -> None:
        """It has been dropped, or given a new end."""


class Stage:
    def __init__(self, complain: Callable[[MusiklaError], None]) -> None:
        #: Hears of errors that must not stop the music.
        self.complain = complain
        self.keyboards: list[Bindings] = []
        self.listeners: list[Listener] = []
        #: The time of the code that is running, which may be a little ahead of what is heard.
        self.now: Exact = 0
        #: Nothing before this time can change any more.
        self.past: Exact = 0
        self._end: Exact = 0
        # These outlast a key action, and a reload of the program.
        self.recorder: Recorder | None = None
        self.buffers: dict[str, Tape] = {}
        #: The files of buffers that have been loaded or saved.
        self.buffer_files: set[Path] = set()
        #: What setinstrument and setvoice have changed in key actions.
        self.voice_changes: Changes = {}
        self.is_open = False
        #: It waits for a person even with no keyboard open.
        self.stays_live = False
        #: It only works out what a take would play, and nobody hears it.
        self.is_rehearsal = False
        #: The take that the whole run replays.
        self.take: Path | None = None
        #: How far back in time any keyboard's grid can move a note.
        self.reach: Exact = 0
        #: Holds the keys that the program presses itself.
        self.own_hand: Hand | None = None
        self.parts: list[Part] = []
        self._on_error: dict[Part, Callable[[MusiklaError], None]] = {}
        self.agenda: list[tuple[Exact, int, int, Part | Callable[[], None]]] = []
        self._order = count()

    def open(self, time: Exact) -> None:
        """From here on the stage keeps the time."""
        self.is_open, self.now = True, time

    @property
    def has_player(self) -> bool:
        return bool(self.keyboards) or self.stays_live

    @property
    def end(self) -> Exact:
        return max([self._end, *(part.end for part in self.parts)])

    def play(self, music: Music, binding: Binding | None = None, extended: bool = False) -> Part:
        return self.add(Part(perform(music, pauses=True), self.now, binding, extended=extended))

    def add(self, part: Part, on_error: Callable[[MusiklaError], None] | None = None) -> Part:
        self.parts.append(part)
        if on_error:
            self._on_error[part] = on_error
        self._queue(part)
        return part

    def at(self, time: Exact, work: Callable[[], None], first: bool = False) -> None:
        """Do work at a time: after the music of that moment, or else `first`."""
        heappush(self.agenda, (time, -1 if first else 1, next(self._order), work))

    def due(self) -> Exact | None:
        while self.agenda and isinstance(part := self.agenda[0][3], Part) and part.is_cut:
            heappop(self.agenda)
        return self.agenda[0][0] if self.agenda else None

    def advance(self, until: Exact) -> None:
        """Do everything that is due up to and including a time."""
        at_once = 0
        while (time := self.due()) is not None and time <= until:
            at_once = at_once + 1 if time == self.now else 0
            self.now, _, _, item = heappop(self.agenda)
            if not isinstance(item, Part):
                item()
            elif at_once > MAX_AT_ONCE:
                self.cut(item)
                self._fail(item, too_many_at_once(item.place))
            else:
                if sound := item.take(self.past):
                    self._begin(sound)
                self._queue(item)

    def run_ahead(self, part: Part, until: Exact) -> None:
        """Work out one part up to a time, without moving the stage on."""
        now, others = self.now, [entry for entry in self.agenda if entry[3] is not part]
        self.agenda[:] = [entry for entry in self.agenda if entry[3] is part]
        try:
            self.advance(until - 1)
        finally:
            self.now = now
            self.agenda += others
            heapify(self.agenda)

    def settle(self, past: Exact) -> None:
        """Time has passed, so forget the parts that were over by then."""
        self.past = max(self.past, past)
        over = [part for part in self.parts if part.end < past and not part.is_playing(past)]
        for part in over:
            self._end = max(self._end, part.end)
            self.parts.remove(part)
            self._on_error.pop(part, None)

    def cut(self, part: Part, time: Exact | None = None, pedals: bool = False) -> None:
        time = self.now if time is None else time
        # A phrase that is cut short never gets to lift its own pedal.
        pedals = pedals or (part.is_playing(time) and not part.extended and not part.firm)
        for sound in part.cut(time):
            for listener in self.listeners:
                listener.change(sound)
        for sound in part.lift_pedals(time) if pedals else ():
            self._begin(sound)

    def hush(self) -> None:
        self._cut_all(self.parts)

    def stop(self, time: Exact) -> None:
        self.now = time
        self.agenda.clear()
        self.hush()

    def wind_down(self) -> None:
        """Let whatever would end by itself play out, and end the rest with it."""
        if later := [time for time, _, _, item in self.agenda if not isinstance(item, Part)]:
            self.at(max(later), self.wind_down)  # a take that the program replays is not over yet
            return
        endless = [part for part in self.parts if not self._ends_soon(part)]
        end = max([self.now, *(part.end for part in self.parts if part not in endless)])
        self.keyboards.clear()
        self.at(end, lambda: self._cut_all(endless))

    def _cut_all(self, parts: list[Part]) -> None:
        for part in parts:
            self.cut(part)

    def _ends_soon(self, part: Part) -> bool:
        if part.extended and not part.is_cut:
            return False
        # The only way to know is to run it. What it prints is kept back, as it may never be reached.
        with redirect_stdout(io.StringIO()) as printed:
            try:
                for _ in range(_CODA_EVENTS):
                    event = part.read_ahead()
                    if event is None or part.offset + start_of(event) > self.now + _CODA_TICKS:
                        break
            except MusiklaError as error:
                event = None
                self._fail(part, error)
        if event is None:
            print(printed.getvalue(), end="")
        return event is None

    def _begin(self, sound: Sound) -> None:
        for listener in self.listeners:
            listener.begin(sound)

    def _queue(self, part: Part) -> None:
        try:
            due = part.due()
        except MusiklaError as error:
            self._fail(part, error)
        else:
            if due is not None:
                heappush(self.agenda, (max(due, self.now), 0, next(self._order), part))

    def _fail(self, part: Part, error: MusiklaError) -> None:
        self._on_error.get(part, self.complain)(error)
