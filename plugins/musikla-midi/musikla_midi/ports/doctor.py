"""The test of ports for `musikla doctor`."""

import os
import sys
from contextlib import closing
from threading import Event

from musikla_core import MusiklaError, Settings

from ..standard import NOTE_OFF
from .listening import listening
from .names import match
from .port import Port, port_names

_TRIES, _SECONDS_A_TRY = 20, 0.1


def check_ports(settings: Settings) -> str:
    outputs, inputs = port_names(incoming=False), port_names(incoming=True)
    found = f"outputs: {len(outputs)}, inputs: {len(inputs)}"
    if settings.midi_input:
        found += f"; midi_input is {match(settings.midi_input, inputs, incoming=True)!r}"
    return found if sys.platform == "win32" else f"a message went through {_loop_back()}; {found}"


def _loop_back() -> str:
    """Send a message between two ports of our own, so that no instrument hears it. Returns the system's name."""
    arrived = Event()
    name = f"doctor-{os.getpid()}"
    with listening(name, lambda _: arrived.set(), virtual=True), closing(Port(name, incoming=False)) as port:
        for _ in range(_TRIES):
            port.send(NOTE_OFF, 0, 0)
            if arrived.wait(_SECONDS_A_TRY):
                return port.system
    raise MusiklaError(f"{port.system} opens ports, but a message did not get through", hint=f"restart {port.system}")
