"""Shares notes out: to parts, to hands, and to the lines of a staff."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from statistics import fmean
from typing import NamedTuple

from ..music.events import Event, Note, end_of, span_of, start_of
from ..music.ticks import Exact
from .hands import with_channels_joined
from .quantize import PlacedNote

_MOST_LINES = 3
_MOST_FINGERS = 10
#: One more line on a staff is as hard to read as so many more note heads.
_LINE_COST = 4
_TWO_HANDS = {*range(1, 22), 47, *range(89, 97)}
_OCTAVE_AND_A_BIT = 14
#: The most characters between two notes that are written one after the other.
_NEXT_LINE = 40


class Chord(NamedTuple):
    """Notes under one stem. Any of them may have begun before it, or go on after it."""

    start: int
    end: int
    notes: Sequence[PlacedNote]


def into_parts(events: Sequence[Event]) -> list[list[Note]]:
    """A part for each voice, and one more wherever a voice has two instruments going.

    They stand in the order in which they were written, even if the first opens with a rest. Drums go last.
    """
    groups: dict[tuple[str, bool, int], list[Note]] = {}
    order: dict[str, int] = {}
    for event in events:
        voice = event.voice
        if isinstance(event, Note):
            groups.setdefault((voice.name, voice.drums, 1 if voice.drums else voice.instrument), []).append(event)
        if span_of(event) or isinstance(event, Note):
            order.setdefault(voice.name, len(order))
    parts: dict[tuple[str, bool], list[list[Note]]] = {}
    for (name, drums, _), group in groups.items():
        same_voice = parts.setdefault((name, drums), [])
        for part in same_voice:
            if _take_turns(together := sorted(part + group, key=start_of)):
                part[:] = together
                break
        else:
            same_voice.append(group)
    found = with_channels_joined([part for same_voice in parts.values() for part in same_voice], events)
    return sorted(found, key=lambda part: (part[0].voice.drums, order[part[0].voice.name]))


def _take_turns(notes: Sequence[Note]) -> bool:
    """Whether each instrument waits for the one before it to finish."""
    end: Exact = 0
    for _, group in groupby(notes, key=lambda note: note.instrument):
        turn = list(group)
        if start_of(turn[0]) < end:
            return False
        end = max(end_of(note) for note in turn)
    return True


def into_staves(placed: Sequence[PlacedNote]) -> list[list[PlacedNote]]:
    pitches = sorted(each.note.pitch for each in placed)
    low, high = pitches[len(pitches) // 12], pitches[-1 - len(pitches) // 12]
    ordered = sorted(placed, key=lambda each: (each.start, each.note.pitch))
    overlaps = any(one.end > two.start for one, two in pairwise(ordered))
    if placed[0].note.instrument in _TWO_HANDS:
        needs_two = (overlaps and low < 56 and high > 64) or (low < 50 and high > 70)
    else:
        needs_two = overlaps and low < 40 and high > 76
    return _into_hands(ordered) if needs_two else [ordered]


def _into_hands(placed: Sequence[PlacedNote]) -> list[list[PlacedNote]]:
    left, right = _Hand(50, range(62)), _Hand(70, range(59, 128))
    for _, group in groupby(placed, key=lambda each: each.start):
        notes = list(group)
        split = min(
            range(len(notes) + 1), key=lambda at: left.cost(notes[:at]) + right.cost(notes[at:]) + _parting(notes, at)
        )
        left.take(notes[:split])
        right.take(notes[split:])
    return [hand.notes for hand in (right, left) if hand.notes]


def _parting(notes: Sequence[PlacedNote], at: int) -> float:
    """What was written as one chord belongs to one hand."""
    if not 0 < at < len(notes):
        return 0
    below, above = notes[at - 1].note, notes[at].note
    return 14 if below.place is not None and below.place == above.place and above.pitch - below.pitch < 10 else 0


class _Hand:
    """The notes that one hand has been given so far, and where it is on the keyboard."""

    def __init__(self, centre: float, easy: range) -> None:
        self.notes: list[PlacedNote] = []
        self._centre, self._easy = centre, easy
        self._busy_until = 0

    def cost(self, notes: Sequence[PlacedNote]) -> float:
        if not notes:
            return 0
        pitches = [each.note.pitch for each in notes]
        outside = sum(max(self._easy.start - pitch, pitch - self._easy.stop + 1, 0) for pitch in pitches)
        cost = 0.5 * sum(abs(pitch - self._centre) for pitch in pitches) + 1.2 * outside
        cost += 4 * max(pitches[-1] - pitches[0] - _OCTAVE_AND_A_BIT, 0) + 7 * (len({each.end for each in notes}) - 1)
        if self._busy_until > notes[0].start:
            cost += 9
        return cost - 12 * any(self._goes_on_to(each) for each in notes)

    def _goes_on_to(self, placed: PlacedNote) -> bool:
        """Whether the note was written straight after this hand's last one."""
        before, after = self.notes[-1].note.place if self.notes else None, placed.note.place
        if not (before and after and before.source is after.source and 0 <= after.start - before.end <= _NEXT_LINE):
            return False
        return not before.source.text[before.end : after.start].strip(" \t\n|()-")

    def take(self, notes: Sequence[PlacedNote]) -> None:
        if notes:
            self.notes += notes
            self._centre = (self._centre + fmean(each.note.pitch for each in notes)) / 2
            self._busy_until = max(self._busy_until, *(each.end for each in notes))


def into_lines(placed: Sequence[PlacedNote], loose: bool) -> list[list[Chord]]:
    """Lines in which nothing overlaps. Wherever several sound, the first is the highest.

    If the lengths are `loose`, as a player's are, a note in a thick passage may end where its key is struck again.
    """
    lines: list[list[Chord]] = []
    for tangle in _tangles(_chords(placed)):
        found = _untangled(tangle, loose) if len(tangle) > 1 else [tangle]
        for at, line in enumerate(found):
            if at == len(lines):
                lines.append([])
            lines[at] += line
    return lines


def in_fours(lines: list[list[Chord]]) -> list[list[list[Chord]]]:
    """Notation programs hold four lines on a staff. Any more, which only unisons need, go on another."""
    return [lines[at : at + 4] for at in range(0, len(lines), 4)]


def _chords(placed: Sequence[PlacedNote]) -> Iterator[Chord]:
    ordered = sorted(placed, key=lambda each: (each.start, each.end, each.note.pitch))
    for (start, end), group in groupby(ordered, key=lambda each: each[:2]):
        notes = list(group)
        while notes:  # one stem cannot carry a pitch twice
            once = {each.note.pitch: each for each in notes}
            yield Chord(start, end, list(once.values()))
            notes = [each for each in notes if once[each.note.pitch] is not each]


def _tangles(chords: Iterator[Chord]) -> Iterator[list[Chord]]:
    """Runs of chords that overlap one another."""
    tangle: list[Chord] = []
    end = 0
    for chord in chords:
        if tangle and chord.start >= end:
            yield tangle
            tangle = []
        tangle.append(chord)
        end = max(end, chord.end)
    if tangle:
        yield tangle


def _height(chord: Chord) -> float:
    return (chord.notes[0].note.pitch + chord.notes[-1].note.pitch) / 2


def _untangled(tangle: list[Chord], loose: bool) -> list[list[Chord]]:
    lines = _by_nearest_pitch(tangle)
    if not lines or len(lines) > _MOST_LINES:
        # The busiest lines may stay as they are, so that a held chord is not written again for each of their notes.
        lines.sort(key=len, reverse=True)
        choices = [_tied(tangle, loose)]
        for kept in range(1, _MOST_LINES) if lines else ():
            choice = lines[:kept] + _tied([chord for line in lines[kept:] for chord in line], loose)
            choices += [choice] * (len(choice) <= _MOST_LINES)
        lines = min(choices, key=_symbols)
    return sorted(lines, key=lambda line: -fmean(map(_height, line)))


def _by_nearest_pitch(tangle: list[Chord]) -> list[list[Chord]]:
    """Each chord goes on from the free line that is nearest to it. No lines, if they would be far too many."""
    lines: list[list[Chord]] = []
    for start, group in groupby(tangle, key=lambda chord: chord.start):
        chords, free = list(group), [line for line in lines if line[-1].end <= start]
        if len(lines) - len(free) + len(chords) > _MOST_FINGERS:
            return []
        while chords and free:
            pairs = [
                (abs(_height(line[-1]) - _height(chord)), at, to)
                for at, chord in enumerate(chords)
                for to, line in enumerate(free)
            ]
            _, at, to = min(pairs)
            free.pop(to).append(chords.pop(at))
        lines += [[chord] for chord in chords]
    return lines


def _symbols(lines: list[list[Chord]]) -> int:
    """About how many note heads and rests the lines take."""
    heads = sum(len(chord.notes) for line in lines for chord in line)
    gaps = sum(one.end < two.start for line in lines for one, two in pairwise(line))
    return heads + gaps + _LINE_COST * len(lines)


def _tied(chords: list[Chord], loose: bool) -> list[list[Chord]]:
    notes = sorted((each for chord in chords for each in chord.notes), key=lambda each: each[:2])
    return [_as_tied_chords(layer) for layer in ([_restruck(notes)] if loose else _without_unisons(notes))]


def _without_unisons(notes: Sequence[PlacedNote]) -> list[list[PlacedNote]]:
    """The fewest layers in none of which a pitch overlaps itself."""
    layers: dict[int, list[PlacedNote]] = {}
    ends: dict[int, list[int]] = {}
    for each in notes:
        own = ends.setdefault(each.note.pitch, [])
        free = next((at for at, end in enumerate(own) if end <= each.start), len(own))
        own[free : free + 1] = [each.end]
        layers.setdefault(free, []).append(each)
    return list(layers.values())


def _restruck(notes: list[PlacedNote]) -> list[PlacedNote]:
    """Where a pitch overlaps itself, the later note takes over from the earlier."""
    latest: dict[int, int] = {}
    for at, each in enumerate(notes):
        if (before := latest.get(each.note.pitch)) is not None and notes[before].end > each.start:
            notes[at] = each._replace(end=max(each.end, notes[before].end))
            notes[before] = notes[before]._replace(end=each.start)
        latest[each.note.pitch] = at
    return [each for each in notes if each.end > each.start]


def _as_tied_chords(notes: list[PlacedNote]) -> list[Chord]:
    """Too many lines to read become one, in which each note is tied on for as long as it lasts."""
    waiting = notes[::-1]
    chords: list[Chord] = []
    sounding: list[PlacedNote] = []
    for start, end in pairwise(sorted({time for each in waiting for time in each[:2]})):
        sounding = [each for each in sounding if each.end > start]
        while waiting and waiting[-1].start <= start:
            sounding.append(waiting.pop())
        if sounding:
            chords.append(Chord(start, end, sorted(sounding, key=lambda each: each.note.pitch)))
    return chords
