"""Where "Swing" and "Straight" are printed, and where a part's swing changes for playback."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from operator import itemgetter

from musikla_core import Score

#: The index of a bar, and an offset in it.
Moment = tuple[int, Fraction]
Words = list[tuple[Moment, str]]

STRAIGHT = Fraction(1, 2)


def printed_words(score: Score) -> list[Words]:
    """For each part. If all swing together, only the top one has words, and they hold for the whole system."""
    own = [sorted((moment, item.words) for moment, item in _items(part) if item.words) for part in score.parts]
    shared: Words = []
    for moment, words in sorted(each for part in own for each in part):
        if words != _in_force(shared, moment):
            shared.append((moment, words))
    # Only a note off the beat sounds different with swing.
    parts_differ = shared and any(
        _in_force(words, moment) != _in_force(shared, moment)
        for part, words in zip(score.parts, own, strict=True)
        for moment, item in _items(part)
        if item.offset.denominator == 8 and not all(tone.tied_from for tone in item.tones)
    )
    return own if parts_differ else [shared, *([] for _ in own[1:])]


def played_shares(part: Score.Part) -> list[tuple[Moment, Fraction]]:
    """Each change in the share of a beat that its first eighth takes."""
    if not any(item.words for _, item in _items(part)):
        return []
    changes: list[tuple[Moment, Fraction]] = []
    current = STRAIGHT
    for moment, item in sorted(_items(part), key=itemgetter(0)):
        struck = (tone.note for tone in item.tones if not tone.tied_from)
        # A subclass of Note may have a field of its own called `marks`.
        marks = (note.marks.get("swing") for note in struck if isinstance(note.marks, dict))
        shares = (Fraction(mark) for mark in marks if isinstance(mark, Fraction | float) and 0 < mark < 1)
        share = STRAIGHT if item.words == "Straight" else next(shares, current)
        if share != current:
            changes.append((moment, current := share))
    return changes


def _items(part: Score.Part) -> Iterator[tuple[Moment, Score.Item]]:
    for staff in part.staves:
        for at, measure in enumerate(staff):
            yield from (((at, item.offset), item) for line in measure.lines for item in line)


def _in_force(words: Sequence[tuple[Moment, str]], moment: Moment) -> str:
    passed = bisect_right(words, moment, key=itemgetter(0))
    return words[passed - 1][1] if passed else "Straight"
