"""Lengths as code."""

from fractions import Fraction
from functools import lru_cache

from ..notation.timeline import WHOLE


@lru_cache(maxsize=1024)
def length_code(length: Fraction | int, unit: int) -> str:
    count = Fraction(length, unit)
    return "" if count == 1 else f"/{count.denominator}" if count.numerator == 1 else str(count)


def unit_code(unit: int) -> str:
    return "L" + (length_code(unit, WHOLE) or "1")
