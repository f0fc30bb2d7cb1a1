"""Two things that rtmidi does not do on JACK.

It does not notice the server going: it lists the old ports, and blocks once its buffer is full. And it takes a port
away before the other end has read the last messages, which are the ones that release the notes.
"""

import ctypes
import sys
import time
from contextlib import suppress

from .system import quietly

_NO_START_SERVER = 1
_PERIODS_TO_SETTLE, _LONGEST_WAIT_SECONDS = 3, 2
_Callback = ctypes.CFUNCTYPE(None, ctypes.c_void_p)


class ServerWatch:
    def __init__(self) -> None:
        self.is_gone = False
        self._client: ctypes.c_void_p | None = None
        self._callback = _Callback(self._notice)
        with quietly(), suppress(OSError, AttributeError, KeyError):  # the ports work without it
            # Through rtmidi's own module, which finds the very copy of libjack that it uses.
            self._jack = ctypes.CDLL(sys.modules["rtmidi._rtmidi"].__file__)
            self._jack.jack_client_open.restype = ctypes.c_void_p
            if client := self._jack.jack_client_open(b"musikla-watch", _NO_START_SERVER, None):
                self._client = ctypes.c_void_p(client)
                self._jack.jack_on_shutdown(self._client, self._callback, None)

    def _notice(self, _: object) -> None:
        self.is_gone = True

    def settle(self) -> None:
        """Wait until what has been sent, or connected, has been through the server."""
        deadline = time.monotonic() + _LONGEST_WAIT_SECONDS
        periods: set[int] = set()
        while self._client and not self.is_gone and len(periods) <= _PERIODS_TO_SETTLE and time.monotonic() < deadline:
            periods.add(self._jack.jack_last_frame_time(self._client))
            time.sleep(0.002)

    def close(self) -> None:
        if self._client:
            with quietly():
                self._jack.jack_client_close(self._client)
            self._client = None
