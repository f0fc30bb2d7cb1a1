"""Reads a tuning from a Scala file: a description, a count, and then one pitch a line."""

import re

from ..music.errors import MusiklaError, Place, Source
from ..music.tunings import Tuning, cents_of

_CENTS = re.compile(r"[-+]?(?:[0-9]{1,9}\.[0-9]*|\.[0-9]+)")
_RATIO = re.compile(r"\+?([0-9]{1,400})(?:[^\S\n]*/[^\S\n]*([0-9]{1,400}))?")
# Any text may follow a number, except what would make it a different number to a person: a decimal comma, a typo.
_GOES_ON = re.compile(r"[0-9.]|[,:\\][0-9]|[eE][-+][0-9]|[A-Za-z][0-9.]|\s*/(?!/)")
_FORM = "a pitch is in cents with a point, as 701.955, or is a ratio, as 3/2"


def read_scale(source: Source) -> Tuning:
    lines = _lines(source)
    # The first line is a description, and may be empty. So blank lines are passed over only after it.
    rest = [line for line in lines[1:] if line.text]
    if lines and not lines[0].text and len(rest) > 1 and not _count(rest[0]):
        del rest[0]  # the blank line stood before the description
    if not rest:
        raise MusiklaError(f"{source.name} has no scale", hint="it needs a description, a count and the pitches")
    count, pitches = _count(rest[0]), rest[1:]
    if not count:
        hint = "the first line is a description, which may be empty, and the next has the count"
        raise MusiklaError("this must be the number of pitches in the scale, from 1 up", rest[0], hint)
    steps = [_pitch(line) for line in pitches[:count]]
    if len(steps) < count:
        raise MusiklaError(f"this scale should have {count} pitches, but it has {len(steps)}", rest[0])
    if len(pitches) > count and (_CENTS.fullmatch(extra := pitches[count].text) or _RATIO.fullmatch(extra)):
        hint = "the count includes the last pitch, such as 2/1, but not the first, 1/1, which is left out"
        raise MusiklaError(f"this scale should have {count} pitches, but it has more", pitches[count], hint)
    return steps


def _lines(source: Source) -> list[Place]:
    """Without the comments, and without the spaces around each."""
    places = []
    for line in re.finditer(r"(?m)^[^\S\n]*(.*)", source.text):
        if not line[1].startswith("!"):
            places.append(Place(source, line.start(1), line.start(1) + len(line[1].rstrip())))
    return places


def _count(line: Place) -> int:
    found = re.match(r"[0-9]{1,9}(?=$|[\s!])", line.text)
    return int(found[0]) if found else 0


def _pitch(line: Place) -> float:
    text = line.text
    found = _CENTS.match(text) or _RATIO.match(text)
    if not found or _GOES_ON.match(text, found.end()):
        raise MusiklaError(f"{text[:30]!r} is not a pitch", line, _FORM)
    if found.re is _CENTS:
        return float(found[0])
    upper, lower = int(found[1]), int(found[2] or 1)
    if not (upper and lower):
        raise MusiklaError("both numbers of a ratio must be above zero", line)
    return cents_of(upper, lower)
