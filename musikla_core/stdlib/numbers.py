"""Numbers and text."""

from fractions import Fraction
from typing import Any

from ..music.errors import MusiklaError
from ..music.ticks import Number, simplest
from ..runtime.values import describe
from .names import Names, stands_for

NAMES = Names()


@NAMES.add
@stands_for(int)
def int_(value: Any = 0, base: int | None = None) -> int:
    """A number without its fraction, or the whole number that a string spells.

    >>> C + int("7")
    """
    try:
        return int(value) if base is None else int(value, base)
    except (TypeError, ValueError):
        raise MusiklaError(f"{describe(value)} cannot be made a whole number") from None


@NAMES.add
@stands_for(float)
def float_(value: Any = 0) -> float:
    """A number as a decimal, or the number that a string spells.

    >>> C / float("1.5")
    """
    try:
        return float(value)
    except (TypeError, ValueError):
        raise MusiklaError(f"{describe(value)} cannot be made a number") from None


@NAMES.add
@stands_for(str)
def str_(value: object = "") -> str:
    """What print would show.

    >>> title("Study " + str(3)); C
    """
    return str(value)


@NAMES.add
@stands_for(bool)
def bool_(value: object = False) -> bool:
    """Whether `if` would take the value as true.

    >>> print(bool(@[]))
    """
    return bool(value)


@NAMES.add
def mod(number: Number, divisor: Number) -> Number:
    """The remainder. It has the sign of the divisor.

    >>> for $i in 0..6 { C + mod(7 * $i, 12) }
    """
    remainder = number % divisor
    return simplest(remainder) if type(remainder) is Fraction else remainder


@NAMES.add
def div(number: Number, divisor: Number) -> int:
    """Division, rounded down.

    >>> C + div(15, 2)
    """
    return int(number // divisor)


@NAMES.add
def ord_(character: str) -> int:
    """A character's Unicode number.

    >>> C + (ord("e") - ord("a"))
    """
    if len(character) != 1:
        raise MusiklaError(f"ord() needs one character, not {describe(character)}")
    return ord(character)


@NAMES.add
def chr_(number: int) -> str:
    """The character with this Unicode number.

    >>> print(chr(97))
    """
    if not 0 <= number <= 0x10FFFF:
        raise MusiklaError(f"no character has the number {number}")
    return chr(number)
