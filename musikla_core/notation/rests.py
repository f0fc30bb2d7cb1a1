"""Leaves out the rests that say nothing, where the lines of a staff are only our reading of a MIDI file or a take."""

from .model import Notation


def without_needless_rests(lines: list[list[Notation.Item]]) -> list[list[Notation.Item]]:
    """A rest that the lines of a bar share is printed once. Lines that someone wrote keep all of theirs."""
    notes = [tone.note for line in lines for item in line for tone in item.tones]
    if any(note.place or (note.has_details and "line" in note.marks) for note in notes):
        return lines
    printed = set()
    for line in lines:
        for at, item in enumerate(line):
            if not (item.tones or item.hidden or item.tuplet):
                line[at] = item._replace(hidden=(item.offset, item.length) in printed)
                printed.add((item.offset, item.length))
    return lines
