"""A hornpipe is often written in even notes, of which the first of each pair is played twice as long."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise

from .bars import Bar

_SWING = Fraction(2, 3)
_EIGHTH = Fraction(1, 8)
_EVEN = {(4, 4): _EIGHTH, (2, 4): Fraction(1, 16)}


def swing(bars: Iterable[Bar]) -> None:
    layers = [layer for bar in bars for layer in bar.layers if layer]
    for layer in layers:
        if not (even := _EVEN.get(layer[0].style.metre or (0, 0))):
            continue
        offset = Fraction(0)
        for first, second in pairwise(layer):
            if first.length == second.length == even and offset % (2 * even) == 0:
                first.stretch(2 * _SWING)
                second.stretch(2 * (1 - _SWING))
                if even == _EIGHTH:  # "Swing" in a score is about eighths
                    first.evened, second.evened = (Fraction(0), even - first.length), (even - first.length, Fraction(0))
            offset += first.length
    if any(element.evened for layer in layers for element in layer):
        # Every note has the mark, so that a score says "Swing" once.
        for head in (head for layer in layers for element in layer for head in element.heads):
            head.mark("swing", _SWING)
