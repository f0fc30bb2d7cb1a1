"""Reads files of MIDI pitches, such as `60 64 67`, as quarter notes."""

import re
from pathlib import Path

from musikla_core import Music, MusiklaError, Note, Place, Reader, hook, read_source


def read_pitches(file: Path) -> Music:
    source = read_source(file)
    notes = []
    for beat, word in enumerate(re.finditer(r"\S+", source.text)):
        place = Place(source, word.start(), word.end())
        if not re.fullmatch(r"[0-9]{1,3}", word[0]) or int(word[0]) > 127:
            raise MusiklaError("this is not a pitch", place, hint="a pitch is from 0 to 127")
        notes.append(Note(int(word[0]), time=beat, duration=1, place=place))
    return Music.from_events(notes)


@hook
def musikla_inputs() -> list[Reader]:
    return [Reader("old_input", "A row of MIDI pitches.", read_pitches, extensions=(".old_input",))]
