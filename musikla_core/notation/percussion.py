"""The drum staff: where each drum stands, and how long its notes are written."""

from collections.abc import Sequence
from itertools import groupby, zip_longest

from ..music.events import Note, marks_of
from .layout import Chord
from .metre import Pulse
from .quantize import PlacedNote
from .timeline import BarSpan, bar_at

_FEET = (35, 36, 44)
_PLACES = {
    "E4 normal": (35,), "F4 normal": (36,), "D4 x": (44,), "C5 normal": (38, 40), "C5 x": (37,), "B4 x": (39,),
    "G4 normal": (41,), "A4 normal": (43,), "B4 normal": (45,), "D5 normal": (47,), "E5 normal": (48,),
    "F5 normal": (50,), "G5 x": (42,), "G5 circle-x": (46,), "F5 x": (51, 59), "F5 diamond": (53,), "A5 x": (49,),
    "B5 x": (57, 55), "B5 circle-x": (52,), "E5 triangle": (56,), "B4 diamond": (54,), "D5 triangle": (75, 76),
    "B4 triangle": (77,), "A5 triangle": (80, 81), "D5 x": (69, 70),
}  # fmt: skip
_PLACE_OF = {pitch: place for place, pitches in _PLACES.items() for pitch in pitches}
_FOR_THE_REST = ("E5", "D5", "C5", "A4", "G4")


def drum_place(pitch: int) -> tuple[str, int, str]:
    place = _PLACE_OF.get(pitch) or f"{_FOR_THE_REST[pitch % len(_FOR_THE_REST)]} diamond"
    return place[0], int(place[1]), place[3:]


def is_roll(note: Note) -> bool:
    """Unlike a stroke, it has a length."""
    return note.has_details and bool(marks_of(note).get("trill"))


def drum_lines(placed: Sequence[PlacedNote], bars: Sequence[BarSpan]) -> list[list[Chord]]:
    """Hands above and feet below. A drum has no length, so each hit is written to the next, or to its beat's end."""
    starts = [bar.start for bar in bars]
    lines = []
    for feet in (False, True):
        own = sorted((each for each in placed if (each.note.pitch in _FEET) == feet), key=lambda each: each.start)
        hits = [(start, list(group)) for start, group in groupby(own, key=lambda each: each.start)]
        line = []
        for (start, notes), following in zip_longest(hits, hits[1:]):
            bar = bars[bar_at(starts, start)]
            end = min(bar.downbeat + Pulse.of(bar.metre).beat_around(start - bar.downbeat)[1], bar.end)
            end = max([end, *(each.end for each in notes if is_roll(each.note))])
            end = min(end, following[0]) if following else end
            once = {each.note.pitch: each._replace(end=end) for each in notes}
            line.append(Chord(start, end, [once[pitch] for pitch in sorted(once)]))
        lines.append(line)
    return [line for line in lines if line]
