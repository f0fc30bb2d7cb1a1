"""Gathers a whole piece, and then writes it."""

from collections.abc import Sequence
from fractions import Fraction

from musikla_core import Event, MusiklaError, Note, Output, Target

from .choice import best_draft

#: Lower than the core's limit, as a score is laid out whole in memory.
_MOST_NOTES = 500_000


class AbcOutput(Output):
    """Writes a piece as one ABC tune."""

    def __init__(self, target: Target) -> None:
        super().__init__(target)
        self._file = target.file  # a file that cannot be written is reported before anything plays
        self._events: list[Event] = []
        self._notes = 0

    def send(self, event: Event) -> None:
        self.send_all([event])

    def send_all(self, events: Sequence[Event]) -> None:
        self._events += events
        self._notes += sum(isinstance(event, Note) for event in events)
        if self._notes > _MOST_NOTES:
            message = f"this music has more than {_MOST_NOTES:,} notes, too many for {self.target.name}"
            raise MusiklaError(message, events[-1].place, "take a part of it with --duration")

    def finish(self, duration: Fraction) -> None:
        draft = best_draft(self._events, duration, self.target.options["title"])
        if not draft:
            raise MusiklaError(f"there is nothing to put in {self.target.name}: the music has no notes")
        for warning in draft.warnings:
            self.target.warn(warning)
        self._file.write(draft.text.encode())
