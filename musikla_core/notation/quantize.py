"""Gives each note a place that can be written. Written music keeps its own; a performance moves to the nearest."""

from bisect import bisect_right
from collections.abc import Collection, Container, Iterable, Sequence
from itertools import groupby
from math import gcd, lcm
from typing import NamedTuple

from ..music.events import Note, end_of, start_of
from ..music.ticks import Exact
from .timeline import QUARTER, TempoMap, nearest_of, on_grid

# Into how many parts a quarter note may be cut.
_WRITABLE = (1, 2, 4, 3, 8, 6, 5, 7, 16, 12, 9, 10, 11, 13, 14, 32, 18, 20, 24, 28)
_FINEST_TOGETHER = 168
#: For a performance: each division, and how many seconds of error a note it has to save to be worth reading.
_PLAYABLE = {1: 0.0, 2: 0.012, 3: 0.025, 4: 0.035, 8: 0.1, 6: 0.11}
#: A sequencer's ornaments can be faster than that.
_SEQUENCED = _PLAYABLE | {16: 0.2, 12: 0.2}
#: Notes that start within so many seconds are meant as a chord.
_TOGETHER = 0.045
#: So are notes that start within so many, if they are then held together.
_SPREAD = 0.11
#: A MIDI file cannot hold a septuplet exactly.
_TOLERANCE = QUARTER // 950
#: A notation program that rounds each length in turn is out by a tick or two.
_ROUNDING = QUARTER // 200
#: A sequencer holds a note for at least this share of its written length, unless it is staccato.
_SHORTEST_GATE = 0.89


class PlacedNote(NamedTuple):
    """A note with its start and end on the score's grid."""

    start: int
    end: int
    note: Note


class Quantized(NamedTuple):
    """One part's notes."""

    notes: list[PlacedNote]
    #: They had to be taken for a performance.
    played: bool
    #: Their lengths were not exact, and have been tidied.
    loose: bool


class _Stroke(NamedTuple):
    """Onsets that are meant as one."""

    centre: Exact
    onsets: list[Exact]


def _division(position: int) -> int:
    return QUARTER // gcd(position, QUARTER)


def writable(position: Exact, tolerance: int = 0) -> int | None:
    if isinstance(position, int) and _division(position) in (*_WRITABLE, 40, 48, 56, 64):
        return position
    for division in _WRITABLE if tolerance else ():
        if -tolerance <= (near := on_grid(position, division)) - position <= tolerance:
            return near
    return None


def quantize(notes: Sequence[Note], tempos: TempoMap, triplets: bool) -> Quantized:
    raw = [(tempos.position(start_of(note)), tempos.position(end_of(note))) for note in notes]
    onsets = sorted({start for start, _ in raw})
    tolerance = _TOLERANCE if len(onsets) >= 16 else 0
    exact = {start: place for start in onsets if (place := writable(start, tolerance)) is not None}
    if tolerance and notes[0].place is None:
        exact |= _rounded_beats(onsets, exact)
    played = len(exact) < 0.9 * len(onsets) or _few_ends_fit(raw, onsets)
    if played:
        exact = {}
    starts: dict[Exact, int] = {}
    grids: dict[int, int] = {}
    strokes = _strokes(raw, exact, tempos)
    divisions = {each: cost for each, cost in (_PLAYABLE if played else _SEQUENCED).items() if triplets or each % 3}
    for beat, group in groupby(strokes, key=lambda stroke: int((stroke.centre + QUARTER // 24) // QUARTER)):
        chords = list(group)
        inside = [start for chord in chords for start in chord.onsets]
        if all(start in exact for start in inside) and _fit_together(exact[start] for start in inside):
            starts.update({start: exact[start] for start in inside})
        elif not played and notes[0].place and (near := _nearly(inside)):
            starts.update(near)
        else:
            grids[beat] = _snap_beat(chords, tempos.seconds_a_quarter(inside[0]), divisions, starts)
    places = sorted(set(starts.values()))
    for place in places:
        if place // QUARTER not in grids or not played:
            grids[place // QUARTER] = lcm(grids.get(place // QUARTER, 1), _division(place))
    # A sequencer lets go of each note a little early, and a score does not show that.
    plain = set(places)
    steps = [QUARTER // 4, *[QUARTER // 3] * any(_division(place) == 3 for place in places)]
    loose = played or (
        notes[0].place is None
        and sum(end in plain or any(end % step == 0 for step in steps) for _, end in raw) < 0.8 * len(raw)
    )
    placed = []
    for note, (start, end) in zip(notes, raw, strict=True):
        begin, stop = starts[start], None if loose else writable(end, tolerance)
        if stop is not None and stop > begin and _fit_together([stop, QUARTER // grids.get(stop // QUARTER, 1)]):
            grids[stop // QUARTER] = lcm(grids.get(stop // QUARTER, 1), _division(stop))
        else:
            stop = _snap_end(begin, begin + end - start, places, grids, sequenced=loose and not played)
        placed.append(PlacedNote(begin, stop, note))
    if instants := {at for at, (start, end) in enumerate(raw) if start == end}:
        placed = _into_chords(placed, instants)
    return Quantized(_even_chords(placed) if loose else placed, played, loose)


def _rounded_beats(onsets: Sequence[Exact], exact: dict[Exact, int]) -> dict[Exact, int]:
    """The places in each beat whose onsets all just miss one division, and fit no simpler one exactly."""
    found: dict[Exact, int] = {}
    for _, group in groupby(onsets, key=lambda start: (start + _ROUNDING) // QUARTER):
        inside = list(group)
        limit = lcm(*(_division(exact[start]) if start in exact else _FINEST_TOGETHER for start in inside))
        # A few notes are near some fine division by chance.
        for division in (1, 2, 4, 3, 8, 6, 12, 16, 5, 10, 7, 24) if limit > 8 else ():
            if division <= min(limit - 1, max(8, 4 * len(inside))):
                places = {start: on_grid(start, division) for start in inside}
                if all(-_ROUNDING <= place - start <= _ROUNDING for start, place in places.items()):
                    found |= places
                    break
    return found


def _nearly(onsets: Sequence[Exact]) -> dict[Exact, int] | None:
    """For a beat of written music with a length that is slightly off, the simplest places that keep its notes apart."""
    for division in (1, 2, 4, 3, 8, 6, 16, 12, 32):
        places = {start: on_grid(start, division) for start in onsets}
        is_near = all(abs(float(place - start)) <= QUARTER / 60 for start, place in places.items())
        if is_near and len(set(places.values())) == len(places):
            return places
    return None


def _few_ends_fit(raw: Sequence[tuple[Exact, Exact]], onsets: Sequence[Exact]) -> bool:
    """A short take may hit odd but writable places by chance. Its notes do not end on them too."""
    odd = any(not isinstance(start, int) or _division(start) not in (1, 2, 3, 4) for start in onsets)
    return odd and len(onsets) < 16 and sum(writable(end) is not None for _, end in raw) < len(raw)


def _fit_together(positions: Iterable[int]) -> bool:
    return lcm(*map(_division, positions)) <= _FINEST_TOGETHER


def _strokes(raw: Sequence[tuple[Exact, Exact]], exact: Collection[Exact], tempos: TempoMap) -> list[_Stroke]:
    groups: list[list[Exact]] = []
    held_until: Exact = 0
    for start, end in dict(sorted(raw)).items():
        if groups and not (start in exact and groups[-1][0] in exact):
            seconds = tempos.seconds_a_quarter(start) / QUARTER
            late, shared = float(start - groups[-1][0]) * seconds, float(min(end, held_until) - start) * seconds
            # In a sequencer's trill, each note has ended when the next begins.
            in_turn = bool(exact) and shared <= 0 and held_until > groups[-1][-1] + _ROUNDING
            if (late < _TOGETHER and not in_turn) or (late < _SPREAD and shared > 2 * _SPREAD):
                groups[-1].append(start)
                held_until = min(held_until, end)
                continue
        groups.append([start])
        held_until = end
    return [_Stroke(group[0] if len(group) == 1 else sum(group) // len(group), group) for group in groups]


def _snap_beat(chords: Sequence[_Stroke], seconds: float, divisions: dict[int, float], starts: dict[Exact, int]) -> int:
    def cost(division: int) -> float:
        places = [on_grid(chord.centre, division) for chord in chords]
        error = sum(abs(float(place - chord.centre)) for place, chord in zip(places, chords, strict=True)) / QUARTER
        merged = len(places) - len(set(places))
        # One note off the beat is no evidence of a triplet.
        lonely = 0.06 if division % 3 == 0 and len(chords) < 3 else 0
        return error * min(seconds, 0.6) + divisions[division] * (1 + len(chords)) / 2 + lonely + merged

    best = min(divisions, key=cost)
    starts.update({onset: on_grid(chord.centre, best) for chord in chords for onset in chord.onsets})
    return best


def _snap_end(start: int, end: Exact, onsets: Sequence[int], grids: dict[int, int], sequenced: bool) -> int:
    """A note that ends about when another starts is meant to last until then."""
    following = bisect_right(onsets, start)
    near = nearest_of(onsets, end)
    if following < len(onsets) and (near is None or near <= start):
        near = onsets[following]
    if (
        near is not None
        and near > start
        and abs(float(near - end)) <= min(max((near - start) * 0.4, QUARTER // 4), QUARTER * 0.6)
    ):
        return near
    division = grids.get(int(end // QUARTER), 1)
    if sequenced and (stop := _ungated(start, end, division)):
        return stop
    stop = on_grid(end, division if division % 3 == 0 or division > 4 else 1 if end - start > 1.5 * QUARTER else 2)
    if stop <= start:
        division = max(grids.get(start // QUARTER, 1), 2)
        stop = start + QUARTER // division if start % (QUARTER // division) == 0 else (start // QUARTER + 1) * QUARTER
    return stop


def _ungated(start: int, end: Exact, division: int) -> int | None:
    """The plainest end that a sequencer would have shortened to this one, unless it leaves a sliver of a rest."""
    for each in (1, 2, division if division % 3 == 0 else 4):
        step = QUARTER // each
        stop = -int((_ROUNDING - end) // step) * step
        if stop > start and end - start + _ROUNDING >= (stop - start) * _SHORTEST_GATE:
            leaves_sliver = each == 4 and start % (2 * step) == 0 and (stop - start) // step in (1, 3, 7)
            return stop + step * leaves_sliver
    return None


def _into_chords(placed: Sequence[PlacedNote], instants: Container[int]) -> list[PlacedNote]:
    """A note of no length needs no line of its own: it joins the shortest note that is struck with it."""
    ends: dict[int, int] = {}
    for at, (start, end, _) in enumerate(placed):
        if at not in instants:
            ends[start] = min(end, ends.get(start, end))
    return [
        each._replace(end=ends.get(each.start, each.end)) if at in instants else each for at, each in enumerate(placed)
    ]


def _even_chords(placed: list[PlacedNote]) -> list[PlacedNote]:
    """Fingers that go down together never come up quite together."""
    evened = []
    for start, group in groupby(sorted(placed, key=lambda each: (each.start, -each.end)), key=lambda each: each.start):
        end = None
        for each in group:
            if end is None or each.end - start < (end - start) * 0.7:
                end = each.end
            evened.append(each._replace(end=end))
    return evened
