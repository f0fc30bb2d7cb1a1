"""Instruments that are written at another pitch than they sound."""

from collections.abc import Sequence
from typing import NamedTuple

from ..music.events import Note
from ..music.pitch import Key, readable
from .spelling import spelling_in


class Transposition(NamedTuple):
    """How far above its sound a part is written: in letters, in semitones, and on the line of fifths."""

    letters: int = 0
    semitones: int = 0
    fifths: int = 0

    def fifths_in(self, key: Key) -> int:
        """A key of more than six sharps is written in flats."""
        return self.fifths - 12 * (self.fifths > 0 and key.sharps + self.fifths > 6)

    def key(self, key: Key) -> Key:
        return key._replace(sharps=key.sharps + self.fifths_in(key))

    def note(self, note: Note, key: Key) -> Note:
        """From a note in this key at concert pitch."""
        spelling = readable(spelling_in(note, key) + self.fifths_in(key))
        return note.replace(pitch=note.pitch + self.semitones, spelling=spelling, follows_key=True)


CONCERT_PITCH = Transposition()
_IN_B_FLAT, _IN_F = Transposition(1, 2, 2), Transposition(4, 7, 1)
#: By General MIDI instrument. Guitars and basses have a clef with an 8 instead.
_TRANSPOSITIONS = {
    **dict.fromkeys((57, 60, 65, 72), _IN_B_FLAT),  # trumpets, soprano saxophone, clarinet
    **dict.fromkeys((61, 70), _IN_F),  # horn, cor anglais
    66: Transposition(5, 9, 3),  # alto saxophone
    67: Transposition(8, 14, 2),  # tenor saxophone
    68: Transposition(12, 21, 3),  # baritone saxophone
    **dict.fromkeys((9, 14, 73), Transposition(-7, -12)),  # celesta, xylophone, piccolo
    10: Transposition(-14, -24),  # glockenspiel
}


def transposition_of(notes: Sequence[Note]) -> Transposition:
    """A part stays at concert pitch if its instruments disagree, or if it could not be written otherwise."""
    first, *others = {
        CONCERT_PITCH if note.voice.drums or note.voice.patch else _TRANSPOSITIONS.get(note.instrument, CONCERT_PITCH)
        for note in notes
    }
    fits = all(0 <= note.pitch + first.semitones <= 127 for note in notes)
    return first if fits and not others else CONCERT_PITCH


def instrument_key(transposition: Transposition) -> str:
    """Such as " in F", to follow a part's name."""
    return {0: "", 1: " in F", 2: " in B♭", 3: " in E♭"}[transposition.fifths]
