"""Slurs and hairpins. When one closes, each note under it is marked as its "start" or as one to "continue" it."""

from dataclasses import dataclass, field
from itertools import count, zip_longest

from .bars import Head

#: More slurs than this are open only if some were never closed.
_DEEPEST = 6


@dataclass(slots=True)
class _Span:
    """A slur or a hairpin that is still open."""

    mark: str
    level: int = 0
    chords: list[list[Head]] = field(default_factory=list)

    def finish(self) -> None:
        for number, heads in enumerate(self.chords):
            words = "- " * self.level + ("continue" if number else "start")
            for head in heads:
                head.mark(self.mark, merged(str((head.marks or {}).get(self.mark, "")), words))


def merged(earlier: str, later: str) -> str:
    """The words of one note that is under both."""
    words = []
    for one, other in zip_longest(earlier.split(), later.split(), fillvalue="-"):
        words.append(other if one == "-" else "restart" if one == "continue" and "start" in other else one)
    return " ".join(words)


class Spans:
    """Those that are open in one layer of a voice."""

    def __init__(self) -> None:
        self._slurs: list[_Span] = []
        self._hairpin: _Span | None = None
        #: A hairpin that ends on the next note.
        self._ending: _Span | None = None

    def add(self, heads: list[Head], is_grace: bool = False) -> None:
        """The next note or chord, or with no heads a rest."""
        spans = self._slurs if is_grace else [*self._slurs, self._hairpin, self._ending]
        for span in spans if heads else ():
            if span:
                span.chords.append(heads)
        if not is_grace:
            self.finish_hairpin()

    def open_slur(self) -> None:
        del self._slurs[: 1 - _DEEPEST]
        used = {slur.level for slur in self._slurs}
        self._slurs.append(_Span("slur", next(level for level in count() if level not in used)))

    def close_slur(self) -> None:
        """In `(A (B) C)` one slur ends on B, and the next begins there."""
        if not self._slurs:
            return
        slur = self._slurs.pop()
        if len(slur.chords) == 1 and (older := [at for at, each in enumerate(self._slurs) if len(each.chords) > 1]):
            slur.level = self._slurs[older[-1]].level
            slur, self._slurs[older[-1]] = self._slurs[older[-1]], slur
        if len(slur.chords) > 1:
            slur.finish()

    def open_hairpin(self, mark: str) -> None:
        if self._hairpin:  # it was never closed, so it ends where this begins
            self._hairpin.finish()
        self._hairpin = _Span(mark)

    def close_hairpin(self) -> None:
        if self._hairpin:
            self.finish_hairpin()
            self._ending, self._hairpin = self._hairpin, None

    def finish_hairpin(self) -> None:
        """Also at a bar line, which may have the sign in place of a note."""
        if self._ending:
            self._ending.finish()
            self._ending = None
