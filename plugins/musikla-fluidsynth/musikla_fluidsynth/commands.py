"""Turns events into commands for the synthesizer. They are plain values, so they can be stored in a file."""

import json
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any

from musikla_core import Bend, Control, Event, Note

from .events import Sample, SoundfontLoad, SoundfontUnload
from .instruments import DRUM_BANK

#: The name of an action, such as "note", followed by its arguments.
SynthCommand = Sequence[Any]
#: The start frame, the end frame and the command.
TimedCommand = tuple[int, int, SynthCommand]


def command_for(event: Event) -> SynthCommand | None:
    """The command for an event, or None if the event makes no difference to the sound."""
    voice = event.voice
    if isinstance(event, Note):
        if not event.velocity:
            return None
        bank = DRUM_BANK if voice.drums else voice.bank
        return "note", voice.name, voice.soundfont, bank, voice.instrument - 1, event.pitch, event.velocity
    if isinstance(event, Control):
        return "control", voice.name, event.control, event.value
    if isinstance(event, Bend):
        return "bend", voice.name, float(event.semitones)
    if isinstance(event, Sample):
        return ("sample", voice.name, event.file, voice.velocity) if voice.velocity and event.duration else None
    if isinstance(event, SoundfontLoad):
        return "sfload", event.file
    if isinstance(event, SoundfontUnload):
        return "sfunload", event.file
    return None


class CommandQueue:
    """Stores a piece's commands until it is rendered. They go to a file, so memory does not grow with the piece."""

    def __init__(self, file: IO[bytes], rate: int) -> None:
        self._file = file
        self._rate = rate

    def add(self, events: Iterable[Event]) -> list[SynthCommand]:
        rows: list[TimedCommand] = []
        for event in events:
            if command := command_for(event):
                start, end = event.seconds()
                rows.append((round(start * self._rate), round(end * self._rate), command))
        if rows:
            self._file.write(json.dumps(rows).encode() + b"\n")
        return [command for _, _, command in rows]

    def __iter__(self) -> Iterator[TimedCommand]:
        self._file.seek(0)
        for line in self._file:
            yield from json.loads(line)
