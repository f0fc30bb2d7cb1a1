"""How ornaments, grace notes and strummed chords are played. The written note stays where it was."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import cycle, islice

from .details import NO_DETAILS
from .errors import MusiklaError
from .events import Event, Note, details_of, end_of, marks_of, placed, ring_of, span_of, start_of
from .pitch import FIFTHS, SEMITONES, letter_of, octave_of, readable
from .ticks import MAX_AT_ONCE, Exact, scaled
from .voice import Voice, ticks_of
from .written import marked, performed

#: Steps of the key from the note. A trill goes on alternating, and the others end on a long last note.
ORNAMENTS = {
    "trill": (0, 1),
    "mordent": (0, -1, 0),
    "inverted_mordent": (0, 1, 0),
    "turn": (1, 0, -1, 0),
    "inverted_turn": (-1, 0, 1, 0),
}


def _thirty_second(voice: Voice) -> Exact:
    """A fermata makes a trill longer, and no slower."""
    return ticks_of(Fraction(1, 32) / voice.hold, voice)


def is_printed(event: Event) -> bool:
    return (details_of(event) or NO_DETAILS).printed


def is_main_note(event: Event) -> bool:
    """A note that is printed at full size."""
    return isinstance(event, Note) and is_printed(event) and not marks_of(event).get("grace")


def _neighbour(note: Note, step: int) -> Note:
    """A tone or a semitone away, on the next letter. A drum has none, so its trill is a roll."""
    if not step or note.voice.drums:
        return note
    octaves, letter = divmod(letter_of(note.spelling) + step, 7)
    natural = 12 * (octave_of(note.pitch, note.spelling) + octaves + 1) + SEMITONES[letter]
    in_key = natural + note.voice.key.alteration(letter)
    pitch = note.pitch + step * min(max((in_key - note.pitch) * step, 1), 2)
    if not 0 <= pitch <= 127:
        return note
    spelling = readable(FIFTHS[letter] + 7 * (pitch - natural))
    return note.replace(pitch=pitch, spelling=spelling, follows_key=note.follows_key and pitch == in_key)


def ornamented(note: Note, name: str) -> list[Note]:
    """The notes that are played. A note that is too short for 32nds has the ornament faster."""
    steps, note = ORNAMENTS[name], marked(note, **{name: True})
    start, span = start_of(note), span_of(note) - ring_of(note)
    if not span:
        return [note]
    each = min(_thirty_second(note.voice), scaled(span, Fraction(1, len(steps))))
    count = int(span // each) if name == "trill" else len(steps)
    if count > MAX_AT_ONCE:
        raise MusiklaError(f"this trill would have more than {MAX_AT_ONCE:,} notes", note.place)
    tones = {step: _neighbour(note, step) for step in steps}
    unprinted = (details_of(note) or NO_DETAILS)._replace(length=None, offset=0, printed=False)
    played = []
    for at, step in enumerate(islice(cycle(steps), count)):
        begin = start + at * each
        end = begin + each if at + 1 < count else end_of(note)
        is_written = at == steps.index(0)
        played.append(performed(note, begin, end) if is_written else placed(tones[step], begin, end - begin, unprinted))
    return played


def grace_length(count: int, notes: Iterable[Event]) -> Exact:
    """Of each of so many grace notes, which take at most half of the shortest of these notes."""
    return min(min(_thirty_second(note.voice), scaled(span_of(note), Fraction(1, 2 * count))) for note in notes)


def graces_at(chords: Sequence[Sequence[Note]], start: Exact, length: Exact) -> list[Note]:
    """Grace notes, one chord after another."""
    graces = []
    for at, chord in enumerate(chords):
        for note in chord:
            details = (details_of(note) or NO_DETAILS)._replace(length=None, offset=0)
            note = placed(note, start + at * length, length, details)
            graces.append(note if marks_of(note).get("grace") else marked(note, grace=True))
    return graces


def strummed(chord: Sequence[Note], ticks: Exact) -> list[Note]:
    """From the bottom up. A chord that is too short for that is strummed faster."""
    gap = min(ticks, scaled(min(map(span_of, chord)), Fraction(1, len(chord))))
    notes = sorted(chord, key=lambda note: note.pitch)
    return [performed(note, start_of(note) + at * gap, end_of(note)) for at, note in enumerate(notes)]
