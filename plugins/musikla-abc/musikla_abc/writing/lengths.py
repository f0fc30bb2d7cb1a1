"""Lengths, as multiples of the unit that the header names."""

from fractions import Fraction
from functools import lru_cache

_UNIT = Fraction(1, 8)


@lru_cache(maxsize=256)
def length_text(length: Fraction) -> str:
    upper, lower = (length / _UNIT).as_integer_ratio()
    if lower == 1:
        return "" if upper == 1 else str(upper)
    return "/" if (upper, lower) == (1, 2) else f"{upper if upper > 1 else ''}/{lower}"


def silence(length: Fraction) -> str:
    """Invisible rests of any length. What is left after halves and halves of halves is a tuplet."""
    odd = length.denominator // (length.denominator & -length.denominator)
    if odd == 1:
        return f"x{length_text(length)}"
    plain = 2 ** (odd.bit_length() - 1)
    return f"({odd}:{plain}:2" + f"x{length_text(length * odd / plain / 2)}" * 2
