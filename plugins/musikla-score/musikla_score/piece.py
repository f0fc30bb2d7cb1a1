"""A whole piece, as the formats need it."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from musikla_core import Event, Note, Score, Title

from .markup import plain

#: A score is laid out whole in memory, at some 3 kB for each note or rest, and engraving takes some 15 kB.
MOST_NOTES, MOST_ENGRAVED = 500_000, 100_000
_LONGEST_NAME = 60


class Piece:
    """The events of a piece, with its title, its notes and, on demand, its score."""

    def __init__(
        self, events: Sequence[Event], duration: Fraction, title: str | None, transposed: bool = False
    ) -> None:
        self._events = events
        self._duration = duration
        self._transposed = transposed
        self.notes = [event for event in events if isinstance(event, Note)]
        if title is None:
            title = next((event.text for event in events if isinstance(event, Title)), "")
        self.title = plain(title)

    @cached_property
    def seconds(self) -> float:
        return max(float(self._duration), *(note.seconds()[1] for note in self.notes))

    @cached_property
    def score(self) -> Score:
        return self._with_heading(Score.from_events(self._events, self._duration, self._transposed))

    def parts(self) -> Iterator[tuple[str, Score]]:
        """Each player's score, with a name for its file that no other has."""
        taken = Counter[str]()
        for score in Score.parts_from_events(self._events, self._duration):
            part = score.parts[0]
            name = re.sub(r"[\W_]+", "-", part.name if part.voice == "default" else part.voice).strip("-").lower()
            first = name = name[:_LONGEST_NAME] or "part"
            while taken[name]:
                taken[first] += 1
                name = f"{first}-{taken[first]}"
            taken[name] += 1
            yield name, self._with_heading(score)

    def _with_heading(self, score: Score) -> Score:
        return replace(score, title=self.title or None, composer=plain(score.composer or "") or None)
