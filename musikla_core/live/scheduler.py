"""Hands events to live outputs at their own times, and leaves nothing sounding."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from heapq import heappop, heappush
from itertools import count
from typing import Any

from ..music.events import ALL_NOTES_OFF, ALL_SOUND_OFF, SOSTENUTO, SUSTAIN, Control, Event, Note, Rest
from ..music.ticks import TICKS
from ..plugins.outputs import LiveOutput
from .clock import Clock
from .parts import Sound

# At one instant a note ends before the next begins, and a pulse follows the event that may have set its tempo.
_RELEASE, _SEND, _PULSE = range(3)

#: Seconds between the first event being ready and its sounding, so that the notes of a first chord are all ready.
_LEAD_IN = 0.05
#: Seconds on either side of a note in which other work could hold it up.
_ELBOW_ROOM = 0.003
_SECONDS = 1 / TICKS


class _Line:
    """A live output, and what it has been left holding."""

    def __init__(self, output: LiveOutput, fail: Callable[[Exception], None]) -> None:
        self.output = output
        self.fail = fail
        self.broken = False
        self.sounding: dict[Sound, Event] = {}
        self.pedals: dict[tuple[str, int], Control] = {}

    def call(self, method: Callable[[Any], Any], argument: object) -> Any:
        try:
            return method(argument)
        except Exception as error:
            if not self.broken:
                self.broken = True
                self.silence()
                self.fail(error)
            return None

    def send(self, event: Event) -> None:
        if isinstance(event, Control):
            if event.control in (ALL_SOUND_OFF, ALL_NOTES_OFF):
                self.silence()
            elif event.control in (SUSTAIN, SOSTENUTO):
                self.pedals.pop((event.voice.name, event.control), None)
                if event.value:
                    self.pedals[event.voice.name, event.control] = event
        self.call(self.output.send, event)

    def silence(self) -> None:
        while self.sounding:
            self.call(self.output.release, self.sounding.popitem()[1])
        while self.pedals:
            self.call(self.output.send, self.pedals.popitem()[1].replace(value=0))


class Scheduler:
    """Every time is counted from one start, never from the event before, so lateness does not add up."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._started = False
        self._lines: list[_Line] = []
        self._due: list[tuple[float, int, int, _Line, Any]] = []
        self._lock = threading.Lock()
        #: Held while the outputs are being spoken to.
        self._speaking = threading.Lock()
        self._order = count()

    def connect(self, output: LiveOutput, fail: Callable[[Exception], None]) -> None:
        """`fail` is told, from the clock's thread, if the output breaks. The output then gets nothing more."""
        line = _Line(output, fail)
        self._lines.append(line)
        if self._started:
            self._push(self._clock.now(), _PULSE, line, None)

    def begin(self, sound: Sound) -> None:
        self._for_each_line(sound.start * _SECONDS, _SEND, sound)

    def change(self, sound: Sound) -> None:
        self._for_each_line((sound.start if sound.dropped else sound.end or 0) * _SECONDS, _RELEASE, sound)

    def _for_each_line(self, seconds: float, action: int, sound: Sound) -> None:
        for line in self._lines:
            self._push(seconds, action, line, sound)
        self._clock.wake()

    @property
    def is_started(self) -> bool:
        return self._started

    def start(self, seconds: float) -> None:
        """Set the clock going, just before this time in the piece. Later calls do nothing."""
        if not self._started:
            self._started = True
            for line in self._lines:
                self._push(seconds, _PULSE, line, None)
            self._clock.start(self._run, seconds - _LEAD_IN)

    def clear_of_notes(self, seconds: float) -> float:
        """This time, or a little later if something falls due around it: Python runs one thread at once."""
        with self._lock:
            near = [entry[0] for entry in self._due if abs(entry[0] - seconds) < _ELBOW_ROOM]
        return max(near) + _ELBOW_ROOM if near else seconds

    def wait_until(self, seconds: float) -> None:
        """Wait for a time in the piece, but no longer than some output is left to hear it."""
        while self._started and self._clock.now() < seconds and not all(line.broken for line in self._lines):
            self._clock.wait_until(min(seconds, self._clock.now() + 0.5))

    def stop(self, at: float | None = None) -> None:
        """Play on until a time, if one is given, and then release everything."""
        try:
            if at is not None:
                self.wait_until(at)
        finally:
            self._clock.stop()
            if self._started and at is not None and self._clock.now() >= at:
                self._run(at)  # what falls on the very end
            for line in self._lines:
                line.silence()
            self._lines.clear()
            self._due.clear()

    @contextmanager
    def hushed(self) -> Iterator[None]:
        """Release everything for a while. The pedals then go down again."""
        # This is for a signal handler, which may have interrupted the very code that the clock's thread is waiting for.
        if not self._speaking.acquire(timeout=1):
            yield
            return
        pedals = [(line, pedal) for line in self._lines for pedal in line.pedals.values()]
        try:
            for line in self._lines:
                line.silence()
            yield
            for line, pedal in pedals:
                line.send(pedal)
        finally:
            self._speaking.release()

    def _push(self, seconds: float, action: int, line: _Line, item: object) -> None:
        with self._lock:
            heappush(self._due, (seconds, action, next(self._order), line, item))

    def _run(self, now: float) -> float | None:
        while True:
            with self._lock:
                if not self._due or self._due[0][0] > now:
                    return self._due[0][0] if self._due else None
                seconds, action, _, line, item = heappop(self._due)
            if line.broken:
                continue
            with self._speaking:
                if action == _SEND:
                    self._send(line, item, now)
                elif action == _RELEASE:
                    if item in line.sounding:
                        line.call(line.output.release, line.sounding.pop(item))
                elif (again := line.call(line.output.pulse, seconds)) is not None:
                    self._push(max(again, seconds + 1e-4), _PULSE, line, None)

    def _send(self, line: _Line, sound: Sound, now: float) -> None:
        if sound.dropped:
            return
        event = sound.at(sound.start)
        start, end = event.seconds()
        if end <= now and sound.start < sound.written:
            end += now - start  # a grid moved it into the past, where it cannot sound
        line.send(event)
        if not line.broken and (end > start or isinstance(event, Note)) and not isinstance(event, Rest):
            line.sounding[sound] = event
            if sound.end is not None:
                self._push(end, _RELEASE, line, sound)
