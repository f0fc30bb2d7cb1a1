"""`musikla devices`."""

import typer

from ..music.errors import MusiklaError
from ..plugins.offers import Devices
from .shared import Invocation, settings_for


def devices(context: typer.Context) -> None:
    """List the MIDI ports and audio drivers."""
    call: Invocation = context.obj
    settings = settings_for(call.registry)
    lists = call.registry.all(Devices)
    if not lists:
        print("No installed plugin has devices. musikla-midi adds MIDI ports, and musikla-fluidsynth audio drivers.")
    for each in lists:
        try:
            lines = list(each.find(settings)) or ["(none)"]
        except MusiklaError as error:
            lines = [f"(none: {error.message})", *([f"fix: {error.hint}"] if error.hint else [])]
        except Exception as error:
            lines = [f"(none: {type(error).__name__}: {error})"]
        print(f"{each.name}:", *lines, sep="\n  ")
