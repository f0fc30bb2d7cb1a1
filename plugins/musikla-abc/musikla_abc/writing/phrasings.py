"""Works out the `%%musikla` settings with which the written notes of a line sound as they should."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import ceil

from musikla_core import Note, Score

from ..phrasing import FINEST, LONGEST, PLAIN, STRAIGHT, Phrasing, swing_delay
from .details import marks_of, written_of

#: Seconds by which a humanized note's end may be moved, to give it a plain share.
_LOOSE = 0.02


@dataclass(slots=True)
class _WrittenNote:
    """A note with all that is tied to it."""

    note: Note
    #: Its first item: the index of the bar, and the offset.
    bar: int
    start: Fraction
    length: Fraction = Fraction(0)
    #: The offset in its last bar, or 0 at the bar line.
    end: Fraction = Fraction(0)
    has_dot: bool = False


def phrasings(bars: Sequence[Score.Bar], line: Sequence[Sequence[Score.Item]]) -> dict[tuple[int, Fraction], Phrasing]:
    """By bar and offset, the settings for each item that begins a note. Empty if the line is plain.

    They are the nearest that the directive can give. The caller must check that they are near enough.
    """
    if not any(written_of(tone.note) or marks_of(tone.note) for _, _, tone in _tones(line)):
        return {}
    notes = _written_notes(bars, line)
    # The share of the first dot is set from the start, so that it needs no remark among the notes.
    phrasing = next((_fitted(PLAIN, written) for written in notes if written.has_dot), PLAIN)
    found = {}
    for written in notes:
        phrasing = found[written.bar, written.start] = _fitted(phrasing, written)
    return found


def _written_notes(bars: Sequence[Score.Bar], line: Sequence[Sequence[Score.Item]]) -> list[_WrittenNote]:
    notes: list[_WrittenNote] = []
    latest: dict[int, _WrittenNote] = {}
    for at, item, tone in _tones(line):
        if not tone.tied_from:
            notes.append(_WrittenNote(tone.note, at, item.offset))
            latest[tone.note.pitch] = notes[-1]
        written = latest[tone.note.pitch]
        written.length += item.length
        written.end = (item.offset + item.length) % bars[at].length
        written.has_dot = "staccato" in item.articulations
    return notes


def _tones(line: Sequence[Sequence[Score.Item]]) -> Iterator[tuple[int, Score.Item, Score.Tone]]:
    return ((at, item, tone) for at, items in enumerate(line) for item in items for tone in item.tones)


def _fitted(phrasing: Phrasing, written: _WrittenNote) -> Phrasing:
    note, swing = written.note, _swing(written)
    if note.voice.drums:  # a drum has no length to shorten
        return phrasing._replace(swing=swing)
    share = Fraction(1)
    delay = swing_delay(written.start, swing)
    room = written.length + swing_delay(written.end, swing) - delay
    page = written_of(note)
    if page and (seconds := note.duration if page.duration is None else page.duration) and room > 0:
        # It is measured to the note's end, which humanize() leaves in place.
        sounding = (note.duration - Fraction(page.offset)) / Fraction(seconds) * written.length - delay
        found = sounding / room
        found = found.limit_denominator(max(FINEST // max(ceil(found), 1), 1))
        if -Fraction(page.offset) / Fraction(seconds) * written.length != delay:  # it is off its beat anyway
            plain = (found.limit_denominator(most) for most in (4, 10))
            found = next((each for each in plain if abs(each - found) * Fraction(seconds) <= _LOOSE), found)
        rings = marks_of(note).get("legato") and not written.has_dot
        share = min(max(found, Fraction(1, FINEST)), Fraction(LONGEST) if rings else share)
    if written.has_dot:
        return phrasing._replace(swing=swing, staccato=share)
    return phrasing._replace(swing=swing, legato=share)


def _swing(written: _WrittenNote) -> Fraction:
    """The note's own mark, unless the swing did not move it, as with the first half of a pair that ends a phrase."""
    mark, page = marks_of(written.note).get("swing"), written_of(written.note)
    share = Fraction(mark).limit_denominator(FINEST) if isinstance(mark, Fraction | float) else STRAIGHT
    if not 0 < share < 1:
        return STRAIGHT
    is_start_kept = swing_delay(written.start, share) and not (page and page.offset)
    is_end_kept = swing_delay(written.end, share) and not page
    return STRAIGHT if is_start_kept or is_end_kept else share
