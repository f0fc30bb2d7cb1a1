"""Ways into a part of a score."""

from collections.abc import Iterator, Mapping

from musikla_core import Note, Score


def items_of(part: Score.Part) -> Iterator[Score.Item]:
    return (item for staff in part.staves for measure in staff for line in measure.lines for item in line)


def marks_of(note: Note) -> Mapping[str, object]:
    """A subclass of Note may have a field of its own called `marks`."""
    return note.marks if isinstance(note.marks, dict) else {}
