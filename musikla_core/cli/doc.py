"""`musikla doc`."""

from typing import Annotated

import typer

from ..stdlib.intrinsics.manual import look_up
from .shared import Invocation


def doc(
    context: typer.Context,
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="A function, or voices, drums, scales or chords.")
    ] = None,
) -> None:
    """Explain a function, with an example, or list them all."""
    call: Invocation = context.obj
    print(look_up(name, call.registry))
