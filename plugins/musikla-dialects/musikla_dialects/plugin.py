"""The hooks. Each language is imported when a file needs it."""

from pathlib import Path

from musikla_core import Context, Music, Reader, hook


def _principal(context: Context, file: Path) -> Music:
    from .principal.program import read

    return read(context, file)


def _asl(file: Path) -> Music:
    from .asl.program import read

    return read(file)


def _mel(context: Context, file: Path) -> Music:
    from .mel import read

    return read(context, file)


@hook
def musikla_inputs() -> list[Reader]:
    return [
        Reader("principal", "Typed sequences and performances.", _principal, extensions=(".principal",)),
        Reader("asl", "Programs with solfège scores.", _asl, extensions=(".asl",)),
        Reader("mel", "Melodies in which each step follows from the last.", _mel, extensions=(".mel",)),
    ]
