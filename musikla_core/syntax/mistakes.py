"""Says what is wrong with a piece of syntax, in the writer's words and not the parser's."""

import re
from collections.abc import Callable

from ..music.errors import MusiklaError, Place, Source, line_place
from ..pasted import curly_quote, strange
from . import notes

COMMA_HINT = "a comma that touches an upper-case note lowers it an octave; separate such arguments with ;"
_DELETE_IT = "delete it, or put it in a string"
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_MORE_PARAMETERS = re.compile(r",[\s$\w,]*\)\s*=>")
_JOINED = re.compile(r"[A-G],+\s*\$?\w+\s*$")  # as in f(key = D, scale = ...)

# Signs that are pasted from a text about music.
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
        opening = Place(source, start, start + 1)
        closing = curly_quote(Place(source, start + 1, line_place(source, opening.line).end))
        return closing or MusiklaError("this string is never closed", opening, f"end it with {char}")
    if char in _OUR_SIGNS:
        return strange(source, start, f"type {_OUR_SIGNS[char]} instead")
    return strange(source, start, _HINTS.get(char) if char.isascii() and char.isprintable() else _DELETE_IT)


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
    if (found == "=>" and before.rstrip().endswith(")")) or _MORE_PARAMETERS.match(place.source.text, place.start):
        return "a function with no parameter, or with several, starts with fun, as in fun($a, $b) => $a + $b"
    if found == "," and re.search(r"(?<![$\w])[\w']*[a-g']$", before[-200:]):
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
