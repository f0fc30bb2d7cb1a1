"""Lays the music of `(& … & … &)` over the bars that it was written for."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from musikla_core import MusiklaError, Place

from ..pitches import Alteration
from .bars import Bar, Element, Signature, length_of

_MOST_LAYERS = 100


class LayerState(NamedTuple):
    """The parsing state of one layer, which another layer must not inherit."""

    signature: Signature
    accidentals: dict[tuple[str, int | None], Alteration]
    tuplets: list[tuple[Fraction, int]]
    next_ratio: Fraction | None


@dataclass
class Brackets:
    """An overlay from its `(&` on. The music up to its first `&` is the voice itself."""

    place: Place
    #: The number of the bar where it opens, how many elements of that bar come before it, and how long they last.
    bar: int
    skipped: int
    offset: Fraction
    opening: LayerState
    #: Where the voice goes on from, once it has reached the first `&`.
    closing: LayerState | None = None
    #: The layers after each `&`.
    layers: list[list[Element]] = field(default_factory=list)
    #: The bar line, if nothing has followed it, that the last layer ends with.
    bar_line: tuple[str, tuple[range, ...], Place] | None = None

    def lay(self, bars: list[Bar]) -> bool:
        """Add the layers to the bars by time, ignoring their own bar lines. Returns False if one outlasts the voice."""
        covered = [bar for bar in bars[self.bar :] if bar.layers[0]] or [bars[-1]]
        lengths = [length_of(bar.layers[0][self.skipped if bar is bars[self.bar] else 0 :]) for bar in covered]
        longest = max(self.layers, key=length_of, default=[])
        missing = length_of(longest) - sum(lengths)
        if missing > 0:
            covered[-1].layers[0].append(longest[-1].silent(missing))
            lengths[-1] += missing
        lengths[0] += self.offset
        for number, elements in enumerate(self.layers, 1):
            at, position = 0, self.offset
            for element in elements:
                while position >= lengths[at]:
                    at, position = at + 1, position - lengths[at]
                bar = covered[at]
                layer = open_layer(bar, number, element.place)
                if (gap := position - bar.bracketed.get(number, 0)) > 0:
                    layer.append(element.silent(gap))
                layer.append(element)
                position = bar.bracketed[number] = position + element.length
        return missing <= 0


class KeysBelow:
    """Follows the music under an overlay, which must be in the same key at each moment."""

    def __init__(self, elements: list[Element], first: int) -> None:
        self._elements, self._at, self._into = elements, first, Fraction(0)

    @property
    def signature(self) -> Signature:
        return self._elements[self._at].signature

    def advance(self, length: Fraction) -> bool:
        """True if the key changes."""
        before = self.signature
        self._into += length
        while self._at + 1 < len(self._elements) and self._into >= self._elements[self._at].length:
            self._into -= self._elements[self._at].length
            self._at += 1
        return self.signature is not before


def check_layer(number: int, place: Place) -> None:
    if number >= _MOST_LAYERS:
        raise MusiklaError(f"a voice may have {_MOST_LAYERS} layers at most", place)


def open_layer(bar: Bar, number: int, place: Place) -> list[Element]:
    """A layer keeps its number from bar to bar, as its ties go by that."""
    check_layer(number, place)
    bar.layers += [[] for _ in range(len(bar.layers), number + 1)]
    return bar.layers[number]
