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


def rests(sign: str, length: Fraction) -> str:
    """Rests that can be drawn, for any length. What halving cannot reach is a tuplet."""
    odd = length.denominator // (length.denominator & -length.denominator)
    if odd == 1:
        return " ".join(sign + length_text(value) for value in _values(length))
    plain = 2 ** (odd.bit_length() - 1)
    values = _values(length * odd / plain / 2) * 2  # a tuplet has two notes at least
    return f"({odd}:{plain}:{len(values)}" + "".join(sign + length_text(value) for value in values)


def _values(length: Fraction) -> list[Fraction]:
    values, value = [], Fraction(1)
    while length:
        count, length = divmod(length, value)
        values += [value] * count
        value /= 2
    return values
