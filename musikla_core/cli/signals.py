"""What Ctrl-C, Ctrl-Z, Ctrl-Break, a kill and a closed terminal do to a run."""

import _thread
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from functools import partial

from ..engine.clock import RealClock
from ..engine.player import Player

# Seconds. A closing terminal hangs up twice, and a hurried player presses Ctrl-C twice.
_ECHO = 0.5
# Seconds for the last messages to leave a port, before the thread that sends them is stopped too.
_DRAIN = 0.05


class _EndHandler:
    """Every way to end a run becomes KeyboardInterrupt, but none cuts into the saving of a take by accident."""

    def __init__(self, player: Player) -> None:
        self._playback = player.playback
        self._deaf_until = 0.0
        self._has_warned = False

    def __call__(self, number: int, frame: object) -> None:
        if time.monotonic() < self._deaf_until:
            return
        self._deaf_until = time.monotonic() + _ECHO
        if self._playback.interruptions.put_off():
            _thread.start_new_thread(self._insist, (number,))  # `threading` takes locks that may be held just now
            return
        if not self._playback.is_saving or (number == signal.SIGINT and self._has_warned):
            raise KeyboardInterrupt
        if number == signal.SIGINT:
            self._has_warned = True
            with suppress(OSError):  # print may be what was interrupted
                os.write(2, b"The take is being saved. Ctrl-C once more gives it up.\n")

    def _insist(self, number: int) -> None:
        """A key's action may never end, and one Ctrl-C has to be enough."""
        time.sleep(2 * _ECHO)
        if self._playback.interruptions.is_waiting:
            if sys.platform == "win32":
                signal.raise_signal(number)
            else:
                signal.pthread_kill(threading.main_thread().ident or 0, number)


def _suspend(player: Player, clock: RealClock, number: int, frame: object) -> None:
    """Nothing is left sounding, and the music later goes on from where it was."""
    with clock.paused(), player.scheduler.hushed():
        time.sleep(_DRAIN * player.transport.is_running)
        handler = signal.signal(number, signal.SIG_DFL)
        try:
            signal.raise_signal(number)
        finally:
            signal.signal(number, handler)


def handle_signals(player: Player, clock: RealClock) -> None:
    ending = _EndHandler(player)
    handlers: dict[int, signal._HANDLER] = {signal.SIGINT: ending, signal.SIGTERM: ending}
    if sys.platform == "win32":
        handlers[signal.SIGBREAK] = ending
    else:
        handlers |= {signal.SIGHUP: ending, signal.SIGQUIT: ending, signal.SIGTSTP: partial(_suspend, player, clock)}
    for number, handler in handlers.items():
        if signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):  # nohup, for one, ignores some
            signal.signal(number, handler)
    if sys.platform == "win32":
        from .windows import end_when_closed

        end_when_closed()  # last, as the latest handler is asked first
