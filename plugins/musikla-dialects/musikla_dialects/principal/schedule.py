"""Works out when each performance plays. `after` and `loop` can be settled only once the whole program has run."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from musikla_core import LIMITS, Music, Voice

from ..common import MOST_NOTES, Exact, Interpreter, Node, PendingNote, Piece, too_long, too_many
from .values import Performance, Sequence

#: What `after` names: performances, or sequences on any instrument.
Subjects = tuple[Performance | Sequence, ...]

_STEPS_AN_ENDING = 30


class PlayRequest(NamedTuple):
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
    def of(performances: list[Performance], in_turn: bool, times: int | None, statement: Node) -> "PlayRequest":
        lengths = [each.sequence.length for each in performances]
        size = sum(each.sequence.size or 1 for each in performances)
        return PlayRequest(performances, in_turn, times, statement, sum(lengths) if in_turn else max(lengths), size)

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


class Schedule:
    """Collects the `play` and `loop` statements that ran, and works out when each one starts."""

    def __init__(self, interpreter: Interpreter) -> None:
        self._interpreter = interpreter
        self._requests: list[tuple[Exact, PlayRequest]] = []
        self._waiting: dict[Subjects, list[tuple[PlayRequest, bool]]] = {}
        self._size = 0

    def at(self, start: Exact, request: PlayRequest) -> None:
        self._requests.append((start, request))

    def after(self, subjects: list[Performance | Sequence], request: PlayRequest, always: bool) -> None:
        self._waiting.setdefault(tuple(subjects), []).append((request, always))

    def music(self, tempo: Exact, warn: Callable[..., None]) -> Music:
        self._settle(LIMITS.hours * 60 * tempo, warn)
        end = max(
            (start + request.length * request.times for start, request in self._requests if request.times), default=None
        )
        requests = [(start, request, self._times(start, request, end)) for start, request in self._requests]
        piece, end = Piece(Fraction(60, tempo)), end or 0
        voice = cache(lambda name, program: Voice(name=name, instrument=program, tempo=tempo))
        for start, request, times in requests:
            for time, (sequence, instrument) in request.entries(start, times):
                for length, notes in sequence.chords():
                    if time >= end:
                        break
                    cut = length if request.times else min(length, end - time)
                    for pitch, place in notes:
                        program, sounding = (1, None) if pitch is None else instrument.sounding(pitch, place)
                        piece.add(PendingNote(time, cut, sounding, voice(instrument.name, program), place))
                    time += length
        return piece.music()

    def _times(self, start: Exact, request: PlayRequest, end: Exact | None) -> int:
        if request.times is not None:
            return request.times
        if end is None:
            raise self._interpreter.error(
                request.statement, "a loop lasts until the piece ends, but nothing else is played"
            )
        times = max(-((start - end) // request.length), 0) if request.length else 1
        self._count(request, times)
        return times

    def _count(self, request: PlayRequest, times: int) -> None:
        self._size += times * request.size
        if self._size > MOST_NOTES:
            raise too_many(self._interpreter.place(request.statement))

    def _settle(self, latest: Exact, warn: Callable[..., None]) -> None:
        """Go through the endings in time order, and start whatever waits for each."""
        #: The last item counts the chain of `always` that led to the ending. If it is longer than the number of
        #: `always` requests, they form a cycle.
        endings: list[tuple[Exact, int, Subjects, int]] = []
        most_in_a_row = sum(always for waiting in self._waiting.values() for _, always in waiting)
        order, reached = count(), set[Subjects]()

        def note_endings(start: Exact, request: PlayRequest, in_a_row: int) -> None:
            if in_a_row > most_in_a_row:
                message = "this always comes after its own end, so the music would go on for ever"
                raise self._interpreter.error(request.statement, message, "use `loop`, or a number of `times`")
            if start + request.length * (request.times or 0) > latest:
                raise too_long(self._interpreter.place(request.statement))
            self._count(request, request.times or 0)
            if self._waiting:
                self._interpreter.step(
                    request.statement, _STEPS_AN_ENDING * (1 + (request.times or 0) * len(request.performances))
                )
                for time, subjects in dict.fromkeys(
                    each for each in request.endings(start) if each[1] in self._waiting
                ):
                    heappush(endings, (time, next(order), subjects, in_a_row))

        for start, request in self._requests:
            note_endings(start, request, 0)
        while endings:
            time, _, subjects, in_a_row = heappop(endings)
            waiting = self._waiting[subjects]
            for request, always in waiting:
                self.at(time, request)
                note_endings(time, request, in_a_row + 1 if always else 0)
            waiting[:] = [(request, always) for request, always in waiting if always]
            reached.add(subjects)
        never = (
            request for subjects, waiting in self._waiting.items() if subjects not in reached for request, _ in waiting
        )
        for place in dict.fromkeys(self._interpreter.place(request.statement) for request in never):
            warn("this is never played, as what it comes after never ends", place=place)
