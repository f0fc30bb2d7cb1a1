"""Events as the band takes them: plain values, which can wait in a file."""

import json
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any

from musikla_core import Bend, Control, Event, Note

from .events import Sample, SoundfontLoad, SoundfontUnload
from .instruments import DRUM_BANK

#: A word for what to do, then what it is done with.
Cue = Sequence[Any]
#: A cue, after the frames on which it starts and ends.
TimedCue = tuple[int, int, Cue]


def cue_for(event: Event) -> Cue | None:
    """None for an event that makes no difference to the sound."""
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


class CueSheet:
    """The cues of a piece, until it is whole. They are kept in a file, so that memory does not grow with the piece."""

    def __init__(self, file: IO[bytes], rate: int) -> None:
        self._file = file
        self._rate = rate

    def add(self, events: Iterable[Event]) -> list[Cue]:
        rows: list[TimedCue] = []
        for event in events:
            if cue := cue_for(event):
                start, end = event.seconds()
                rows.append((round(start * self._rate), round(end * self._rate), cue))
        if rows:
            self._file.write(json.dumps(rows).encode() + b"\n")
        return [cue for _, _, cue in rows]

    def __iter__(self) -> Iterator[TimedCue]:
        self._file.seek(0)
        for line in self._file:
            yield from json.loads(line)
