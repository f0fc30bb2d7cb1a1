"""The MIDI systems of this machine, through python-rtmidi."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from typing import Any, NamedTuple

from musikla_core import MusiklaError

JACK = "JACK"

_INSTALL = (
    "in Musikla's source folder, run `pip install './plugins/musikla-midi[ports]'`; "
    "that may need a C++ compiler, and on Linux the ALSA and JACK headers"
)
_START = "load ALSA's sequencer with `sudo modprobe snd-seq`, or start a JACK server"


class Client(NamedTuple):
    system: str
    #: rtmidi's MidiIn or MidiOut.
    midi: Any


def library() -> Any:
    try:
        return import_module("rtmidi")
    except ImportError as error:
        if error.name == "rtmidi":
            raise MusiklaError("MIDI ports need python-rtmidi, which is not installed", hint=_INSTALL) from None
        hint = "install the library that it names (on Debian, libasound2 and libjack-jackd2-0)"
        raise MusiklaError(f"MIDI ports need python-rtmidi, which failed to load: {error}", hint=hint) from None


def connect(incoming: bool, name: str) -> list[Client]:
    """A client of each system that is running, the machine's own before JACK. Give each to `disconnect`."""
    rtmidi = library()
    clients = []
    for api in sorted(rtmidi.get_compiled_api(), key=lambda api: api == rtmidi.API_UNIX_JACK):
        if api != rtmidi.API_RTMIDI_DUMMY:
            with quietly(), suppress(rtmidi.RtMidiError):
                midi = (rtmidi.MidiIn if incoming else rtmidi.MidiOut)(api, name=name)
                clients.append(Client(JACK if api == rtmidi.API_UNIX_JACK else rtmidi.get_api_display_name(api), midi))
    if not clients:
        raise MusiklaError(
            "no MIDI system is running on this machine", hint=_START if sys.platform == "linux" else None
        )
    return clients


def disconnect(client: Client) -> None:
    with quietly():
        with suppress(library().RtMidiError):
            client.midi.close_port()
        client.midi.delete()


@contextmanager
def quietly() -> Iterator[None]:
    """ALSA and JACK print their own complaints straight to standard error, even when the other one works."""
    with ExitStack() as stack:
        with suppress(OSError):  # there may be no standard error
            kept = os.dup(2)
            stack.callback(os.close, kept)
            stack.callback(os.dup2, kept, 2)
            nowhere = os.open(os.devnull, os.O_WRONLY)
            os.dup2(nowhere, 2)
            os.close(nowhere)
        yield
