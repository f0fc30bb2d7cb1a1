"""Short ways to write a tune, and to say what it plays."""

from pathlib import Path

import pytest
from musikla_abc.reading.file import read_file

from musikla_core import Note

NAMES = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"]


def tune(body, header="", key="C"):
    """A quarter note is the unit and lasts a second. A semicolon stands for a line's end."""
    return f"X:1;M:4/4;L:1/4;Q:1/4=60;{header + ';' if header else ''}K:{key};{body};".replace(";", "\n")


def music(text, warnings=None, **options):
    Path("tune.abc").write_text(text, encoding="utf-8")
    warnings = [] if warnings is None else warnings

    def warn(message, hint=None, place=None):
        warnings.append(f"{place}: {message}" if place else message)

    return read_file(Path("tune.abc"), options.get("tune"), True, warn)


def notes(text, **options):
    return [event for event in music(text, **options).events() if isinstance(event, Note)]


def pitches(text, **options):
    """Octave 4 is left out."""
    return " ".join(
        NAMES[note.pitch % 12] + str(note.pitch // 12 - 1).replace("4", "") for note in notes(text, **options)
    )


def rhythm(text):
    return " ".join(f"{NAMES[note.pitch % 12]}@{note.time}+{note.duration}" for note in notes(text))


def table(rows):
    cases = [[side.strip() for side in row.split("==>")] for row in rows.strip().splitlines()]
    return pytest.mark.parametrize(("text", "expected"), cases, ids=[text for text, _ in cases])
