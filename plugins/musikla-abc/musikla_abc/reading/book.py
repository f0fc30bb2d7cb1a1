"""Finds the tunes in a file. None of them is read here, so a bad one cannot spoil the rest."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from typing import NamedTuple
from unicodedata import combining, normalize

from musikla_core import MusiklaError, Place, Source

from ..text import decoded

_OPENING = re.compile(r"^[^\S\n]*X[^\S\n]?:(?![|:])[^\S\n]*(\d{0,18})", re.MULTILINE)
_LINE = re.compile(r"^[^\S\n]*(.*)$", re.MULTILINE)
#: `A:|` is music, though it looks like a field.
_FIELD = re.compile(r"(?![A-Ga-gxzZ]:[|:\]])([A-Za-z+]):|([KLMQTVX]) :(?![|:])")
_BEFORE_COMMENT = re.compile(r"(?:[^%\\]++|\\.?)*+")


class Line(NamedTuple):
    """One line of a file, sorted into field, music or blank."""

    #: The letter of a field, "I" for a directive, "" for music, or None for a blank line.
    field: str | None
    #: What follows the colon, up to any comment; or all of a line of music.
    place: Place


class Entry(NamedTuple):
    """One tune of a book, not yet parsed."""

    number: int | None
    #: From its X: to the next one.
    place: Place


def lines_of(place: Place) -> Iterator[Line]:
    source, in_text = place.source, False
    for found in _LINE.finditer(source.text, place.start, place.end):
        text, (start, end) = found[1], found.span(1)
        if in_text or text.startswith("%%begin"):
            in_text = not text.startswith("%%end")
        elif text.startswith("%%"):
            yield Line("I", _value(source, start + 2, end))
        elif field := _FIELD.match(text):
            yield Line(field[1] or field[2], _value(source, start + field.end(), end))
        elif not text.startswith("%"):
            yield Line("" if text else None, Place(source, start, end))


def _value(source: Source, start: int, end: int) -> Place:
    found = _BEFORE_COMMENT.match(source.text, start, end)
    text = found[0] if found else ""
    return Place(
        source, start + len(text) - len(text.lstrip()), start + max(len(text.rstrip()), len(text) - len(text.lstrip()))
    )


class Book:
    """The index of the tunes in an ABC file."""

    def __init__(self, source: Source) -> None:
        self._name = source.name
        openings = list(_OPENING.finditer(source.text))
        starts = [*(found.start() for found in openings), len(source.text)]
        #: What stands before the first tune holds for all of them.
        self.header = Place(source, 0, starts[0] if openings else 0)
        self.entries = [
            Entry(int(found[1]) if found[1] else None, Place(source, found.start(), end))
            for found, end in zip(openings, starts[1:], strict=True)
        ]
        if not openings:  # a tune that is pasted from somewhere often lacks its X:
            whole = Place(source, 0, len(source.text))
            if not any(line.field == "K" for line in lines_of(whole)):
                hint = "a tune begins with a line X:1, and its notes follow a key, such as K:G"
                raise MusiklaError(f"there is no ABC tune in {source.name}", hint=hint)
            self.entries = [Entry(1, whole)]

    def find(self, wanted: int | str) -> Entry:
        """By the number in its X:, or by one of its titles, or by a part of a title that only one tune has."""
        numbered = [entry for entry in self.entries if entry.number is not None]
        if isinstance(wanted, int):
            if found := next((entry for entry in numbered if entry.number == wanted), None):
                return found
            numbers = sorted(entry.number or 0 for entry in numbered)
            hint = f"its X: numbers go from {numbers[0]} to {numbers[-1]}" if numbers else "its tunes have no numbers"
            raise MusiklaError(f"{self._name} has no tune with that number", hint=hint)
        titles = [(title, entry) for entry in self.entries for title in _titles(entry)]
        folded = _folded(wanted)
        if found := next((entry for title, entry in titles if _folded(title) == folded), None):
            return found
        if found := next((entry for entry in numbered if str(entry.number) == wanted.strip()), None):
            return found
        fitting = {entry: title for title, entry in titles if folded and folded in _folded(title)}
        if len(fitting) == 1:
            return next(iter(fitting))
        if fitting:
            listed = ", ".join(f'"{title}" ({entry.number})' for entry, title in list(fitting.items())[:5])
            hint = f"give the whole title or the number: {listed}{', ...' * (len(fitting) > 5)}"
            raise MusiklaError(f'{len(fitting)} tunes in {self._name} have "{wanted}" in their titles', hint=hint)
        near = get_close_matches(wanted[:100], [title[:100] for title, _ in titles], n=1)
        raise MusiklaError(
            f'{self._name} has no tune called "{wanted}"', hint=f'did you mean "{near[0]}"?' if near else None
        )


def _titles(entry: Entry) -> Iterator[str]:
    for line in lines_of(entry.place):
        if line.field == "K":
            return
        if line.field == "T":
            yield decoded(line.place.text)


def _folded(title: str) -> str:
    """Without case, accents or punctuation. Indexes write "The Kesh" as "Kesh, The"."""
    bare = "".join(letter for letter in normalize("NFD", title.casefold()) if not combining(letter))
    return " ".join(re.findall(r"\w+", re.sub(r"^the |, ?the$|['\u2019]", "", bare.strip())))
