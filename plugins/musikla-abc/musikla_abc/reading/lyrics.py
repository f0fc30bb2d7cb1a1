"""Puts the syllables of `w:` lines under their notes."""

import re
from collections.abc import Iterator, Sequence

from musikla_core import Place

from ..marks import HOLD, verse_mark
from ..text import decoded
from .bars import Bar, Element
from .tune_warnings import TuneWarnings

_TOKEN = re.compile(r"[-_*|]|(?:\\.|[^-_*|\\ \t])++")
_MOST_VERSES = 99
#: Of the syllables that one tied note gathers.
_LONGEST = 1000
_ESCAPED = r"\\(?:[-_*|]|~(?![AaNnOo]))"


def _text(token: str) -> str:
    pieces = re.findall(rf"({_ESCAPED})|(~)|((?:(?!{_ESCAPED})\\.|[^\\~])++)", token)
    text = "".join(escaped[1:] or (" " if space else decoded(plain)) for escaped, space, plain in pieces)
    text = text.replace("$\u2060", "$")
    # A final hyphen would say that the word goes on, and a lone underscore that a syllable is held.
    return "\uff3f" if text == HOLD else re.sub("-$", "\u2010", text).replace(" ", "\u00a0")


def _syllables(line: str) -> list[str | None]:
    """What each note gets. None is `|`, which moves on to the next bar."""
    found: list[str | None] = []
    latest, latest_end = None, -1
    for token in _TOKEN.finditer(line):
        if token[0] == "-":
            if latest is not None and (text := found[latest]):
                found[latest] = text.removesuffix("-") + "-"
            if token.start() != latest_end:  # a hyphen by itself takes a note
                found.append(HOLD)
        elif token[0] in ("*", HOLD, "|"):
            found.append({"*": "", HOLD: HOLD}.get(token[0]))
        else:
            latest, latest_end = len(found), token.end()
            found.append(_text(token[0]))
    return found


class Lyrics:
    """The words of one voice. Lines of them with no music between are verses."""

    def __init__(self) -> None:
        #: Where the voice's last line of music begins in the file.
        self.line_start = 0
        #: The bar and the element after the notes that have had words.
        self._next = 0, 0
        #: The notes that the latest line was for, each with the number of its bar.
        self._notes: list[tuple[int, Element]] = []
        self._verse = 0

    def add(self, text: str, place: Place, bars: Sequence[Bar], warnings: TuneWarnings) -> None:
        syllables = _syllables(text)
        if notes := list(self._new_notes(bars)):
            # The standard counts from the last w:, but most files mean only the line above.
            line = [note for note in notes if note[1].place.start >= self.line_start]
            fits = sum(syllable is not None for syllable in syllables) <= len(line)
            self._notes, self._verse = line if fits else notes, 0
        self._verse += 1
        if self._verse > _MOST_VERSES:
            warnings.add("verses", place, f"only {_MOST_VERSES} verses are kept")
            return
        while syllables and not syllables[-1]:
            syllables.pop()
        if left := self._sing(syllables):
            warnings.add("lyrics", place, f"there are more syllables than notes, so `{left[:20]}` is left out")

    def _new_notes(self, bars: Sequence[Bar]) -> Iterator[tuple[int, Element]]:
        first, skipped = self._next
        for at in range(first, len(bars)):
            elements = bars[at].layers[0]
            yield from ((at, element) for element in elements[skipped * (at == first) :] if element.heads)
            self._next = at, len(elements)

    def _sing(self, syllables: Sequence[str | None]) -> str | None:
        """Returns the first syllable that has no note."""
        notes, at, has_sung = self._notes, 0, False
        for syllable in syllables:
            if syllable is None:
                bar = notes[at - has_sung][0] if at < len(notes) and (has_sung or at) else None
                while at < len(notes) and notes[at][0] == bar:
                    at += 1
                has_sung = False
            elif at < len(notes):
                for head in notes[at][1].heads:
                    head.mark(verse_mark(self._verse), syllable)
                at, has_sung = at + 1, True
            elif syllable not in ("", HOLD):
                return syllable
        return None


def joined(earlier: str, later: str) -> str:
    """Tied notes are one note, which has the syllables of both."""
    if later in ("", HOLD) or len(earlier) > _LONGEST:
        return earlier
    if earlier in ("", HOLD):
        return later
    return earlier[:-1] + later if earlier.endswith("-") else f"{earlier}\u00a0{later}"
