"""The tempo and the metre at each moment of a tune. Positions are in whole notes from its start."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction

from .bars import Bar, Metre, Tempo
from .form import PlayedBars

_COMMON_TIME = (4, 4)


class TempoMap:
    """Converts positions to seconds. A tempo in any voice applies to all, and the first voice wins a conflict."""

    def __init__(self, played: PlayedBars, opening: Tempo) -> None:
        changes: dict[Fraction, Fraction] = {}
        for bars in played.values():
            tempo = opening
            for position, bar in bars:
                if all(element.style.tempo is tempo for element in bar.layers[0]):
                    continue
                for element in bar.layers[0]:
                    if element.style.tempo is not tempo:
                        tempo = element.style.tempo
                        changes.setdefault(position, tempo.whole_note)
                    position += element.length
        changes.setdefault(Fraction(0), opening.whole_note)
        self.positions = sorted(changes)
        #: Seconds, from each of the positions on.
        self.whole_notes = [changes[position] for position in self.positions]
        self._times = [Fraction(0)]
        for at, position in enumerate(self.positions[1:]):
            time = self._times[at] + (position - self.positions[at]) * self.whole_notes[at]
            # Round a huge denominator, which would otherwise grow with every tempo change.
            self._times.append(time if time.denominator < 10**120 else Fraction(round(time * 10**12), 10**12))

    def index(self, position: Fraction) -> int:
        return bisect_right(self.positions, position) - 1 if len(self.positions) > 1 else 0

    def seconds(self, position: Fraction) -> Fraction:
        at = self.index(position)
        if not at:
            return position * self.whole_notes[0]
        return self._times[at] + (position - self.positions[at]) * self.whole_notes[at]


def true_metres(bars: Sequence[Bar]) -> Iterator[Metre | None]:
    """For each bar, None if it fits its metre, or else the metre that it really has.

    Music knows no bar lines, so this is how a pickup or a crooked bar keeps the later ones in place. Short bars that
    add up, as they do around a repeat sign, are one bar.
    """
    at = 0
    while at < len(bars):
        metre, length, end = _metre_of(bars[at]), bars[at].length, at + 1
        full = Fraction(*metre or _COMMON_TIME)
        while metre and length < full and end < len(bars) and _metre_of(bars[end]) == metre:
            if length + bars[end].length > full:
                break
            length, end = length + bars[end].length, end + 1
        lower = max((metre or _COMMON_TIME)[1], length.denominator)
        # A last bar may be short, and a very long one has only lost its bar lines.
        fits = length == full or length >= (2 if metre else 4) * full or (end == len(bars) and (metre or not at))
        is_writable = lower in (1, 2, 4, 8, 16, 32, 64) and (length * lower).denominator == 1
        yield from [(int(length * lower), lower) if is_writable and not fits else None] * (end - at)
        at = end


def _metre_of(bar: Bar) -> Metre | None:
    return next(layer for layer in bar.layers if layer)[0].style.metre
