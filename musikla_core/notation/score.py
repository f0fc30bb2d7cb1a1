"""The score that plugins are given."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from operator import itemgetter

from ..music.events import Event
from ..music.ticks import Number
from .model import Notation

#: The index of a bar, an offset in it, and the text.
_Words = tuple[int, Fraction, str]


class Score(Notation):
    """What every score format is made from."""

    @staticmethod
    def from_events(events: Iterable[Event], duration: Number = 0, transposed: bool = False) -> "Score":
        """The events of a whole piece, rests included, in time order; and its length in seconds.

        Each stands at its written time. To write down what is heard, first take that off: `replace(written=None)`.
        With `transposed`, an instrument such as the clarinet is at the pitch that its player reads.
        """
        from .engraving import notate  # only a run that writes a score pays for this import

        return Score(**vars(notate(list(events), duration, transposed)))

    @staticmethod
    def parts_from_events(events: Iterable[Event], duration: Number = 0) -> "list[Score]":
        """A transposed score for each player. Each has the bars, tempos, markers and repeats of the whole."""
        from .engraving import notate

        whole = Score(**vars(notate(list(events), duration, transposed=True, apart=True)))
        return [replace(whole, parts=[part]) for part in whole.parts]

    def printed_words(self) -> Sequence[Sequence[tuple[int, Fraction, str]]]:
        """For each part, where to print the `words` of the items: the index of a bar, an offset in it, and the text.

        If all parts swing together, only the top one has words, and they hold for the whole system.
        """
        own = [sorted((at, item.offset, item.words) for at, item in _items(part) if item.words) for part in self.parts]
        shared: list[_Words] = []
        for at, offset, text in sorted(each for words in own for each in words):
            if text != _in_force(shared, at, offset):
                shared.append((at, offset, text))
        # Only a note off the beat sounds different with swing.
        parts_differ = shared and any(
            _in_force(words, at, item.offset) != _in_force(shared, at, item.offset)
            for part, words in zip(self.parts, own, strict=True)
            for at, item in _items(part)
            if item.offset.denominator == 8 and not all(tone.tied_from for tone in item.tones)
        )
        return own if parts_differ or not own else [shared, *([] for _ in own[1:])]


def _items(part: Notation.Part) -> Iterator[tuple[int, Notation.Item]]:
    """Each with the index of its bar."""
    for staff in part.staves:
        for at, measure in enumerate(staff):
            yield from ((at, item) for line in measure.lines for item in line)


def _in_force(words: Sequence[_Words], at: int, offset: Fraction) -> str:
    passed = bisect_right(words, (at, offset), key=itemgetter(0, 1))
    return words[passed - 1][2] if passed else "Straight"
