"""What becomes of a part's notes in a repeat."""

from bisect import bisect_left
from collections.abc import Sequence

from ..music.events import Note
from ..music.lyrics import sung_mark, verse_mark, verses_of
from ..music.written import marked, unmarked
from .as_written import WrittenEvents
from .quantize import PlacedNote
from .repeats import Form, Passes


def without_later_passes(placed: Sequence[PlacedNote], form: Form, written: WrittenEvents) -> list[PlacedNote]:
    """Of those, only the end of a note that is tied into an ending is printed."""
    notes = []
    printed = {(start, note.pitch): written.heard(note) for start, _, note in placed}
    for start, end, note in placed:
        if not (gap := form.gap_at(start)):
            notes.append(PlacedNote(start, end, note))
            continue
        written.again.setdefault(id(printed[form.printed_position(start), note.pitch]), []).append(written.heard(note))
        if end > gap[1]:
            notes.append(PlacedNote(gap[1], end, written.in_place_of(note, marked(note, tied_over=True))))
    return notes


def with_verses_in_turn(notes: list[PlacedNote], repeats: Sequence[Passes], written: WrittenEvents) -> list[PlacedNote]:
    """In repeats that are written out, each pass has only its own verse, unless that would leave one unprinted."""
    sung = sorted((each.start, at) for at, each in enumerate(notes) if each.note.has_details and verses_of(each.note))
    for passes in repeats if sung else ():
        first, last = (bisect_left(sung, (edge, 0)) for edge in passes.span)
        inside = [at for _, at in sung[first:last]]
        if all(max(verses_of(notes[at].note), default=0) <= len(passes.bodies) for at in inside):
            for at in inside:
                note = notes[at].note
                notes[at] = notes[at]._replace(note=written.in_place_of(note, _with_sung_verse(note)))
    return notes


def _with_sung_verse(note: Note) -> Note:
    text = sung_mark(note)
    for verse in verses_of(note):
        note = unmarked(note, verse_mark(verse))
    return note if text is None else marked(note, lyric=text)
