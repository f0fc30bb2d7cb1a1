"""An event of our own, and the function that makes it."""

import json

from musikla_core import Context, Event, Music, MusiklaError


class Light(Event):
    """Sets a lamp to a level from 0 to 1."""

    lamp: str
    level: float = 1.0

    def code(self) -> str:
        return f"light({json.dumps(self.lamp, ensure_ascii=False)}, {self.level:f})"


def light(context: Context, lamp: str, level: float = 1.0) -> Music:
    """Set a lamp to a level from 0 to 1, at this moment in the music.

    >>> light("stage") C D light("stage", 0)
    """
    if not 0 <= level <= 1:
        raise MusiklaError(f"a lamp's level is from 0 to 1, not {level}")
    return Music.from_events([Light(lamp, float(level), voice=context.voice, place=context.place)])
