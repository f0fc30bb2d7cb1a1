"""Finds where two, four or eight equal notes take the time of three or six. Positions count from the first beat."""

from collections.abc import Iterator, Sequence
from math import gcd

from .metre import Pulse
from .timeline import bar_at

#: Its start and end, and so many notes in the time of so many.
Tuplet = tuple[int, int, int, int]

_IN_TIME_OF = {2: 3, 4: 3, 8: 6}


def with_duplets(
    tuplets: Sequence[Tuplet], edges: Sequence[int], rests: Sequence[bool], onsets: Sequence[int], pulse: Pulse
) -> list[Tuplet]:
    """`onsets` are the edges at which a note or a written rest begins. A note that only ends early is no duplet."""
    found = list(tuplets)
    for start, end, fewest in _places(edges, rests, pulse):
        inside = [edge - start for edge in edges if start < edge < end]
        notes = (end - start) // gcd(end - start, *inside)
        if (
            notes in _IN_TIME_OF
            and len(inside) >= max(min(notes - 1, fewest), notes // 4)
            and edges[0] <= start < end <= edges[-1]
            and any(start < onset < end for onset in onsets)
            and all(end <= other[0] or other[1] <= start for other in found)
        ):
            found.append((start, end, notes, _IN_TIME_OF[notes]))
    return found


def _places(edges: Sequence[int], rests: Sequence[bool], pulse: Pulse) -> Iterator[tuple[int, int, int]]:
    """Stretches that divide in three, likeliest first, each with the number of edges inside that a quadruplet needs."""
    beats, three = pulse.beats, 3 * pulse.unit

    def cuts_no_note(position: int) -> bool:
        return position in edges or (edges[0] < position < edges[-1] and rests[bar_at(edges, position)])

    if not pulse.is_grouped:
        if pulse.length == three:  # in 3/4, a dotted eighth and a note tied on from it are only a syncopation
            yield 0, three, 2
        return
    for count in (3, 2):
        for start, end in zip(beats, beats[count:], strict=False):
            # Where a note begins on a beat between, each beat has a duplet of its own.
            is_one = not any(start < beat < end and beat in edges for beat in beats)
            if end - start == count * three and is_one and cuts_no_note(start) and cuts_no_note(end):
                yield start, end, 2
    yield from ((beat, beat + three, 1) for beat in beats if beat + three in beats)
    yield from ((edge, edge + three, 3) for edge in edges if edge % pulse.unit == 0 and edge + three in edges)
