"""Gathers a whole piece, and then writes it in one of the formats."""

from collections.abc import Sequence
from fractions import Fraction

from musikla_core import Event, MusiklaError, Note, Output, Score, Target

from .piece import MOST_ENGRAVED, MOST_NOTES, Piece


class ScoreOutput(Output):
    """Writes a piece as MusicXML, SVG, PDF, HTML or a piano roll."""

    def __init__(self, target: Target, format: str) -> None:
        super().__init__(target)
        self._format = format
        self._file = target.file  # a file that cannot be written is reported before anything plays
        self._events: list[Event] = []
        self._notes = 0

    def send(self, event: Event) -> None:
        self.send_all([event])

    def send_all(self, events: Sequence[Event]) -> None:
        self._events += events
        self._notes += sum(isinstance(event, Note) for event in events)
        most = MOST_ENGRAVED if self._format in ("svg", "pdf", "html") else MOST_NOTES
        if self._notes > most:
            message = f"this music has more than {most:,} notes, too many for {self.target.name}"
            raise MusiklaError(message, events[-1].place, "take a part of it with --duration")

    def finish(self, duration: Fraction) -> None:
        options = self.target.options
        piece = Piece(self._events, duration, options.get("title"), bool(options.get("transposed")))
        if not piece.notes:
            raise MusiklaError(f"there is nothing to put in {self.target.name}: the music has no notes")
        self._file.write(self._written(piece))
        for name, part in piece.parts() if options.get("parts") else ():
            self.target.file_beside(f"-{name}").write(self._score_file(part, is_part=True))

    def _score_file(self, score: Score, is_part: bool) -> bytes:
        if self._format == "pdf":
            from .pdf import pdf

            return pdf(score, self.target.options["paper"], self.target.warn, is_part)
        from .musicxml.document import musicxml

        return musicxml(score, is_part=is_part).encode()

    def _written(self, piece: Piece) -> bytes:
        match self._format:
            case "musicxml" | "pdf":
                return self._score_file(piece.score, is_part=False)
            case "svg":
                from .picture import picture

                return picture(piece).encode()
            case "html":
                from .page.document import web_page

                return web_page(piece).encode()
            case _:
                from .roll import Roll

                return Roll(piece).alone().encode()
