"""Hands the raw messages of an input port to a callback. Recording and the source of keys are built on this."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from itertools import islice

from .port import Port

# About as long as one message takes on a MIDI cable.
_SECONDS_BETWEEN_POLLS = 0.001
# So that the thread can be stopped while messages come faster than they are handled.
_MOST_A_POLL = 20_000


@contextmanager
def listening(wanted: str, receive: Callable[[bytes], None], *, virtual: bool = False) -> Iterator[Port]:
    """While this is open, `receive` gets each message as it comes, on a thread of its own.

    Clock, active sensing and system-exclusive messages are left out. An empty name means the first real device.
    Call the port's `check` now and then to learn whether it is still there.
    """
    done = threading.Event()

    def poll(port: Port) -> None:
        is_last = False
        while not is_last:
            time.sleep(_SECONDS_BETWEEN_POLLS)  # on Windows, waiting for the event would take 16 ms
            is_last = done.is_set()
            for message in islice(iter(port.receive, None), _MOST_A_POLL):
                receive(message)

    with closing(Port(wanted, incoming=True, virtual=virtual)) as port:
        poller = threading.Thread(target=poll, args=(port,), name="MIDI input", daemon=True)
        poller.start()
        try:
            yield port
        finally:
            done.set()
            poller.join()
