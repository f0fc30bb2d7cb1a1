"""Says what is wrong with a piece of syntax, in the writer's words and not the parser's."""

import re
import unicodedata
from collections.abc import Callable

from ..music.errors import MusiklaError, Place, Source
from . import notes

COMMA_HINT = "a comma that touches an upper-case note lowers it an octave; separate such arguments with ;"
_DELETE_IT = "delete it, or put it in a string"
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_JOINED = re.compile(r"[A-G],+\s*\$?\w+\s*$")  # as in f(key = D, scale = ...)

# What word processors and PDFs put in place of the characters that a program needs.
_LOOK_ALIKES = {
    **dict.fromkeys("\u2018\u2019\u201a\u2032\u00b4`", "'"),
    **dict.fromkeys("\u201c\u201d\u201e\u00ab\u00bb", '"'),
    **dict.fromkeys("\u2010\u2011\u2013\u2014\u2212", "-"),
    **dict.fromkeys("\u00d7\u2217", "*"),
}
# These make sense only in Musikla.
_OUR_SIGNS = {
    "\u2026": "..",
    "\u266f": "^ before the note",
    "\u266d": "_ before the note",
    "\u266e": "! before the note",
}
_HINTS = {
    "$": "a variable's name follows its $ directly, as in $melody",
    ":": "a voice's name follows its colon directly, as in :violin, and a member follows ::",
    "^": "a sharp stands directly before its note, as in ^F",
    "!": "a natural stands directly before its note, as in !F; the opposite of true is `not true`",
    ".": "a dot follows its note directly, as in C.; a member is reached with ::",
    "%": "use mod(a, b) for a remainder; a comment starts with #",
    "&": "write music side by side to join it, or add to a variable with &=",
    "@": "@ starts @[list], @{object}, @py, @python or @keyboard",
}


def stray(source: Source, start: int) -> MusiklaError:
    """Text at which no token starts."""
    text = source.text
    at = start
    while token := notes.TOKEN.match(text, at):
        at = token.end()
    char = text[at : at + 1]
    if at > start and re.match(r"[\w\\]", char):
        decimal = char.isdigit() and text[at - 1] == "."
        hint = "write a length as a fraction, such as C3/2" if decimal else "notes are A to G, and r is a rest"
        return MusiklaError(f"`{char}` cannot be part of a note", Place(source, at, at + 1), hint)
    char = text[start]
    if char in "'\"":
        return MusiklaError("this string is never closed", Place(source, start, start + 1), f"end it with {char}")
    if char in _OUR_SIGNS:
        return strange(source, start, f"type {_OUR_SIGNS[char]} instead")
    return strange(source, start, _HINTS.get(char) if char.isascii() and char.isprintable() else _DELETE_IT)


def strange(source: Source, at: int, hint: str | None) -> MusiklaError:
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


def unexpected(place: Place, brackets: list[Place], accepts: Callable[[str], bool]) -> MusiklaError:
    """A token that cannot stand where it is. An empty place is the end of the text."""
    found = place.text.split("\n")[0][:30]
    brackets = [bracket for bracket in brackets if bracket != place]
    opening = brackets[-1] if brackets else None
    closer = _CLOSERS[opening.text[-1]] if opening else None
    if not found and opening:
        return MusiklaError(f"this `{opening.text}` is never closed", opening, f"close it with {closer}")
    if found == "[":
        return unclosed_chord(place)
    hint = _hint(found, place, accepts)
    if opening and closer and accepts(closer) and (found in ")]}" or (found == ";" and closer == ")")):
        hint = f"the `{opening.text}` at line {opening.line}, column {opening.column} is still open"
        hint += "; statements are grouped with { }" if found == ";" else ""
    elif found and found in ")]}" and not opening:
        hint = "there is no open bracket for it to close"
    elif found == "=" and opening and closer == ")" and _JOINED.search(place.source.text, opening.end, place.start):
        hint = COMMA_HINT
    return MusiklaError(f"unexpected `{found}`" if found else "the program ends too soon", place, hint)


def unclosed_chord(place: Place) -> MusiklaError:
    chord = notes.TOKEN.match(place.source.text, place.start)
    if chord:
        return stray(place.source, place.start)
    return MusiklaError("this chord is never closed", place, "a chord is written [CEG] or [Cm], and a list @[...]")


def _hint(found: str, place: Place, accepts: Callable[[str], bool]) -> str | None:
    before = place.source.text[: place.start]
    if found == "/" and before.endswith("/"):
        return "a comment starts with #"
    if found == "," and re.search(r"[a-g']$", before):
        return "a comma lowers only an upper-case note, as in C,"
    if found == "~":
        return "a tie joins two written notes, as in C~C/2"
    if found == "=" and re.search(r"\b(if|while)\b[^;{}]*$", before[-200:]):
        return "use == to compare; an assignment is a statement, and needs { } here"
    if (found.endswith("=") or found[:1] in (":", "") or found == "import") and accepts(";") and found:
        return "a ; is probably missing before this statement"
    for kind, wanted in _WANTED.items():
        if accepts(kind):
            return f"{wanted} should come here"
    return None


_WANTED = {
    "NAME": "a note or a value",
    ":": "a colon",
    "in": "`in`",
    "VARIABLE": "a $variable",
    "_BODY": "a {",
    "(": "a (",
    "SOUND": "a note",
    "WORD": "a name",
    ";": "a ;",
}


def missing_semicolon(place: Place) -> MusiklaError:
    return MusiklaError("a ; is missing before this assignment", place, "a line break does not end a statement")
