"""A whole piece, as the formats need it."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from musikla_core import Event, Note, Score, Title

from .markup import plain

#: A score is laid out whole in memory, at some 3 kB for each note or rest, and engraving takes some 15 kB.
MOST_NOTES, MOST_ENGRAVED = 500_000, 100_000


class Piece:
    """The events of a piece, with its title, its notes and, on demand, its score."""

    def __init__(self, events: Sequence[Event], duration: Fraction, title: str | None) -> None:
        self._events = events
        self._duration = duration
        self.notes = [event for event in events if isinstance(event, Note)]
        if title is None:
            title = next((event.text for event in events if isinstance(event, Title)), "")
        self.title = plain(title)

    @cached_property
    def seconds(self) -> float:
        return max(float(self._duration), *(note.seconds()[1] for note in self.notes))

    @cached_property
    def score(self) -> Score:
        return replace(Score.from_events(self._events, self._duration), title=self.title or None)
