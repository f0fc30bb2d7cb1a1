"""The hooks."""

from pathlib import Path

from musikla_core import Context, Event, Music, OutputFormat, Reader, hook

from .drawing import Drawing
from .functions import FUNCTIONS
from .turtle import Stroke


def _read(context: Context, file: Path) -> Music:
    from .reader import read

    return read(file, context.random)


@hook
def musikla_event_types() -> list[type[Event]]:
    return [Stroke]


@hook
def musikla_inputs() -> list[Reader]:
    return [Reader("logo", "A Logo program, as the strokes of its turtle.", _read, extensions=(".logo",))]


@hook
def musikla_outputs() -> list[OutputFormat]:
    return [OutputFormat("turtle", "The turtle's drawing, as SVG.", Drawing, extensions=(".svg",), events=("stroke",))]


@hook
def musikla_functions() -> dict[str, object]:
    return {f"turtle\\{function.__name__}": function for function in FUNCTIONS}
