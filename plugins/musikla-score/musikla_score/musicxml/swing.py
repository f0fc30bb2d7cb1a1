"""Where a part's swing changes for playback."""

from collections.abc import Iterator
from fractions import Fraction
from operator import itemgetter

from musikla_core import Score

from ..items import marks_of
from ..standard import STRAIGHT

#: The index of a bar, and an offset in it.
Moment = tuple[int, Fraction]


def played_shares(part: Score.Part) -> list[tuple[Moment, Fraction]]:
    """Each change in the share of a beat that its first eighth takes."""
    if not any(item.words for _, item in _items(part)):
        return []
    changes: list[tuple[Moment, Fraction]] = []
    current = STRAIGHT
    for moment, item in sorted(_items(part), key=itemgetter(0)):
        struck = (tone.note for tone in item.tones if not tone.tied_from)
        marks = (marks_of(note).get("swing") for note in struck)
        shares = (Fraction(mark) for mark in marks if isinstance(mark, Fraction | float) and 0 < mark < 1)
        share = STRAIGHT if item.words == "Straight" else next(shares, current)
        if share != current:
            changes.append((moment, current := share))
    return changes


def _items(part: Score.Part) -> Iterator[tuple[Moment, Score.Item]]:
    for staff in part.staves:
        for at, measure in enumerate(staff):
            yield from (((at, item.offset), item) for line in measure.lines for item in line)
