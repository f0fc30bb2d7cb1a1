"""An event's written time and marks. A kind of event from another plugin may use these names for fields of its own."""

from collections.abc import Mapping

from musikla_core import Event, Note, Written


def written_of(event: Event) -> Written | None:
    written = event.written
    return written if isinstance(written, Written) else None


def written_velocity(note: Note) -> int:
    written = written_of(note)
    return note.velocity if written is None or written.velocity is None else written.velocity


def marks_of(event: Event) -> Mapping[str, object]:
    marks = event.marks
    return marks if isinstance(marks, dict) else {}
