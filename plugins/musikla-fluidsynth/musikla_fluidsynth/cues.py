"""Events as the band takes them: plain values, which can wait in a file."""

from collections.abc import Sequence
from typing import Any

from musikla_core import Bend, Control, Event, Note

from .events import Sample, SoundfontLoad, SoundfontUnload
from .instruments import DRUM_BANK

#: A word for what to do, then what it is done with.
Cue = Sequence[Any]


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
