"""Exact time.

Inside the core, times are counted in ticks. There are so many to the second that every usual length at every
whole tempo is an integer, which adds some fifty times faster than a Fraction. The rest become Fractions of a tick.
"""

from fractions import Fraction
from math import isfinite, lcm

from .errors import MusiklaError, Place, TooLongError

Exact = int | Fraction
Number = int | Fraction | float

#: Ticks in a second. Lengths in whole notes are counted in the same unit.
TICKS = lcm(*range(1, 257)) * 2**12 * 3**3 * 5**4 * 7

# What music may hold when it has to end: in a file, or to be measured.
MAX_HOURS = 24
MAX_TICKS = MAX_HOURS * 3600 * TICKS
MAX_EVENTS = 5_000_000
#: What any music may hold at one instant.
MAX_AT_ONCE = 200_000


def too_long(place: Place | None = None) -> TooLongError:
    return TooLongError(f"this music goes on for more than {MAX_HOURS} hours, perhaps for ever", place)


def too_many_events(place: Place | None = None) -> TooLongError:
    return TooLongError(f"this music has more than {MAX_EVENTS:,} events", place)


def too_many_at_once(place: Place | None) -> MusiklaError:
    hint = "does a loop go on with nothing in it that takes time?"
    return MusiklaError(f"more than {MAX_AT_ONCE:,} events come at one instant", place, hint)


def simplest(number: Fraction) -> Exact:
    return number.numerator if number.denominator == 1 else number


def exact(number: Number) -> Exact:
    """A float is taken as the decimal that was written, so 0.1 is one tenth."""
    if not isinstance(number, float):
        return number
    if not isfinite(number):
        raise MusiklaError(f"{number} is not a length of time")
    return simplest(Fraction(str(number)))


def scaled(ticks: Exact, ratio: Exact) -> Exact:
    product = ticks * ratio.numerator
    whole, left_over = divmod(product, ratio.denominator)
    return Fraction(product, ratio.denominator) if left_over else whole


def from_seconds(seconds: Number) -> Exact:
    return scaled(TICKS, exact(seconds))


def from_milliseconds(milliseconds: Number) -> Exact:
    return scaled(TICKS // 1000, exact(milliseconds))


def to_milliseconds(ticks: Exact) -> Exact:
    return simplest(Fraction(ticks * 1000, TICKS))
