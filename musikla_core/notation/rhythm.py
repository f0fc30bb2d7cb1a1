"""Writes the lengths in one bar of one line as note values, tuplets, ties and beams."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby, pairwise
from math import gcd, lcm
from typing import NamedTuple

from .duplets import Tuplet, with_duplets
from .metre import BEAT, HALF_BAR, UNIT, Pulse
from .model import Notation
from .timeline import QUARTER, WHOLE, Metre

_FINEST = WHOLE // 2**12
#: Each length that one note can have: its value, and its dots.
_NOTES = {
    WHOLE * 2 // 2**halvings * (2 ** (dots + 1) - 1) // 2**dots: (WHOLE * 2 // 2**halvings, dots)
    for halvings in range(11)
    for dots in range(3)
}


class NoteValue(NamedTuple):
    """A note or rest as it is written. `source` is the number of the span that it is a part of."""

    source: int
    start: int
    end: int
    value: int
    dots: int
    tuplet: Notation.Tuplet | None = None
    beam: str | None = None


@lru_cache(maxsize=4096)  # music repeats its rhythms
def written(
    edges: tuple[int, ...], rests: tuple[bool, ...], onsets: tuple[int, ...], metre: Metre
) -> Sequence[NoteValue]:
    """The spans between the edges, of which some are rests. At the onsets, a note or a written rest begins."""
    pulse = Pulse.of(metre)
    tuplets = [found for run in _odd_runs(edges) for found in _tuplets(run, pulse)]
    tuplets = with_duplets(tuplets, edges, rests, onsets, pulse)
    cuts = sorted({*edges, *(edge for start, end, _, _ in tuplets for edge in (start, end))})
    pieces: list[NoteValue] = []
    source = 0
    for start, end in pairwise(cuts):
        source += start >= edges[source + 1]
        tuplet = next((each for each in tuplets if each[0] <= start < each[1]), None)
        if tuplet:
            pieces += _in_tuplet(source, start, end, tuplet)
        else:
            pieces += [NoteValue(source, a, b, *_NOTES[b - a]) for a, b in _plain(start, end, rests[source], pulse)]
    return _beamed(pieces, rests, pulse)


def _odd_runs(edges: Sequence[int]) -> Iterator[Sequence[int]]:
    """Each stretch between two plain places that has only tuplets' places inside."""
    plain = [at for at, edge in enumerate(edges) if edge % _FINEST == 0]
    return (edges[first : last + 1] for first, last in pairwise(plain) if last > first + 1)


def _odd_part(number: int) -> int:
    return number // (number & -number)


def _tuplets(run: Sequence[int], pulse: Pulse) -> Iterator[Tuplet]:
    start, *inside, end = run
    if not inside:
        return
    length = end - start
    parts = lcm(*(length // gcd(edge - start, length) for edge in inside))
    notes, base = _odd_part(parts), _odd_part(length // _FINEST)
    beat_start, beat_end = pulse.beat_around(start)
    if end <= beat_end:
        aligned = (start - beat_start) % length == 0 and (parts <= 4 * notes or length <= WHOLE // 64)
    else:
        aligned = start == beat_start and parts == notes and len(inside) > 1 and end in pulse.beats
    if aligned and base in (1, 3) and gcd(base, notes) == 1 and base < notes and (notes < 15 or length <= WHOLE // 32):
        yield start, end, notes, base * 2 ** ((notes // base).bit_length() - 1)
        return
    cut = pulse.strongest_in(start, end)
    assert cut is not None
    yield from _tuplets([*(edge for edge in run if edge < cut), cut], pulse)
    yield from _tuplets([cut, *(edge for edge in run if edge > cut)], pulse)


def _in_tuplet(source: int, start: int, end: int, tuplet: Tuplet) -> Iterator[NoteValue]:
    first, last, notes, in_time_of = tuplet
    left = (end - start) * notes // in_time_of
    while left:
        size = max((size for size, (_, dots) in _NOTES.items() if size <= left and dots < 2), default=left)
        left -= size
        stop = start + size * in_time_of // notes if left else end
        mark = Notation.Tuplet(notes, in_time_of, start == first, stop == last)
        yield NoteValue(source, start, stop, *_NOTES.get(size, _NOTES[min(_NOTES)]), mark)
        start = stop


def _plain(start: int, end: int, is_rest: bool, pulse: Pulse) -> Iterator[tuple[int, int]]:
    cut = pulse.strongest_in(start, end)
    if cut is None or (end - start in _NOTES and (_rest_fits if is_rest else _note_fits)(start, end, cut, pulse)):
        yield start, end
        return
    if pulse.weakness(start) <= BEAT and pulse.weakness(cut) == BEAT and not is_rest:
        # As many whole beats as one note can show, and then the rest.
        cut = max(beat for beat in pulse.beats if beat == cut or (cut < beat < end and beat - start in _NOTES))
    yield from _plain(start, cut, is_rest, pulse)
    yield from _plain(cut, end, is_rest, pulse)


def _note_fits(start: int, end: int, cut: int, pulse: Pulse) -> bool:
    """Whether one note can lie across `cut`, the strongest place inside it, without hiding the beat."""
    value, dots = _NOTES[end - start]
    hidden = pulse.weakness(cut)
    if hidden <= BEAT and pulse.is_grouped:
        return start in pulse.beats and end in pulse.beats and dots < 2
    if hidden > UNIT and pulse.unit == QUARTER and value <= QUARTER // 2:  # the beam shows the beat
        return True
    if pulse.weakness(start) <= hidden:
        return dots < 2 or (hidden >= BEAT and start % (2 * value) == 0)
    if hidden == HALF_BAR and start not in pulse.beats:
        return False
    if dots:
        return dots == 1 and pulse.weakness(end) <= hidden and end % (2 * value) == 0
    return cut - start == end - cut


def _rest_fits(start: int, end: int, cut: int, pulse: Pulse) -> bool:
    value, dots = _NOTES[end - start]
    beat_start, beat_end = pulse.beat_around(start)
    if end > beat_end:
        return start in (0, pulse.middle) and end in (pulse.middle, pulse.length) and dots < 2
    if dots == 1 and not pulse.is_grouped and end - start < QUARTER:
        return 0 in (start % (2 * value), end % (2 * value))
    return (start, end) == (beat_start, beat_end) or (not dots and (start - beat_start) % value == 0)


def _beamed(pieces: list[NoteValue], rests: Sequence[bool], pulse: Pulse) -> list[NoteValue]:
    groups: list[object] = []
    tuplets = 0
    for piece in pieces:
        tuplets += bool(piece.tuplet and piece.tuplet.starts)
        start, end = pulse.beat_around(piece.start)
        if end - start > QUARTER and not pulse.is_grouped:
            start = piece.start // QUARTER * QUARTER
        within_beat = piece.tuplet and piece.value > WHOLE // 16
        flagged = piece.value < QUARTER and not rests[piece.source]
        groups.append(None if not flagged else ("tuplet", tuplets) if within_beat else start)
    _join_eighths(pieces, groups, pulse)
    beamed: list[NoteValue] = []
    for group, pairs in groupby(zip(groups, pieces, strict=True), key=lambda pair: pair[0]):
        run = [piece for _, piece in pairs]
        if group is not None and len(run) > 1:
            beams = ["begin", *["continue"] * (len(run) - 2), "end"]
            run = [piece._replace(beam=beam) for piece, beam in zip(run, beams, strict=True)]
        beamed += run
    return beamed


def _join_eighths(pieces: Sequence[NoteValue], groups: list[object], pulse: Pulse) -> None:
    """Plain eighths go in fours in common and cut time, and in sixes in three-four."""
    size = {WHOLE: 4, 3 * QUARTER: 6}.get(pulse.length, 0)
    if not size or pulse.is_grouped or pulse.unit < QUARTER:
        return
    for at, piece in enumerate(pieces):
        run = pieces[at : at + size]
        plain = all(each.end - each.start == WHOLE // 8 and not each.tuplet for each in run)
        if piece.start % (size * WHOLE // 8) == 0 and len(run) == size and plain and None not in groups[at : at + size]:
            groups[at : at + size] = [piece.start] * size
