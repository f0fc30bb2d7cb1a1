"""The core's own outputs: the event log, and Musikla source."""

import json
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

from ..music.events import Event, Note, details_of, span_of, start_of
from ..music.signals import Signal
from ..music.signs import SILENT
from ..music.ticks import TICKS, from_seconds
from ..plugins.outputs import Output, Target
from ..syntax.transcribe import transcribe


class EventLog(Output):
    """Writes each event as a line of JSON."""

    def __init__(self, target: Target) -> None:
        super().__init__(target)
        self._file = target.file

    def send_all(self, events: Sequence[Event]) -> None:
        self._file.write("".join([_line(event) for event in events if not isinstance(event, SILENT)]).encode())
        self._file.flush()


_quoted = lru_cache(maxsize=256)(json.dumps)


def _line(event: Event) -> str:
    time, duration, voice = float(start_of(event) / TICKS), float(span_of(event) / TICKS), event.voice
    details = details_of(event)
    if event.__class__ is Note and not (details or voice.patch):  # by hand, as it takes a third of the time
        return (
            f'{{"type": "note", "time": {time}, "duration": {duration}, "pitch": {event.pitch:d}, '
            f'"velocity": {event.velocity:d}, "instrument": {voice.instrument:d}, "voice": {_quoted(voice.name)}'
        ) + (', "drums": true}\n' if voice.drums else "}\n")
    timing = {"time": time, "duration": duration} if duration else {"time": time}
    line = {"type": event.type, **timing, **event.fields(), "voice": voice.name}
    if voice.patch and isinstance(event, Note):
        line.setdefault("patch", {"name": voice.patch.name, **dict(voice.patch.arguments)})
    if details:
        effects = [{"name": effect.name, **dict(effect.arguments)} for effect in details.effects]
        for name, value in (("sound", dict(details.sound)), ("cents", details.cents), ("effects", effects)):
            if value:
                line.setdefault(name, value)
    return json.dumps(line, default=_plain) + "\n"


def _plain(value: object) -> object:
    if isinstance(value, Signal):
        return {name: part for name, part in vars(value).items() if part or name in ("low", "high")}
    return float(value) if isinstance(value, Fraction) else str(value)


class SourceFile(Output):
    """Writes the piece as a program."""

    def __init__(self, target: Target) -> None:
        super().__init__(target)
        self._file = target.file
        self._events: list[Event] = []

    def send_all(self, events: Sequence[Event]) -> None:
        self._events += events

    def finish(self, duration: Fraction) -> None:
        if self.target.options["tidy"]:
            self._write_tidily(duration)
            return
        code, left_out = transcribe(self._events, from_seconds(duration))
        self._file.write(f"{code}\n".encode())
        if left_out:
            self.target.warn(f"{self.target.name} leaves out events of these types: {', '.join(sorted(left_out))}")

    def _write_tidily(self, duration: Fraction) -> None:
        from ..tidy.program import tidy_source  # only a run that asks for it pays for this import

        code, left_out = tidy_source(self._events, duration)
        self._file.write(f"{code}\n".encode())
        if left_out:
            hint = "it has only what a score shows; without --tidy, the source is exact"
            self.target.warn(f"{self.target.name} leaves out {', '.join(left_out)}", hint)
