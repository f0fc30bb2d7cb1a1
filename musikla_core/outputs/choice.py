"""Several outputs may share an extension, as a score and a drawing share .svg. The events choose between them."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial

from ..music.errors import MusiklaError
from ..music.events import Event
from ..plugins.outputs import Output, OutputFormat, Target


def choice_of(extension: str, formats: Sequence[OutputFormat]) -> OutputFormat:
    options = {option.name: option for format in formats for option in format.options}
    about = f"{' or '.join(format.name for format in formats)}, whichever understands the events."
    return OutputFormat(
        extension[1:], about, partial(_Choice, formats), extensions=(extension,), options=tuple(options.values())
    )


def _type_names(event: Event) -> list[str]:
    """A subclass of Note is a note too."""
    return [vars(kind)["type"] for kind in type(event).__mro__ if "type" in vars(kind)]


class _Choice(Output):
    """Waits for the first event that one of the formats is for, and then opens that format."""

    def __init__(self, formats: Sequence[OutputFormat], target: Target) -> None:
        super().__init__(target)
        target.file  # noqa: B018 - a file that cannot be written is reported before anything plays
        self._formats = formats
        self._waiting: list[Event] = []
        self._chosen: tuple[OutputFormat, Output] | None = None
        self._types: set[str] = set()

    def send_all(self, events: Sequence[Event]) -> None:
        self._types.update(name for event in events for name in _type_names(event))
        if not self._chosen:
            self._waiting += events
            names = (name for event in events for name in _type_names(event))
            format = next((each for name in names for each in self._formats if name in each.events), None)
            if format is None:
                return
            self._chosen, events, self._waiting = (format, format.open(self.target)), self._waiting, []
        self._chosen[1].send_all(events)

    def finish(self, duration: Fraction) -> None:
        if not self._chosen:
            wanted = " or ".join(kind for format in self._formats for kind in format.events)
            raise MusiklaError(f"there is nothing to put in {self.target.name}: no event is a {wanted}")
        chosen, output = self._chosen
        output.finish(duration)
        for format in self._formats:
            if format is not chosen and (missed := self._types.intersection(format.events)):
                message = f"{self.target.name} is made by the {chosen.name} output, which skips each {min(missed)}"
                self.target.warn(message, f"choose with -f {chosen.name} or -f {format.name}")

    def close(self) -> None:
        if self._chosen:
            self._chosen[1].close()
