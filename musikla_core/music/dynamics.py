"""Loudness: the names of the dynamics, and the velocity of notes and samples."""

from .events import Event, Note, details_of, with_details

DYNAMICS = {"ppp": 16, "pp": 33, "p": 49, "mp": 64, "mf": 80, "f": 96, "ff": 112, "fff": 127}


def velocity_of(event: Event) -> int:
    return event.velocity if isinstance(event, Note) else event.voice.velocity


def with_velocity(event: Event, velocity: int) -> Event:
    """What is no note, such as a sample, has the velocity of its voice."""
    if not isinstance(event, Note):
        return event.replace(voice=event.voice.replace(velocity=velocity))
    details = details_of(event)
    return with_details(event.replace(velocity=velocity), details and details._replace(velocity=None))
