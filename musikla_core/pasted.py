"""What word processors and PDFs put in place of the characters that a program needs."""

import re
import unicodedata

from .music.errors import MusiklaError, Place, Source

_QUOTES = {
    **dict.fromkeys("\u2018\u2019\u201a\u2032\u00b4", "'"),
    **dict.fromkeys("\u201c\u201d\u201e\u00ab\u00bb", '"'),
}
_LOOK_ALIKES = {
    **_QUOTES,
    "`": "'",
    **dict.fromkeys("\u2010\u2011\u2013\u2014\u2212", "-"),
    **dict.fromkeys("\u00d7\u2217", "*"),
}

#: A string or a comment, as Python and TOML write them.
QUOTED = r"""(?s:'''.*?'''|\"\"\".*?\"\"\"|'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*"|#[^\n]*)"""


def plain_spaces(code: str) -> str:
    """No-break spaces made ordinary, except in strings."""
    return re.sub(f"({QUOTED})|\xa0", lambda match: match[1] or " ", code) if "\xa0" in code else code


def strange(source: Source, at: int, hint: str | None = None) -> MusiklaError:
    """A character with no meaning here. One that was probably pasted gets a hint of its own."""
    char, place = source.text[at], Place(source, at, at + 1)
    if char == "\n":
        return MusiklaError("the line ends too soon", place, hint)
    if char.isascii() and char not in _LOOK_ALIKES and char.isprintable():
        return MusiklaError(f"unexpected `{char}`", place, hint)
    name = unicodedata.name(char, "").lower() or "a control character"
    shown = f"{char} " if char.isprintable() else ""
    hint = f"type {_LOOK_ALIKES[char]} instead" if char in _LOOK_ALIKES else hint or "delete it"
    return MusiklaError(f"unexpected character {shown}({name}, U+{ord(char):04X})", place, hint)


def curly_quote(place: Place) -> MusiklaError | None:
    """For text that cannot be read: the likely cause, if it has such a quote outside its strings and comments."""
    for match in re.finditer(f"{QUOTED}|([{''.join(_QUOTES)}])", place.text):
        if match[1]:
            return strange(place.source, place.start + match.start())
    return None
