"""Finds characters that were typed or pasted by mistake, and would otherwise silently change a tune."""

import re
from unicodedata import name as name_of

from musikla_core import MusiklaError, Place

_INSTEAD = {
    **dict.fromkeys("\u201c\u201d\u201e", 'type " instead'),
    **dict.fromkeys("\u2018\u2019", "type ' instead"),
    **dict.fromkeys("\u2013\u2014\u2212", "type - instead"),
    "♯": "type ^ before the note instead",
    "♭": "type _ before the note instead",
    "♮": "type = before the note instead",
}
_PASTED = re.compile(r'"[^"]*+"|([\u201c\u201d\u201e\u2013\u2014\u2212])')
_ONLY_MUSIC = re.compile(r"[A-Ga-gz\d\s|:\[\]/,'^_=<>()~-]+")


def unexpected(sign: str, place: Place) -> MusiklaError:
    if sign == '"':
        return MusiklaError("this text is not closed", place, 'end it with " on the same line')
    called = f"`{sign}` ({name_of(sign).lower()})" if name_of(sign, "") else f"the character U+{ord(sign):04X}"
    return MusiklaError(f"{called} has no meaning in ABC music", place, _INSTEAD.get(sign))


def refuse_pasted_signs(field: Place) -> None:
    """Curly quotes and long dashes, unless they are inside a name."""
    for found in _PASTED.finditer(field.source.text, field.start, field.end):
        if found[1]:
            raise unexpected(found[1], Place(field.source, *found.span()))


def looks_like_music(line: str) -> bool:
    return line.count("|") > 1 or bool(_ONLY_MUSIC.fullmatch(line) and re.search("[A-Ga-g]", line))
