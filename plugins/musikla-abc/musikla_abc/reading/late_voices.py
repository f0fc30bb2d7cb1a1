"""Handles voices that enter late.

A `%%score` among the music starts its voices together, so a new one rests until then.
"""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from musikla_core import Place

from .bars import Bar, Style
from .repeats import check_size


def pad_late_voices(voices: Mapping[str, list[Bar]], layouts: Sequence[tuple[Place, list[str]]]) -> None:
    """Insert rests before each voice that enters late.

    They copy the bars that it missed, so it has the same repeats.
    """
    added = 0
    for place, shown in layouts:
        counts = {label: _count_before(bars, place) for label, bars in voices.items()}
        # The search counts against the limit too, or very many layouts could take for ever.
        added += len(voices) + sum(map(len, voices.values())) // 10
        lengths = {label: sum((bar.length for bar in voices[label][: counts[label]]), Fraction(0)) for label in voices}
        leader = max(lengths, key=lengths.__getitem__)
        for label in set(shown) & voices.keys():
            bars, at, missed = voices[label], counts[label], lengths[leader] - lengths[label]
            if missed and (style := next((bar.layers[0][0].style for bar in bars[at:] if bar.layers[0]), None)):
                bars[at:at] = rests = _rests(voices[leader][: counts[leader]], missed, style, place)
                added += len(rests)
        check_size(added, 0, place)


def _count_before(bars: list[Bar], place: Place) -> int:
    return bisect_left(bars, place.start, key=lambda bar: (bar.layers[0][0] if bar.layers[0] else bar).place.start)


def _rests(bars: list[Bar], length: Fraction, style: Style, place: Place) -> list[Bar]:
    """Silence for the end of these bars."""
    rests = []
    for bar in reversed(bars):
        if length <= 0:
            break
        layer = [
            replace(first.silent(min(bar.length, length)), style=style._replace(metre=first.style.metre), place=place)
            for first in [element for layer in bar.layers for element in layer][:1]
        ]
        rests.append(replace(bar, place=place, layers=[layer], bracketed={}))
        rests[-1].measure()
        length -= bar.length
    return rests[::-1]
