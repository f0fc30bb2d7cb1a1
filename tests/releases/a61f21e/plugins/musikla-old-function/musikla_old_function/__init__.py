"""A function. Its annotations check the arguments, and its docstring is what `musikla doc` shows."""

from musikla_core import Music, MusiklaError, Note, hook


def echo(music: Music, times: int = 2) -> Music:
    """The music, and then again, each time half as loud.

    >>> old_function_echo(C E G; 3)
    """
    if times < 0:
        raise MusiklaError("the number of echoes cannot be negative")
    if times == 0:
        return music
    softer = (
        event.replace(velocity=event.velocity // 2) if isinstance(event, Note) else event for event in music.events()
    )
    return music & echo(Music.from_events(softer), times - 1)


@hook
def musikla_functions() -> dict[str, object]:
    return {"old_function_echo": echo}
