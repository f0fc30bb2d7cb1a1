"""Loudness: the names of the dynamics, and the velocity of notes and samples."""

from math import log10

from .details import NO_DETAILS
from .events import AnyEvent, Event, Note, details_of, marks_of, with_details
from .ticks import Number

DYNAMICS = {"ppp": 16, "pp": 33, "p": 49, "mp": 64, "mf": 80, "f": 96, "ff": 112, "fff": 127}


#: The marks that make a note louder, and by how much.
ACCENTS, _ACCENT = ("accent", "marcato", "sforzando"), 20


def velocity_of(event: Event) -> int:
    return event.velocity if isinstance(event, Note) else event.voice.velocity


def with_velocity(event: Event, velocity: int) -> Event:
    """What is no note, such as a sample, has the velocity of its voice."""
    if not isinstance(event, Note):
        return event.replace(voice=event.voice.replace(velocity=velocity))
    details = details_of(event)
    note = with_details(event.replace(velocity=velocity), details and details._replace(velocity=None))
    if (
        details
        and details.velocity is not None
        and details.velocity <= event.velocity
        and any(map(marks_of(event).get, ACCENTS))
    ):
        return accented(_with_gain(note, -_gain_past_loudest(details.velocity)))  # it stands out from the new level
    return note


def accented(event: AnyEvent) -> AnyEvent:
    """Louder, though written as loud as before."""
    before = velocity_of(event)
    if not before:
        return event
    details, louder = details_of(event) or NO_DETAILS, min(before + _ACCENT, 127)
    if isinstance(event, Note):
        written = before if details.velocity is None else details.velocity
        event = with_details(event.replace(velocity=louder), details._replace(velocity=written))
    else:
        event = event.replace(voice=event.voice.replace(velocity=louder))
    return _with_gain(event, _gain_past_loudest(before))


def _gain_past_loudest(velocity: int) -> float:
    """In decibels, for the part of an accent that a velocity cannot hold. Amplitude goes as velocity squared."""
    return round(40 * log10(max(velocity + _ACCENT, 127) / 127), 2)


def _with_gain(event: AnyEvent, decibels: float) -> AnyEvent:
    details = details_of(event) or NO_DETAILS
    sound = dict(details.sound)
    if not decibels or not isinstance(gain := sound.pop("gain", 0), Number):
        return event
    if total := round(gain + decibels, 6):
        sound["gain"] = total
    return with_details(event, details._replace(sound=tuple(sorted(sound.items()))))
