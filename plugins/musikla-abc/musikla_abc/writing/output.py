"""Gathers a whole piece, and then writes it."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from musikla_core import Event, MusiklaError, Output, Score, Target

from .tune import tune_text


class AbcOutput(Output):
    def __init__(self, target: Target) -> None:
        super().__init__(target)
        self._file = target.file  # a file that cannot be written is reported before anything plays
        self._events: list[Event] = []

    def send(self, event: Event) -> None:
        self._events.append(event)

    def send_all(self, events: Sequence[Event]) -> None:
        self._events += events

    def finish(self, duration: Fraction) -> None:
        score = Score.from_events(self._events, duration)
        if not score.parts:
            raise MusiklaError(f"there is nothing to put in {self.target.name}: the music has no notes")
        if (title := self.target.options["title"]) is not None:
            score = replace(score, title=title)
        self._file.write(tune_text(score, self.target.warn).encode())
