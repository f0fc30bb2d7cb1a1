"""Plays one piece to any number of outputs. One that fails is reported, and the others go on."""

from collections.abc import Callable, Collection, Generator
from fractions import Fraction
from functools import partial
from pathlib import Path

from ..live.clock import Clock, RealClock
from ..live.scheduler import Scheduler
from ..music.algebra import Extent, Music
from ..music.errors import MusiklaError, TooLongError
from ..music.events import SPAN, START, Event
from ..music.performance import Pause, perform, too_long, too_many_events
from ..music.time import MAX_EVENTS, MAX_TICKS, TICKS, Exact
from ..plugins.outputs import LiveOutput
from ..settings import Settings
from .connection import Connection, explained
from .requests import Request

#: How many seconds ahead of the sound the program runs, so that a slow function does not make a note late.
_AHEAD = 0.25
_BATCH = 512


class _NobodyListensError(Exception):
    pass


class Player:
    def __init__(
        self,
        settings: Settings,
        warn: Callable[[MusiklaError], None],
        fail: Callable[[MusiklaError], None],
        inputs: Collection[Path] = (),
        clock: Clock | None = None,
    ) -> None:
        """`fail` hears of each output that breaks. Files among the `inputs` are never overwritten."""
        self._open = partial(Connection, settings=settings, warn=warn, inputs=inputs)
        self._fail = fail
        self._scheduler = Scheduler(clock or RealClock())
        self._connections: dict[Connection, Request] = {}
        self._broken: set[Connection] = set()
        self._live = 0
        self._batch: list[Event] = []
        #: Chooses an output once there is something to play, so that a program which only prints needs no device.
        self.on_demand: Callable[[], Request] | None = None
        self._time: Exact = 0
        self._heard_until: Exact = 0

    @property
    def has_outputs(self) -> bool:
        return len(self._connections) > len(self._broken)

    def add(self, request: Request) -> None:
        """Open an output. It gets the events from here on."""
        self._flush()
        try:
            connection = self._open(request)
        except Exception as error:
            self._fail(explained(request, error))
            return
        self._connections[connection] = request
        if isinstance(connection.output, LiveOutput):
            self._live += 1
            self._scheduler.connect(connection.output, partial(self._drop, connection))

    def play(self, make_music: Callable[[], Music], until: Exact | None = None) -> None:
        """Play to the end, or to `until` in ticks, and close the outputs.

        The music is made here so that nobody holds its start, and what has been played can be freed.
        """
        try:
            if self.has_outputs or self.on_demand:
                paced = bool(self._live or self.on_demand)
                # Endless music is refused at once if it goes to files; whoever reads a pipe may stop when they like.
                finite = until is None and not paced and all(each.name != "-" for each in self._connections)
                extent = self._deliver(perform(make_music(), until, finite=finite, pauses=paced), until is None)
                end = extent[0] if extent else until or 0
                self._scheduler.stop(at=end * (1 / TICKS))
                self._finish(end, live_too=True)
        except _NobodyListensError:
            pass
        except KeyboardInterrupt:
            self._scheduler.stop()
            if self._heard_until:  # what was heard is a take, and is worth keeping
                self._finish(self._heard_until, live_too=False)
            raise
        except MusiklaError as error:
            if isinstance(error, TooLongError) and not error.hint:
                error.hint = "say where to stop with --duration SECONDS"
            self._scheduler.stop(at=self._time * (1 / TICKS))
            raise
        finally:
            self.close()

    def close(self) -> None:
        self._scheduler.stop()
        for connection, request in self._connections.items():
            try:
                connection.close()
            except Exception as error:
                if connection not in self._broken:
                    self._fail(explained(request, error))

    def _deliver(self, events: Generator[Event, None, Extent | None], limited: bool) -> Extent | None:
        batch = self._batch
        count, counted_from = 0, self._time
        while True:
            try:
                event = next(events)
            except StopIteration as stop:
                extent: Extent | None = stop.value
                return extent
            if self._live or self.on_demand:
                self._pace(event)
            elif event.__class__ is not Pause:
                batch.append(event)
                if limited and event[START] + event[SPAN] > MAX_TICKS:
                    raise too_long()
            count += 1
            if self._live or not count % _BATCH:
                self._flush()
                if not (self.has_outputs or self.on_demand):
                    raise _NobodyListensError
                # Music that has an end set for it, or is being heard, may be any size as long as time moves on.
                if (self._live or not limited) and event[START] != counted_from:
                    count, counted_from = 0, event[START]
                if count > MAX_EVENTS:
                    raise too_many_events()

    def _pace(self, event: Event) -> None:
        self._time = event[START]
        sounds = event.__class__ is not Pause
        if self.on_demand and sounds:
            choose, self.on_demand = self.on_demand, None
            try:
                request = choose()
            except MusiklaError as error:
                self._fail(error)
            else:
                self.add(request)
            if not self.has_outputs:
                raise _NobodyListensError
        if self._live:
            seconds = self._time * (1 / TICKS)
            if sounds:
                self._scheduler.start(seconds)
            self._scheduler.wait_until(seconds - _AHEAD)
            if sounds:
                self._scheduler.add(event)
                self._heard_until = max(self._heard_until, self._time + event[SPAN])
        if sounds:
            self._batch.append(event)

    def _flush(self) -> None:
        events = self._batch.copy()
        self._batch.clear()
        for connection in self._connections if events else ():
            if not connection.live and connection not in self._broken:
                try:
                    connection.output.send_all(events)
                except Exception as error:
                    self._drop(connection, error)

    def _finish(self, end: Exact, live_too: bool) -> None:
        self._flush()
        # Files first: a live output may wait for its sound to die away, and be interrupted while it does.
        for connection in sorted(self._connections, key=lambda connection: connection.live):
            if connection not in self._broken and (live_too or not connection.live):
                try:
                    connection.finish(Fraction(end, TICKS))
                except Exception as error:
                    self._drop(connection, error)

    def _drop(self, connection: Connection, error: Exception) -> None:
        self._broken.add(connection)
        self._live -= connection.live
        # A reader that closes the pipe, as `head` does, has simply had enough.
        if not (isinstance(error, BrokenPipeError) and connection.name == "-"):
            self._fail(explained(self._connections[connection], error))
