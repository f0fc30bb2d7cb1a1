"""Works out the `%%musikla` settings with which the written notes of a line sound as they should."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import ceil

from musikla_core import Note, Score

from ..marks import ACCENTS, DOTS, HAIRPINS, ORNAMENTS
from ..phrasing import FINEST, LONGEST, PLAIN, STRAIGHT, Phrasing, swing_delay
from .background import Background
from .details import marks_of, written_of, written_velocity

#: Seconds by which a humanized note's end may be moved, to give it a plain share.
_LOOSE = 0.02
_THIRTY_SECOND, _USUAL_DOT = Fraction(1, 32), Fraction(1, 2)
_LONGEST_HOLD = _MOST_GRACES = 100


@dataclass(slots=True)
class _WrittenNote:
    """A note with all that is tied to it."""

    note: Note
    #: Its first item, with the index of the bar and the offset.
    bar: int
    item: Score.Item
    start: Fraction
    length: Fraction = Fraction(0)
    #: The offset in its last bar, or 0 at the bar line.
    end: Fraction = Fraction(0)
    has_dot: bool = False
    has_fermata: bool = False


def phrasings(
    bars: Sequence[Score.Bar], line: Sequence[Sequence[Score.Item]], voice: str, background: Background
) -> dict[tuple[int, Fraction], Phrasing]:
    """By bar and offset, the settings for each item that begins a note or is a held rest. Empty if the line is plain.

    They are the nearest that the directive can give. The caller must check that they are near enough.
    """
    rests = [(at, item) for at, items in enumerate(line) for item in items if item.fermata and not item.tones]
    if not (rests or any(written_of(tone.note) or marks_of(tone.note) for _, _, tone in _tones(line))):
        return {}
    notes = _written_notes(bars, line)
    phrasing = PLAIN._replace(hairpins="on" if _has_played_hairpins(notes) else "off")
    # The first sign of each kind is provided for from the start, so that it needs no remark among the notes.
    for written in reversed(notes):
        if (
            written.has_fermata
            or written.has_dot
            or written.item.articulations
            or written.item.ornaments
            or written.item.graces
        ):
            phrasing = _fitted(phrasing, written)
    phrasing = phrasing._replace(swing=STRAIGHT, legato=PLAIN.legato)
    found, time = {}, Fraction(0)
    waiting = rests[::-1]
    for upcoming in (*notes, None):
        while waiting and (not upcoming or (waiting[-1][0], waiting[-1][1].offset) < (upcoming.bar, upcoming.start)):
            at, rest = waiting.pop()
            hold, time = background.hold_of_rest(voice, time, rest.length)
            phrasing = found[at, rest.offset] = phrasing._replace(fermata=_plain(hold, _LONGEST_HOLD))
        if upcoming:
            phrasing = found[upcoming.bar, upcoming.start] = _fitted(phrasing, upcoming)
            voice, time = upcoming.note.voice.name, upcoming.note.time
    return found


def _has_played_hairpins(notes: Sequence[_WrittenNote]) -> bool:
    """The loudness changes under one, where no dynamic says so."""
    return any(
        written_velocity(one.note) != written_velocity(other.note) and not other.item.dynamic
        for one, other in pairwise(notes)
        if other.item is not one.item and any(marks_of(other.note).get(kind) == "continue" for kind in HAIRPINS)
    )


def _written_notes(bars: Sequence[Score.Bar], line: Sequence[Sequence[Score.Item]]) -> list[_WrittenNote]:
    notes: list[_WrittenNote] = []
    latest: dict[int, _WrittenNote] = {}
    for at, item, tone in _tones(line):
        if not tone.tied_from or tone.note.pitch not in latest:
            notes.append(_WrittenNote(tone.note, at, item, item.offset))
            latest[tone.note.pitch] = notes[-1]
        written = latest[tone.note.pitch]
        written.length += item.length
        written.end = (item.offset + item.length) % bars[at].length
        written.has_dot, written.has_fermata = any(dot in item.articulations for dot in DOTS), item.fermata
    return notes


def _tones(line: Sequence[Sequence[Score.Item]]) -> Iterator[tuple[int, Score.Item, Score.Tone]]:
    return ((at, item, tone) for at, items in enumerate(line) for item in items for tone in item.tones)


def _plain(share: Fraction, most: int = LONGEST) -> Fraction:
    """As near as the directive can spell it."""
    share = min(max(share, Fraction(1, FINEST)), Fraction(most))
    return share.limit_denominator(max(FINEST // ceil(share), 1))


def _fitted(phrasing: Phrasing, written: _WrittenNote) -> Phrasing:
    note, item, swing = written.note, written.item, _swing(written)
    phrasing = _with_signs(phrasing, written)._replace(swing=swing)
    if any(name in ORNAMENTS for name in item.ornaments):
        return _with_ornament(phrasing, written)
    if note.voice.drums:  # a drum has no length to shorten
        return phrasing
    share = Fraction(1)
    delay = swing_delay(written.start, swing)
    lead = _lead(phrasing, item)
    room = written.length + swing_delay(written.end, swing) - delay - lead
    page = written_of(note)
    if page and (seconds := note.duration if page.duration is None else page.duration) and room > 0:
        # It is measured to the note's end, which humanize() leaves in place.
        sounding = (note.duration - Fraction(page.offset)) / Fraction(seconds) * written.length - delay - lead
        found = _plain(sounding / room)
        is_off_beat = -Fraction(page.offset) / Fraction(seconds) * written.length != delay + lead
        if is_off_beat and not item.ornaments:
            plain = (found.limit_denominator(most) for most in (4, 10))
            found = next((each for each in plain if abs(each - found) * Fraction(seconds) <= _LOOSE), found)
        share = _plain(found, LONGEST if marks_of(note).get("legato") and not written.has_dot else 1)
    return _with_share(phrasing, written, share)


def _with_share(phrasing: Phrasing, written: _WrittenNote, share: Fraction) -> Phrasing:
    return (
        phrasing._replace(staccato=min(share, PLAIN.staccato)) if written.has_dot else phrasing._replace(legato=share)
    )


def _with_signs(phrasing: Phrasing, written: _WrittenNote) -> Phrasing:
    """For its accent, its fermata, its strum and its grace notes."""
    note, item = written.note, written.item
    if any(marks_of(note).get(name) for name in ACCENTS):
        page = written_of(note)
        phrasing = phrasing._replace(accents="off" if page is None or page.velocity is None else "on")
    if written.has_fermata:
        phrasing = phrasing._replace(fermata=_plain(Fraction(note.voice.hold), _LONGEST_HOLD))
    if "strum" in item.ornaments and len(struck := [tone.note for tone in item.tones if not tone.tied_from]) > 1:
        gap = 1000 * Fraction(struck[1].time - struck[0].time)
        phrasing = phrasing._replace(strum=_plain(gap, FINEST) if gap > 0 else PLAIN.strum)
    if item.graces:
        graces = [grace.tones[0].note for grace in item.graces[:_MOST_GRACES]]
        main = min((tone.note for tone in item.tones if not tone.tied_from), key=lambda each: each.time)
        onset = main.time
        if any(name.endswith("turn") for name in item.ornaments) and main.end < _written_end(main):
            onset -= main.duration  # the printed note of a turn is its second
        onsets = [*(grace.time for grace in graces), onset]
        seconds = [Fraction(two - one) for one, two in pairwise(onsets)]
        lengths = [_plain(each / note.voice.whole_note) for each in seconds]
        while len(lengths) > 1 and lengths[-1] == lengths[-2]:
            lengths.pop()
        share = _plain(Fraction(graces[0].duration) / seconds[0]) if seconds[0] > 0 else PLAIN.gracelegato
        phrasing = phrasing._replace(grace=tuple(lengths), gracelegato=share)
    return phrasing


def _written_end(note: Note) -> Fraction:
    page = written_of(note)
    return note.time + Fraction(page.offset) + Fraction(page.duration) if page and page.duration else note.end


def _lead(phrasing: Phrasing, item: Score.Item) -> Fraction:
    """What its grace notes take from a note."""
    return sum((phrasing.grace[min(at, len(phrasing.grace) - 1)] for at in range(len(item.graces))), Fraction(0))


def _with_ornament(phrasing: Phrasing, written: _WrittenNote) -> Phrasing:
    """The printed note is one of the ornament's short ones, and its length tells how those are played."""
    note, page, swing = written.note, written_of(written.note), phrasing.swing
    name = next(name for name in written.item.ornaments if name in ORNAMENTS)
    heard, lead = Fraction(note.duration) / note.voice.whole_note, _lead(phrasing, written.item)
    room = written.length + swing_delay(written.end, swing) - swing_delay(written.start, swing) - lead
    if not page or heard == room:
        return _with_share(phrasing._replace(ornaments="off"), written, Fraction(1))
    if heard == min(_THIRTY_SECOND / Fraction(note.voice.hold), room / ORNAMENTS[name]):
        return _with_share(phrasing._replace(ornaments="on"), written, _USUAL_DOT if written.has_dot else Fraction(1))
    each = min(_THIRTY_SECOND, (written.length - lead) / ORNAMENTS[name])
    start = written.start + lead + each * name.endswith("turn")
    share = heard / max(each + swing_delay(start + each, swing) - swing_delay(start, swing), Fraction(1, FINEST))
    return _with_share(phrasing._replace(ornaments="first"), written, _plain(share))


def _swing(written: _WrittenNote) -> Fraction:
    """The note's own mark, unless the swing did not move it, as with the first half of a pair that ends a phrase."""
    mark, page = marks_of(written.note).get("swing"), written_of(written.note)
    share = Fraction(mark).limit_denominator(FINEST) if isinstance(mark, Fraction | float) else STRAIGHT
    if not 0 < share < 1:
        return STRAIGHT
    is_start_kept = swing_delay(written.start, share) and not (page and page.offset)
    is_end_kept = swing_delay(written.end, share) and not page
    return STRAIGHT if is_start_kept or is_end_kept else share
