"""The console's window on Windows, which no signal stands for."""

import _thread
import ctypes
import signal
import sys
import time

_CLOSE, _LOG_OFF, _SHUT_DOWN = 2, 5, 6
# Windows ends the process five seconds after the window is closed, or as soon as the handler returns.
_GRACE = 30

if sys.platform == "win32":

    @ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_ulong)
    def on_console_event(event: int) -> bool:
        """Called on a thread of its own, which waits while the main one saves the take and exits."""
        if event not in (_CLOSE, _LOG_OFF, _SHUT_DOWN):
            return False
        _thread.interrupt_main(signal.SIGTERM)
        time.sleep(_GRACE)
        return True

    def end_when_closed() -> None:
        ctypes.windll.kernel32.SetConsoleCtrlHandler(on_console_event, True)
