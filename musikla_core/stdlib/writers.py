"""The core's own outputs: the event log, and Musikla source."""

import json
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

from ..music.events import SPAN, START, Event, Note, Rest
from ..music.time import TICKS, from_seconds
from ..plugins.outputs import Output, Target
from ..syntax.transcribe import transcribe


class EventLog(Output):
    def __init__(self, target: Target) -> None:
        super().__init__(target)
        self._file = target.file

    def send_all(self, events: Sequence[Event]) -> None:
        self._file.write("".join([_line(event) for event in events if event.__class__ is not Rest]).encode())
        self._file.flush()


_quoted = lru_cache(maxsize=256)(json.dumps)


def _line(event: Event) -> str:
    time, duration, voice = float(event[START] / TICKS), float(event[SPAN] / TICKS), event.voice
    if event.__class__ is Note:  # by hand, as it takes a third of the time
        return (
            f'{{"type": "note", "time": {time}, "duration": {duration}, "pitch": {event.pitch:d}, '
            f'"velocity": {event.velocity:d}, "instrument": {voice.instrument:d}, "voice": {_quoted(voice.name)}'
        ) + (', "drums": true}\n' if voice.drums else "}\n")
    timing = {"time": time, "duration": duration} if duration else {"time": time}
    return json.dumps({"type": event.type, **timing, **event.fields(), "voice": voice.name}, default=_plain) + "\n"


def _plain(value: object) -> object:
    return float(value) if isinstance(value, Fraction) else str(value)


class SourceFile(Output):
    def __init__(self, target: Target) -> None:
        super().__init__(target)
        self._file = target.file
        self._events: list[Event] = []

    def send_all(self, events: Sequence[Event]) -> None:
        self._events += events

    def finish(self, duration: Fraction) -> None:
        code, left_out = transcribe(self._events, from_seconds(duration))
        self._file.write(f"{code}\n".encode())
        if left_out:
            self.target.warn(f"{self.target.name} leaves out events of these types: {', '.join(sorted(left_out))}")
