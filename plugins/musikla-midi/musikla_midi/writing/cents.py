"""A note's cents, which MIDI can give only by bending a whole channel."""

from musikla_core import Note

from ..standard import WIDEST_BEND


def cents_of(note: Note) -> float:
    # A subclass of Note may have a field of its own called `cents`.
    return float(note.cents) if note.has_details and type(note).cents is Note.cents else 0.0


def key_and_detune(note: Note) -> tuple[int, float]:
    """The key to strike, and the semitones to bend it by. Past a semitone, a nearer key sounds better."""
    if not (note.has_details and (cents := cents_of(note))):
        return note.pitch, 0.0
    key = note.pitch
    if abs(cents) >= 100 and not note.voice.drums:
        key = min(max(key + round(cents / 100), 0), 127)
    return key, max(-WIDEST_BEND, min(round(cents / 100 + note.pitch - key, 4), WIDEST_BEND))
