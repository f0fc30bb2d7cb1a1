"""Collects what a program's scores play. It becomes music only when the program has ended."""

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from musikla_core import Key, Music, Place, Voice

from ..common import PendingNote, Piece
from .notes import WHOLE, Armor, Solfa, sharps_of


class Element(NamedTuple):
    """A note, a chord or a rest."""

    notes: list[Solfa]
    ticks: int
    tied: bool
    place: Place


class Heading(NamedTuple):
    """The settings for one playing of a score."""

    number: int
    beats: int
    beat_unit: int
    ticks_a_minute: int
    transport: int
    armor: Armor


@dataclass(slots=True)
class Line:
    """One voice of a score, and the notes that it has played."""

    heading: Heading
    name: str
    instrument: int
    elements: list[Element]
    bars: int = 0


class PlayedScores:
    """Everything that the program's scores have played so far."""

    def __init__(self) -> None:
        #: They follow one another, and the lines of each sound together.
        self.sections: list[list[Line]] = []
        self.scores = self.notes = 0

    def music(self) -> Music:
        piece, time = Piece(), Fraction(0)
        for lines in self.sections:
            time = max([_play(line, time, piece) for line in lines])
        return piece.music()


def _play(line: Line, time: Fraction, piece: Piece) -> Fraction:
    heading = line.heading
    written = sharps_of(heading.armor)
    sharps = (written + 7 * heading.transport + 5) % 12 - 5 if heading.transport % 12 else written
    voice = _voice(line.name, line.instrument, heading.beats, heading.beat_unit, heading.ticks_a_minute, sharps)
    tied: dict[int | None, PendingNote] = {}
    for element in line.elements:
        length, held, tied = Fraction(60 * element.ticks, heading.ticks_a_minute), tied, {}
        for note in element.notes:
            pitch, spelling = note.pitched(heading.armor, heading.transport, sharps - written)
            if pending := held.pop(pitch, None):
                piece.lengthen(pending, length)
            else:
                pending = piece.add(PendingNote(time, length, pitch, voice, element.place, spelling))
            if element.tied:
                tied[pitch] = pending
        time += length
    return time


@lru_cache(maxsize=256)
def _voice(name: str, instrument: int, beats: int, beat_unit: int, ticks_a_minute: int, sharps: int) -> Voice:
    voice = Voice(name=name, instrument=instrument, beats=beats, beat_unit=beat_unit, key=Key(sharps))
    return voice.replace(tempo=Fraction(ticks_a_minute, WHOLE) / voice.beat)
