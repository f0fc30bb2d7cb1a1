"""Hands the raw messages of an input port to a callback. Recording and the source of keys are built on this."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

from .port import Port


@contextmanager
def listening(wanted: str, receive: Callable[[bytes], None], *, virtual: bool = False) -> Iterator[Port]:
    """While this is open, `receive` gets each message as it comes, on the MIDI system's thread, so it must be quick.

    Clock, active sensing and system-exclusive messages are left out. An empty name means the first real device.
    Call the port's `check` now and then to learn whether it is still there.
    """
    with closing(Port(wanted, incoming=True, virtual=virtual)) as port:
        port.midi.set_callback(lambda arrival, _: receive(bytes(arrival[0])))
        try:
            yield port
        finally:
            port.midi.cancel_callback()
