"""Which ABC voices a score needs, and what each of them carries."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from musikla_core import INSTRUMENTS, Score, Voice

from .spans import Line, hairpin_signs


class StaffLine(NamedTuple):
    """One line of one staff."""

    part: Score.Part
    staff: int
    line: int
    items: Line
    #: Empty if it is a further line of the player before.
    name: str
    #: It has the staff's chord symbols and directions.
    has_words: bool
    swing_words: Sequence[tuple[int, Fraction, str]]
    #: The part's, by the identity of an item.
    hairpins: Mapping[int, str]


def staff_lines(score: Score) -> Iterator[StaffLine]:
    for part, swing_words in zip(score.parts, score.printed_words(), strict=True):
        hairpins = hairpin_signs(part, score.bars)
        for staff, measures in enumerate(part.staves):
            lines = _lines(score.bars, measures)
            names = _names(lines) or [part.name * (not staff and (len(score.parts) > 1 or part.voice != "default"))]
            cues = _cues(score.bars, measures)
            for line, items in enumerate([*lines, cues] if cues else lines):
                name, has_words = names[line] if line < len(names) else "", line == (len(lines) if cues else 0)
                yield StaffLine(
                    part, staff, line, items, name, has_words, [] if staff or line else swing_words, hairpins
                )


def _lines(bars: Sequence[Score.Bar], measures: Sequence[Score.Measure]) -> list[Line]:
    return [
        [
            measure.lines[line] if line < len(measure.lines) else [_nothing(Fraction(0), bar.length)]
            for bar, measure in zip(bars, measures, strict=True)
        ]
        for line in range(max(len(measure.lines) for measure in measures))
    ]


def _names(lines: Sequence[Line]) -> list[str]:
    """If several players share the staff, that of each line."""
    voices = [
        next((item.tones[0].note.voice for items in line for item in items if item.tones), None) for line in lines
    ]
    names = [_name(voice) if voice else "" for voice in voices]
    return [name * (not at or name != names[0]) for at, name in enumerate(names)] if len({*names} - {""}) > 1 else []


def _name(voice: Voice) -> str:
    usual = "piano" if voice.instrument == 1 else INSTRUMENTS[voice.instrument - 1]
    name = (usual if voice.name == "default" else voice.name).replace("_", " ")
    return name[:1].upper() + name[1:]


def _cues(bars: Sequence[Score.Bar], measures: Sequence[Score.Measure]) -> Line | None:
    """A line of invisible rests, if a chord symbol or a direction comes in the middle of a note of the top line."""
    moments = [
        {*(c.offset for c in each.chords), *(offset for offset, text in each.words if text)} for each in measures
    ]
    if all(
        not offsets or offsets <= {bar.length, *(item.offset for item in measure.lines[0])}
        for bar, measure, offsets in zip(bars, measures, moments, strict=True)
    ):
        return None
    edges = (sorted({Fraction(0), *offsets, bar.length}) for bar, offsets in zip(bars, moments, strict=True))
    return [[_nothing(start, end - start) for start, end in pairwise(own)] for own in edges]


def _nothing(offset: Fraction, length: Fraction) -> Score.Item:
    return Score.Item(offset, length, Fraction(1), fills_bar=True, hidden=True)
