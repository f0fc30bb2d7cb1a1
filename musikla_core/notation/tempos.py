"""Which changes of tempo are printed, and as what."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from math import tanh
from typing import NamedTuple

from ..music.ticks import Exact
from ..music.voice import Voice
from .model import Notation
from .timeline import WHOLE, on_grid

#: How far off a tempo may be, as a share of it: after a MIDI file, and after an ABC file.
_CLOSE, _NEAR = 1e-5, 2e-4


class TempoMark(NamedTuple):
    """A tempo mark on its way into a bar."""

    heard: Notation.Tempo
    #: What is printed in its place, at either end of a ramp.
    written: Fraction | None = None


class _Step(NamedTuple):
    """A stretch at one tempo, measured in beats."""

    start: float
    end: float
    tempo: float


class _Ramp(NamedTuple):
    """The numbers of its first and last steps, and the tempos that it goes between."""

    first: int
    last: int
    start: float
    end: float


def tempo_marks(changes: Sequence[tuple[Exact, Voice]], end: Exact) -> list[TempoMark]:
    """One for each change. A ramp shows the tempos that it was written with, and "rit." or "accel."."""
    edges = pairwise([*(position for position, _ in changes), end])
    voices = [voice for _, voice in changes]
    lengths = (float((stop - start) / voice.beat / WHOLE) for (start, stop), voice in zip(edges, voices, strict=True))
    spans = pairwise(accumulate(lengths, initial=0.0))
    ramps = list(_ramps([_Step(*span, float(voice.tempo)) for span, voice in zip(spans, voices, strict=True)]))
    # The tempo that each change sets out from.
    opens = {at: Fraction(voice.tempo) for at, voice in enumerate(voices)}
    opens |= {ramp.first: _round(ramp.start) for ramp in ramps}
    marks: list[TempoMark] = []
    for first, last, start, stop in ramps:
        plain = [TempoMark(tempo) for tempo in _stepwise(changes[len(marks) : first])]
        steps = [
            Notation.Tempo(Fraction(0), voice.beat, Fraction(voice.tempo), False) for voice in voices[first : last + 1]
        ]
        goes_on = plain and (plain[-1].heard.beat, plain[-1].heard.per_minute) == (steps[0].beat, opens[first])
        is_end_shown = _is_round(stop, _NEAR) and opens.get(last + 1) != _round(stop)
        marks += [
            *plain,
            TempoMark(steps[0]._replace(words="accel." if stop > start else "rit."), None if goes_on else opens[first]),
            *map(TempoMark, steps[1:-1]),
            TempoMark(steps[-1], _round(stop) if is_end_shown else None),
        ]
    return [*marks, *map(TempoMark, _stepwise(changes[len(marks) :]))]


def _stepwise(changes: Sequence[tuple[Exact, Voice]]) -> Iterator[Notation.Tempo]:
    """A run of small steps one way is one gradual change."""

    def drift(at: int) -> int:
        if not 0 < at < len(changes) or on_grid(changes[at][0] - changes[at - 1][0], 8) > WHOLE:
            return 0
        ratio = changes[at - 1][1].whole_note / changes[at][1].whole_note
        return 0 if not 0.8 < ratio < 1.25 else (ratio > 1) - (ratio < 1)

    def gradual(at: int) -> int:
        return drift(at) if drift(at) in (drift(at - 1), drift(at + 1)) else 0

    for at, (_, voice) in enumerate(changes):
        way = gradual(at)
        words = ("accel." if way > 0 else "rit.") if way and way != gradual(at - 1) else None
        shown = not at or not (way or abs(voice.whole_note / changes[at - 1][1].whole_note - 1) < 0.02)
        yield Notation.Tempo(Fraction(0), voice.beat, Fraction(voice.tempo), shown, words)


def _ramps(steps: Sequence[_Step]) -> Iterator[_Ramp]:
    """`tempo_ramp` leaves each note with the mean tempo of its stretch, and so does a file that was made from it.

    So a ramp is a run of steps that fit one straight line, from one round tempo to another.
    """
    steps = [step for step in steps if step.end > step.start]  # only the last can be empty
    first = 0
    while first + 1 < len(steps):
        last = first + 1
        while last + 1 < len(steps) and _lies_between(steps[first], steps[last], steps[last + 1]):
            last += 1
        # What follows a gentle ramp may seem to go on with it for a step or two.
        if last > first + 1 and _is_whole(steps[last]) and _is_likely(_fit(steps, first, last - 1)):
            last -= 1
        fits = [_fit(steps, first, at) for at in range(max(last - 3, first + 1), last + 1)]
        ramp = next(filter(_is_likely, reversed(fits)), None)
        if not ramp and not first and last > 2 and _is_round(fits[-1].start, _CLOSE):
            # One that was cut short, perhaps in mid-note, must still open at the right tempo.
            ramp = fits[-1]._replace(last=last + (last + 2 == len(steps)))
        if ramp and not all(map(_is_whole, steps[first : ramp.last + 1])):
            yield ramp
            first = ramp.last + 1
        else:
            first = max(last - 1, first + 1)


def _fit(steps: Sequence[_Step], first: int, last: int) -> _Ramp:
    return _Ramp(first, last, *_line(steps[first], steps[last]))


def _is_likely(ramp: _Ramp) -> bool:
    """Any two steps fit a line, so more is asked of their ends."""
    within = _NEAR if ramp.last > ramp.first + 1 else _CLOSE
    return _is_round(ramp.start, within) and _is_round(ramp.end, within) and _round(ramp.start) != _round(ramp.end)


def _is_whole(step: _Step) -> bool:
    """Such a tempo was written as it is. A MIDI file rounds it to whole microseconds a beat."""
    return abs(step.tempo - round(step.tempo)) < step.tempo**2 / 100_000_000


def _round(tempo: float) -> Fraction:
    return Fraction(round(tempo * 2), 2)


def _is_round(tempo: float, within: float) -> bool:
    return abs(tempo - round(tempo * 2) / 2) < tempo * within


def _line(first: _Step, last: _Step) -> tuple[float, float]:
    """The tempos at the outer ends of two steps, on the line that gives each its mean."""
    slope = 0.0
    for _ in range(100):
        before = slope
        slope = 2 * (_midway(last, slope) - _midway(first, slope)) / (last.start + last.end - first.start - first.end)
        if abs(slope - before) <= abs(slope) * 1e-8:
            break
    return (
        _midway(first, slope) - slope * (first.end - first.start) / 2,
        _midway(last, slope) + slope * (last.end - last.start) / 2,
    )


def _midway(step: _Step, slope: float) -> float:
    """The tempo in the middle of a step. It is above the mean, since the slower half takes longer."""
    half = slope * (step.end - step.start) / 2
    return half / tanh(half / step.tempo) if half else step.tempo


def _lies_between(first: _Step, middle: _Step, last: _Step) -> bool:
    start, end = _line(first, last)
    slope = (end - start) / (last.end - first.start)
    expected = start + slope * ((middle.start + middle.end) / 2 - first.start)
    is_one_way = (middle.tempo - first.tempo) * (last.tempo - middle.tempo) > 0
    return is_one_way and abs(_midway(middle, slope) - expected) < middle.tempo * _NEAR
