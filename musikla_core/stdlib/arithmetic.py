"""Arithmetic that has no operator."""

import math
from fractions import Fraction
from typing import Any

from ..music.errors import MusiklaError
from ..music.ticks import Number, exact, simplest
from ..runtime.values import describe, is_number, items_of, playable
from .names import Names

NAMES = Names()

_MOST_DIGITS = 1000


def _items(title: str, values: tuple[object, ...], text_too: bool = False) -> list[Any]:
    """The arguments, or the items of the only one."""
    is_collection = len(values) == 1 and not (is_number(values[0]) or playable(values[0]))
    items = list(items_of(values[0]) if is_collection else values)
    if not (text_too and all(isinstance(item, str) for item in items)):
        for item in (item for item in items if not isinstance(item, Number)):
            hint = "len(m) is the length of music, and $note::pitch a pitch" if playable(item) else None
            raise MusiklaError(f"{title}() needs numbers, not {describe(item)}", hint=hint)
    return items


def _to_choose_from(title: str, values: tuple[object, ...]) -> list[Any]:
    if items := _items(title, values, text_too=True):
        return items
    raise MusiklaError(f"{title}() has nothing to choose from")


@NAMES.add
def min_(*values: object) -> Any:
    """The least of several numbers, or of a list.

    >>> C + min(7, 4, 12)
    """
    return min(_to_choose_from("min", values))


@NAMES.add
def max_(*values: object) -> Any:
    """The greatest of several numbers, or of a list.

    >>> C + max(@[7, 4, 12])
    """
    return max(_to_choose_from("max", values))


@NAMES.add
def sum_(*values: object) -> Number:
    """The total of several numbers, or of a list.

    >>> C + sum(@[2, 2, 1, 2])
    """
    total: Number = sum(_items("sum", values))
    return simplest(total) if isinstance(total, Fraction) else total


@NAMES.add
def abs_(number: Number) -> Number:
    """A number without its sign.

    >>> for $i in -3..4 { C + abs($i) }
    """
    return -number if number < 0 else number


@NAMES.add
def round_(number: Number, digits: int = 0) -> Number:
    """The nearest whole number, or the nearest with so many decimals. A half goes away from zero.

    >>> C + round(7/3)
    """
    if abs(digits) > _MOST_DIGITS:
        raise MusiklaError(f"round() keeps {_MOST_DIGITS:,} digits at most")
    scale = Fraction(10) ** digits
    rounded = math.floor(abs(Fraction(exact(number))) * scale + Fraction(1, 2)) / scale * (-1 if number < 0 else 1)
    return float(rounded) if digits > 0 else int(rounded)


@NAMES.add
def floor(number: Number) -> int:
    """The whole number at or below a number.

    >>> C + floor(7/2)
    """
    return math.floor(number)


@NAMES.add
def ceil(number: Number) -> int:
    """The whole number at or above a number.

    >>> C + ceil(7/2)
    """
    return math.ceil(number)


@NAMES.add
def sqrt(number: Number) -> float:
    """The square root.

    >>> for $i in 0..8 { C + floor(sqrt(20 * $i)) }
    """
    if number < 0:
        raise MusiklaError(f"sqrt() needs a number from 0 up, not {number}")
    return math.sqrt(number)


@NAMES.add
def sin(radians: Number) -> float:
    """The sine, from -1 to 1. One whole wave takes about 6.28.

    >>> for $i in 0..8 { C + round(7 * sin($i * 0.8)) }
    """
    return math.sin(radians)


@NAMES.add
def cos(radians: Number) -> float:
    """The cosine, from -1 to 1.

    >>> for $i in 0..8 { pan(cos($i * 0.8)) C }
    """
    return math.cos(radians)
