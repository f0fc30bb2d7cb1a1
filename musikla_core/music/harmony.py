"""Chord symbols, intervals and scales."""

from collections.abc import Iterator, Sequence

# Each degree above the root, as (semitones, steps on the line of fifths).
_DEGREES = {
    "1": (0, 0), "2": (2, 2), "b3": (3, -3), "3": (4, 4), "4": (5, -1), "b5": (6, -6), "5": (7, 1),
    "#5": (8, 8), "6": (9, 3), "bb7": (9, -9), "b7": (10, -2), "7": (11, 5), "9": (14, 2),
}  # fmt: skip

_SYMBOLS = {
    "M": "3 5", "m": "b3 5", "aug": "3 #5", "+": "3 #5", "dim": "b3 b5", "sus2": "2 5", "sus4": "4 5",
    "M3": "3", "m3": "b3", "5": "5",
    "6": "3 5 6", "m6": "b3 5 6",
    "7": "3 5 b7", "dom7": "3 5 b7", "M7": "3 5 7", "m7": "b3 5 b7", "mM7": "b3 5 7",
    "m7b5": "b3 b5 b7", "dim7": "b3 b5 bb7",
    "9": "3 5 b7 9", "M9": "3 5 7 9", "m9": "b3 5 b7 9", "add9": "3 5 9",
}  # fmt: skip

CHORDS = {suffix: tuple(_DEGREES[degree] for degree in ["1", *above.split()]) for suffix, above in _SYMBOLS.items()}


class Interval(int):
    """A distance between pitches. It counts as its number of semitones."""

    @property
    def semitones(self) -> int:
        return int(self)


class Scale:
    """The intervals above a tonic. An index past either end goes on into the next octave."""

    def __init__(self, intervals: Sequence[int]) -> None:
        self._intervals = tuple(intervals)
        self._span = (max(intervals) - min(intervals)) // 12 * 12 + 12

    def __getitem__(self, index: int) -> Interval:
        laps, degree = divmod(index, len(self._intervals))
        return Interval(self._intervals[degree] + laps * self._span)

    def __len__(self) -> int:
        return len(self._intervals)

    def __iter__(self) -> Iterator[Interval]:
        return map(Interval, self._intervals)

    def __repr__(self) -> str:
        return f"scale(@{list(self._intervals)})"
