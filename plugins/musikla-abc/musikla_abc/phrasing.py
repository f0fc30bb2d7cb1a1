"""Musikla's own directive, which says how the written notes sound: `%%musikla swing=2/3 staccato=1/2`.

Among the notes it is a remark, `[r:musikla swing=1/2]`, since abc2midi refuses an `[I:…]` that it does not know.
"""

import re
from fractions import Fraction
from typing import Any, NamedTuple

from .marks import ACCENTS

STRAIGHT = Fraction(1, 2)
#: The largest number in a share.
FINEST = 9999
#: A legato note rings for so many times its length at most.
LONGEST = 1000

_QUARTER = Fraction(1, 4)
_NUMBER = "[1-9][0-9]{0,3}(?:/[1-9][0-9]{0,3})?"
_SETTING = re.compile(
    rf"(?:swing|staccato|legato|gracelegato|fermata)={_NUMBER}|strum=(?:0|{_NUMBER})"
    rf"|grace={_NUMBER}(?:,{_NUMBER}){{0,99}}|(?:accents|hairpins|ornaments)=o(?:n|ff)|ornaments=first"
)
_LARGEST = {"staccato": 1, "legato": LONGEST, "gracelegato": LONGEST, "fermata": 100, "strum": FINEST}


class Phrasing(NamedTuple):
    """The directive's settings. With the defaults, every note sounds as it is written."""

    #: The share of a quarter note that its first eighth takes.
    swing: Fraction = STRAIGHT
    #: The share of its length for which a note with a dot sounds, and one without.
    staccato: Fraction = Fraction(1)
    legato: Fraction = Fraction(1)
    #: The length of each grace note in whole notes, where the last stands for the rest. Empty leaves it to ABC's rule.
    grace: tuple[Fraction, ...] = ()
    #: The share of that for which it sounds.
    gracelegato: Fraction = Fraction(1)
    #: How many times as long a note with the sign lasts.
    fermata: Fraction = Fraction(1)
    #: Milliseconds between the notes of a chord with a wavy line.
    strum: Fraction = Fraction(0)
    #: "on" or "off". Ornaments that are played "first" have their notes swung, shortened and held.
    ornaments: str = "off"
    accents: str = "off"
    hairpins: str = "off"

    def text(self, before: "Phrasing") -> str:
        """The directive that leads here from other settings, or "" if they are the same."""
        if self == before:
            return ""
        changes = [(name, new) for name, new, old in zip(self._fields, self, before, strict=True) if new != old]
        values = (f"{name}={','.join(map(str, new)) if isinstance(new, tuple) else new}" for name, new in changes)
        return " ".join(["musikla", *values])

    def changed(self, setting: str) -> "Phrasing | None":
        """With one setting, such as `swing=2/3`. None if it is not valid."""
        if not _SETTING.fullmatch(setting):
            return None
        name, _, text = setting.partition("=")
        value: Any = tuple(map(Fraction, text.split(","))) if name == "grace" else text
        if name == "swing" or name in _LARGEST:
            value = Fraction(text)
            if value >= 1 if name == "swing" else value > _LARGEST[name] or (name == "fermata" and value < 1):
                return None
        return self._replace(**{name: value})

    def played(self, mark: str) -> Fraction | bool:
        """The value with which play_marks() is to play an accent, an ornament, a fermata or a strum; or else false."""
        if mark == "fermata":
            return self.fermata > 1 and self.fermata
        if mark == "strum":
            return self.strum
        return (self.accents if mark in ACCENTS else self.ornaments) == "on"


PLAIN = Phrasing()


def swing_delay(offset: Fraction, share: Fraction) -> Fraction:
    """How much later than written this offset in a bar sounds, in whole notes. Triplets do not move."""
    within = offset / _QUARTER % 1
    if within.denominator.bit_count() > 1:
        return Fraction(0)
    return (2 * share - 1) * min(within, 1 - within) * _QUARTER
