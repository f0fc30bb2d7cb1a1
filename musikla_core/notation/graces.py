"""Grace notes: which note each leads to, and how it looks."""

from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby

from ..music.events import Note, marks_of, start_of
from ..music.pitch import LETTERS, Key, alteration_of, letter_of, octave_of
from ..music.spans import line_of
from ..music.ticks import Exact
from ..music.written import written_times
from .as_written import WrittenEvents
from .microtones import quarter_of, with_room
from .model import Notation
from .percussion import drum_place
from .spelling import spelling_in


def leading_to(written: WrittenEvents) -> dict[int, list[Note]]:
    """By the identity of a note as it sounds, the grace notes before it. Those that end a voice go to its last note."""
    lines: dict[object, list[Note]] = {}
    for event in written.events if written.graces else ():
        if isinstance(event, Note):
            for key in (line_of(event), event.voice.name):
                lines.setdefault(key, []).append(written.heard(event))
    for notes in lines.values():
        notes.sort(key=start_of)
    found: dict[int, list[Note]] = {}
    for grace in written.graces:
        notes, time = lines.get(line_of(grace)) or lines[grace.voice.name], start_of(written.heard(grace))
        first = min(bisect_left(notes, time, key=start_of), len(notes) - 1)
        # Where two hands share a voice, the other may strike a note while the grace notes are played.
        near = [note for note in notes[first : first + 16] if _waits_at(note, time)]
        main = min(near, key=lambda note: (start_of(note), abs(note.pitch - grace.pitch)), default=notes[first])
        found.setdefault(id(main), []).append(grace)
    return found


def _waits_at(note: Note, time: Exact) -> bool:
    start = written_times(note)[0]
    return start <= time < start_of(note)


def grace_items(notes: Sequence[Note], offset: Fraction, key: Key) -> list[Notation.Item]:
    """One is an eighth with a stroke, and several are sixteenths under a beam."""
    chords = [list(chord) for _, chord in groupby(sorted(notes, key=start_of), key=start_of)]
    items = []
    for at, chord in enumerate(chords):
        is_alone = len(chords) == 1
        items.append(
            Notation.Item(
                offset,
                Fraction(0),
                Fraction(1, 8 if is_alone else 16),
                tones=[_tone(note, key) for note in sorted(chord, key=lambda note: note.pitch)],
                beam=None if is_alone else "begin" if not at else "end" if chord is chords[-1] else "continue",
                is_slashed=is_alone and marks_of(chord[0]).get("grace") != "appoggiatura",
            )
        )
    return items


def _tone(note: Note, key: Key) -> Notation.Tone:
    spelling = with_room(spelling_in(note, key), quarter := quarter_of(note))
    place = LETTERS[letter_of(spelling)], alteration_of(spelling), octave_of(note.pitch, spelling)
    return Notation.Tone(
        note, *place, False, False, False, drum_place(note.pitch) if note.voice.drums else None, quarter
    )


def add_accidentals(lines: Sequence[Sequence[Notation.Item]], key: Key) -> None:
    """For the grace notes of a bar, and for the notes whose pitch those would put in doubt."""
    in_force: dict[tuple[str, int], float] = {}
    for item in sorted((item for line in lines for item in line), key=lambda item: item.offset):
        for each in (*item.graces, item):
            for at, tone in enumerate(each.tones):
                place, usual = (tone.letter, tone.octave), key.alteration(LETTERS.index(tone.letter))
                if tone.exact_alteration != in_force.get(place, usual) and not (tone.tied_from or tone.drum):
                    assert isinstance(each.tones, list)
                    each.tones[at] = tone._replace(shows_accidental=True)
                    in_force[place] = tone.exact_alteration
