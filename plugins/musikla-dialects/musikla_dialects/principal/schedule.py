"""Works out when each performance plays. `after` and `loop` can be settled only once the whole program has run."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from musikla_core import LIMITS, Music, Voice

from ..common import MOST_NOTES, Exact, Node, Piece, Reading, Sound, too_long, too_many
from .values import Performance, Sequence

#: What `after` names: performances, or sequences on any instrument.
Subjects = tuple[Performance | Sequence, ...]

_STEPS_AN_ENDING = 30


class Cue(NamedTuple):
    """What one `play` or `loop` asks for."""

    performances: list[Performance]
    in_turn: bool
    #: None loops to the end of the piece.
    times: int | None
    statement: Node
    #: The beats of one time through, and its notes and rests.
    length: Exact
    size: int

    @staticmethod
    def of(performances: list[Performance], in_turn: bool, times: int | None, statement: Node) -> "Cue":
        lengths = [each.sequence.length for each in performances]
        size = sum(each.sequence.size or 1 for each in performances)
        return Cue(performances, in_turn, times, statement, sum(lengths) if in_turn else max(lengths), size)

    def entries(self, start: Exact, times: int) -> Iterator[tuple[Exact, Performance]]:
        for turn in range(times):
            time = start + turn * self.length
            for each in self.performances:
                yield time, each
                if self.in_turn:
                    time += each.sequence.length

    def endings(self, start: Exact) -> Iterator[tuple[Exact, Subjects]]:
        for time, each in self.entries(start, self.times or 0):
            yield from ((time + each.sequence.length, (subject,)) for subject in (each, each.sequence))
        if len(self.performances) > 1:
            for whole in tuple(self.performances), tuple(each.sequence for each in self.performances):
                yield from ((start + (turn + 1) * self.length, whole) for turn in range(self.times or 0))


class Timetable:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._cues: list[tuple[Exact, Cue]] = []
        self._waiting: dict[Subjects, list[tuple[Cue, bool]]] = {}
        self._size = 0

    def at(self, start: Exact, cue: Cue) -> None:
        self._cues.append((start, cue))

    def after(self, subjects: list[Performance | Sequence], cue: Cue, always: bool) -> None:
        self._waiting.setdefault(tuple(subjects), []).append((cue, always))

    def music(self, tempo: Exact, warn: Callable[..., None]) -> Music:
        self._settle(LIMITS.hours * 60 * tempo, warn)
        end = max((start + cue.length * cue.times for start, cue in self._cues if cue.times), default=None)
        cues = [(start, cue, self._times(start, cue, end)) for start, cue in self._cues]
        piece, end = Piece(Fraction(60, tempo)), end or 0
        voice = cache(lambda name, program: Voice(name=name, instrument=program, tempo=tempo))
        for start, cue, times in cues:
            for time, (sequence, instrument) in cue.entries(start, times):
                for length, notes in sequence.chords():
                    if time >= end:
                        break
                    cut = length if cue.times else min(length, end - time)
                    for pitch, place in notes:
                        program, sounding = (1, None) if pitch is None else instrument.sounding(pitch, place)
                        piece.add(Sound(time, cut, sounding, voice(instrument.name, program), place))
                    time += length
        return piece.music()

    def _times(self, start: Exact, cue: Cue, end: Exact | None) -> int:
        if cue.times is not None:
            return cue.times
        if end is None:
            raise self._reading.error(cue.statement, "a loop lasts until the piece ends, but nothing else is played")
        times = max(-((start - end) // cue.length), 0) if cue.length else 1
        self._count(cue, times)
        return times

    def _count(self, cue: Cue, times: int) -> None:
        self._size += times * cue.size
        if self._size > MOST_NOTES:
            raise too_many(self._reading.place(cue.statement))

    def _settle(self, latest: Exact, warn: Callable[..., None]) -> None:
        """Go through the endings in time order, and start whatever waits for each."""
        #: With each, how many `always` in a row led to it. More than there are in all can only be a circle.
        endings: list[tuple[Exact, int, Subjects, int]] = []
        most_in_a_row = sum(always for waiting in self._waiting.values() for _, always in waiting)
        order, reached = count(), set[Subjects]()

        def note_endings(start: Exact, cue: Cue, in_a_row: int) -> None:
            if in_a_row > most_in_a_row:
                message = "this always comes after its own end, so the music would go on for ever"
                raise self._reading.error(cue.statement, message, "use `loop`, or a number of `times`")
            if start + cue.length * (cue.times or 0) > latest:
                raise too_long(self._reading.place(cue.statement))
            self._count(cue, cue.times or 0)
            if self._waiting:
                self._reading.step(cue.statement, _STEPS_AN_ENDING * (1 + (cue.times or 0) * len(cue.performances)))
                for time, subjects in dict.fromkeys(each for each in cue.endings(start) if each[1] in self._waiting):
                    heappush(endings, (time, next(order), subjects, in_a_row))

        for start, cue in self._cues:
            note_endings(start, cue, 0)
        while endings:
            time, _, subjects, in_a_row = heappop(endings)
            waiting = self._waiting[subjects]
            for cue, always in waiting:
                self.at(time, cue)
                note_endings(time, cue, in_a_row + 1 if always else 0)
            waiting[:] = [(cue, always) for cue, always in waiting if always]
            reached.add(subjects)
        never = (cue for subjects, waiting in self._waiting.items() if subjects not in reached for cue, _ in waiting)
        for place in dict.fromkeys(self._reading.place(cue.statement) for cue in never):
            warn("this is never played, as what it comes after never ends", place=place)
