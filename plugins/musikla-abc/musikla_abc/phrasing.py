"""Musikla's own directive, which says how the written notes sound: `%%musikla swing=2/3 staccato=1/2`.

Among the notes it is a remark, `[r:musikla swing=1/2]`, since abc2midi refuses an `[I:…]` that it does not know.
"""

import re
from fractions import Fraction
from typing import NamedTuple

STRAIGHT = Fraction(1, 2)
#: The largest number in a share.
FINEST = 9999
#: A legato note rings for so many times its length at most.
LONGEST = 1000

_QUARTER = Fraction(1, 4)
_SETTING = re.compile(r"(swing|staccato|legato)=([1-9][0-9]{0,3}(?:/[1-9][0-9]{0,3})?)")


class Phrasing(NamedTuple):
    """The directive's settings. With the defaults, every note sounds as it is written."""

    #: The share of a quarter note that its first eighth takes.
    swing: Fraction = STRAIGHT
    #: The share of its length for which a note with a dot sounds, and one without.
    staccato: Fraction = Fraction(1)
    legato: Fraction = Fraction(1)

    def text(self, before: "Phrasing") -> str:
        """The directive that leads here from other settings, or "" if they are the same."""
        changes = [f"{name}={new}" for name, new, old in zip(self._fields, self, before, strict=True) if new != old]
        return " ".join(["musikla", *changes]) if changes else ""

    def changed(self, setting: str) -> "Phrasing | None":
        """With one setting, such as `swing=2/3`. None if it is not valid."""
        if not (found := _SETTING.fullmatch(setting)):
            return None
        name, share = found[1], Fraction(found[2])
        is_valid = share < 1 if name == "swing" else share <= (LONGEST if name == "legato" else 1)
        return self._replace(**{name: share}) if is_valid else None


PLAIN = Phrasing()


def swing_delay(offset: Fraction, share: Fraction) -> Fraction:
    """How much later than written this offset in a bar sounds, in whole notes. Triplets do not move."""
    within = offset / _QUARTER % 1
    if within.denominator.bit_count() > 1:
        return Fraction(0)
    return (2 * share - 1) * min(within, 1 - within) * _QUARTER
