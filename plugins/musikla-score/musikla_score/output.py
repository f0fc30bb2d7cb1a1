"""Gathers a whole piece, and then writes it in one of the formats."""

from collections.abc import Sequence
from fractions import Fraction

from musikla_core import Event, MusiklaError, Output, Target

from .piece import Piece


class ScoreOutput(Output):
    def __init__(self, target: Target, format: str) -> None:
        super().__init__(target)
        self._format = format
        self._file = target.file  # a file that cannot be written is reported before anything plays
        self._events: list[Event] = []

    def send(self, event: Event) -> None:
        self._events.append(event)

    def send_all(self, events: Sequence[Event]) -> None:
        self._events += events

    def finish(self, duration: Fraction) -> None:
        piece = Piece(self._events, duration, self.target.options.get("title"))
        if not piece.notes:
            raise MusiklaError(f"there is nothing to put in {self.target.name}: the music has no notes")
        self._file.write(self._written(piece))

    def _written(self, piece: Piece) -> bytes:
        match self._format:
            case "musicxml":
                from .musicxml.document import musicxml

                return musicxml(piece.score).encode()
            case "svg":
                from .picture import picture

                return picture(piece).encode()
            case "pdf":
                from .pdf import pdf

                return pdf(piece, self.target.options["paper"], self.target.warn)
            case "html":
                from .page.document import web_page

                return web_page(piece).encode()
            case _:
                from .roll import Roll

                return Roll(piece).alone().encode()
