"""Notices when the JACK server goes. rtmidi does not: it lists the old ports, and blocks once its buffer is full."""

import ctypes
import sys
from contextlib import suppress

from .system import quietly

_NO_START_SERVER = 1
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

    def close(self) -> None:
        if self._client:
            with quietly():
                self._jack.jack_client_close(self._client)
            self._client = None
