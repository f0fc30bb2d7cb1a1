"""Decides which note each tie joins."""

from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction

from .bars import Head

#: What must agree between a tied note and the next, best first. The line of the staff counts for more than the
#: pitch: a note with no accidental takes that of the one tied to it. Only what is left over joins as `^C-_D` does.
_RULES: list[tuple[Callable[[Head], bool], Callable[[Head, Fraction | int], Hashable]]] = [
    (lambda head: not head.is_bare, lambda head, pitch: (head.line, pitch)),
    (lambda head: head.is_bare, lambda head, pitch: (head.line, pitch)),
    (lambda head: head.is_bare, lambda head, pitch: head.line),
    (lambda head: True, lambda head, pitch: pitch),
]


def joins(tied: Sequence[tuple[Head, Fraction | int]], heads: Sequence[Head]) -> dict[int, int]:
    """Map the index of each head that continues a tie to the index in `tied`, which has heads with their pitches."""
    found: dict[int, int] = {}
    for applies, key in _RULES:
        if len(found) == min(len(tied), len(heads)):
            break
        taken = set(found.values())
        waiting: dict[Hashable, list[int]] = {}
        for number in reversed(range(len(tied))):
            if number not in taken:
                waiting.setdefault(key(*tied[number]), []).append(number)
        for number, head in enumerate(heads):
            if number not in found and applies(head) and (fitting := waiting.get(key(head, head.exact_pitch))):
                found[number] = fitting.pop()
    return found
