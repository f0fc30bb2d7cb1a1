"""Works out when each performance plays. `after` and `loop` can be settled only once the whole program has run."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from heapq import heappop, heappush
from itertools import count
from math import ceil
from typing import NamedTuple

from musikla_core import LIMITS, Music, MusiklaError, Place, Voice

from ..common import Piece, Sound, too_long, too_many
from .values import Performance, Sequence

#: What `after` names: performances, or sequences on any instrument.
Subjects = tuple[Performance | Sequence, ...]


class Cue(NamedTuple):
    performances: list[Performance]
    in_turn: bool
    #: None loops to the end of the piece.
    times: int | None
    place: Place

    @property
    def length(self) -> Fraction:
        lengths = [each.sequence.length for each in self.performances]
        return sum(lengths, Fraction(0)) if self.in_turn else max(lengths, default=Fraction(0))

    def entries(self, start: Fraction, times: int) -> Iterator[tuple[Fraction, Performance]]:
        length = self.length
        for turn in range(times):
            time = start + turn * length
            for each in self.performances:
                yield time, each
                time += each.sequence.length * self.in_turn


class Timetable:
    def __init__(self) -> None:
        self._cues: list[tuple[Fraction, Cue]] = []
        self._waiting: dict[Subjects, list[tuple[Cue, bool]]] = {}

    def at(self, start: Fraction, cue: Cue) -> None:
        self._cues.append((start, cue))

    def after(self, subjects: list[Performance | Sequence], cue: Cue, always: bool) -> None:
        self._waiting.setdefault(tuple(subjects), []).append((cue, always))

    def music(self, tempo: Fraction, warn: Callable[[str], None]) -> Music:
        beat = 60 / tempo
        self._settle(LIMITS.hours * 3600 / beat, warn)
        ends = [start + cue.length * cue.times for start, cue in self._cues if cue.times]
        end = max(ends, default=Fraction(0))
        piece = Piece()
        voice = cache(lambda name, program: Voice(name=name, instrument=program, tempo=tempo))
        for start, cue in self._cues:
            if cue.times is None and not ends:
                raise MusiklaError("a loop lasts until the piece ends, but nothing else is played", cue.place)
            times = cue.times if cue.times is not None else ceil((end - start) / cue.length) if cue.length else 1
            if times * _size(cue) > LIMITS.events:
                raise too_many(cue.place)
            for time, (sequence, instrument) in cue.entries(start, times):
                for offset, length, pitch, place in sequence.steps:
                    if time + offset < end:
                        program, sounding = (1, None) if pitch is None else instrument.sounding(pitch, place)
                        seconds = min(length, end - time - offset) * beat
                        piece.add(
                            Sound((time + offset) * beat, seconds, sounding, voice(instrument.name, program), place)
                        )
        return piece.music()

    def _settle(self, latest: Fraction, warn: Callable[[str], None]) -> None:
        """Go through the endings in time order, and start whatever waits for each."""
        endings: list[tuple[Fraction, int, Subjects]] = []
        order, reached, size = count(), set[Subjects](), 0

        def note_endings(start: Fraction, cue: Cue) -> None:
            nonlocal size
            size += (cue.times or 0) * _size(cue)
            if start + cue.length * (cue.times or 0) > latest:
                raise too_long(cue.place)
            if size > LIMITS.events:
                raise too_many(cue.place)
            for time, subjects in _endings(start, cue) if self._waiting else ():
                if subjects in self._waiting:
                    heappush(endings, (time, next(order), subjects))

        for start, cue in self._cues:
            note_endings(start, cue)
        while endings:
            time, _, subjects = heappop(endings)
            for cue, always in self._waiting[subjects]:
                if always or subjects not in reached:
                    size += (
                        24 * always
                    )  # a circle of `always` makes little music for much work, so it is stopped sooner
                    self.at(time, cue)
                    note_endings(time, cue)
            reached.add(subjects)
        for subjects, waiting in self._waiting.items():
            for cue, _ in waiting if subjects not in reached else ():
                warn(f"{cue.place} is never played, as what it comes after never ends")


def _size(cue: Cue) -> int:
    return sum(len(each.sequence.steps) for each in cue.performances) or 1


def _endings(start: Fraction, cue: Cue) -> Iterator[tuple[Fraction, Subjects]]:
    ends: dict[tuple[Fraction, Subjects], None] = {}
    for time, each in cue.entries(start, cue.times or 0):
        ends |= dict.fromkeys((time + each.sequence.length, (subject,)) for subject in (each, each.sequence))
    if len(cue.performances) > 1:
        wholes: list[Subjects] = [tuple(cue.performances), tuple(each.sequence for each in cue.performances)]
        ends |= dict.fromkeys(
            (start + (turn + 1) * cue.length, whole) for turn in range(cue.times or 0) for whole in wholes
        )
    return iter(ends)
