"""A kind of event, and the function that makes it. Outputs that do not know it skip it."""

from musikla_core import Context, Event, Music, hook


class OldEventCue(Event):
    colour: str
    level: float = 1.0


def cue(context: Context, colour: str, level: float = 1.0) -> Music:
    """Turn the light to a colour, at this moment in the music.

    >>> C old_event_cue("red") D
    """
    return Music.from_events([OldEventCue(colour, level, voice=context.voice, place=context.place)])


@hook
def musikla_event_types() -> list[type[Event]]:
    return [OldEventCue]


@hook
def musikla_functions() -> dict[str, object]:
    return {"old_event_cue": cue}
