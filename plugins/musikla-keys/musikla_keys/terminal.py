"""Puts the terminal into the modes that report keys and the mouse, and restores it afterwards."""

import os
import select
import sys
import time
from contextlib import suppress
from typing import Any, NamedTuple

from .sequences import Decoder, Reply, Report

if sys.platform != "win32":
    import termios

# Each pair turns a mode on and off. This one is the kitty keyboard protocol, plus reports of lost focus.
_RELEASES = "\x1b[>31u\x1b[?1004h", "\x1b[?1004l\x1b[<u"
_CLICKS = "\x1b[?1000h\x1b[?1006h", "\x1b[?1006l\x1b[?1000l"
_MOVES = "\x1b[?1003h", "\x1b[?1003l"
# Every terminal answers the attributes query, so that answer ends the wait for the other one.
_ASK_RELEASES, _ASK_ATTRIBUTES = "\x1b[?u", "\x1b[c"
_LONGEST_ANSWER = 0.5
_LONE_ESCAPE = 0.03


class Mode(NamedTuple):
    """What the terminal should report, and which keys send signals."""

    releases: bool = False
    clicks: bool = False
    moves: bool = False
    #: With ctrl, this letter ends the run.
    interrupt: str = "c"
    suspends: bool = True

    @property
    def switches(self) -> list[tuple[str, str]]:
        return [pair for pair, on in ((_RELEASES, self.releases), (_CLICKS, self.clicks), (_MOVES, self.moves)) if on]


def terminal_descriptor() -> int | None:
    """Standard input, or standard error if the program itself came through a pipe."""
    return next((descriptor for descriptor in (0, 2) if os.isatty(descriptor)), None)


class Terminal:
    """A POSIX terminal. Its methods are safe to call even after the terminal has been closed."""

    def __init__(self, descriptor: int) -> None:
        try:
            self.descriptor = os.open(os.ttyname(descriptor), os.O_RDWR | os.O_NOCTTY)
        except OSError:  # after su, it may be open and yet not ours to open
            self.descriptor = os.dup(descriptor)
        self.mode: Mode | None = None
        self._is_gone = False
        self._answers = True
        self._found: list[Any] = []
        self._decoder = Decoder()
        self._early: list[Report] = []

    @property
    def is_in_foreground(self) -> bool:
        """Whether this process is in the foreground. A background job must leave the terminal to the shell."""
        try:
            return not self._is_gone and os.tcgetpgrp(self.descriptor) == os.getpgrp()
        except OSError:  # it is not the controlling terminal, so there is no job control
            return os.isatty(self.descriptor)

    def enter(self, mode: Mode) -> None:
        if mode == self.mode:
            return
        with suppress(termios.error):
            if self.mode is None:
                self._found = termios.tcgetattr(self.descriptor)
            inputs, outputs, control, local, *speeds, special = self._found
            special, nothing = [*special], b"\0" if sys.platform == "linux" else b"\xff"
            special[termios.VMIN], special[termios.VTIME] = 1, 0
            special[termios.VINTR] = bytes([ord(mode.interrupt) & 31])
            special[termios.VQUIT] = nothing  # its signal would end the run without restoring the terminal
            if not mode.suspends:
                special[termios.VSUSP] = nothing
            inputs &= ~(termios.IXON | termios.ICRNL)
            local = local & ~(termios.ECHO | termios.ICANON | termios.IEXTEN) | termios.ISIG
            self._switch(mode)
            termios.tcsetattr(self.descriptor, termios.TCSANOW, [inputs, outputs, control, local, *speeds, special])

    def leave(self) -> None:
        if self.mode is None:
            return
        had_reports = bool(self.mode.switches)
        self._switch(Mode())
        self.mode = None
        if not self.is_in_foreground:
            return
        if had_reports:  # read the reports still in transit, or the shell would print them
            self._ask("")
        self._early.clear()
        with suppress(termios.error):
            termios.tcsetattr(self.descriptor, termios.TCSAFLUSH, self._found)

    def close(self) -> None:
        self.leave()
        os.close(self.descriptor)

    def reports_releases(self) -> bool:
        return Reply("releases") in self._ask(_ASK_RELEASES)

    def wait(self, seconds: float) -> None:
        """Block until there is something to read, for at most this many seconds."""
        if not self._early:
            select.select([self.descriptor], [], [], seconds)

    def read(self) -> list[Report]:
        reports, self._early = [*self._early, *self._read(0)], []
        return reports

    def _read(self, seconds: float) -> list[Report]:
        reports: list[Report] = []
        while not self._is_gone and select.select([self.descriptor], [], [], seconds)[0]:
            data = b""
            with suppress(OSError):
                data = os.read(self.descriptor, 4096)
            self._is_gone = not data
            reports += self._decoder.feed(data)
            if not self._decoder.waiting:
                break
            seconds = _LONE_ESCAPE
        return [*reports, *self._decoder.feed(b"")]

    def _ask(self, question: str) -> list[Report]:
        if self._answers:
            self._write(question + _ASK_ATTRIBUTES)
            deadline, reports = time.monotonic() + _LONGEST_ANSWER, list[Report]()
            while (
                Reply("attributes") not in reports and not self._is_gone and (left := deadline - time.monotonic()) > 0
            ):
                reports += self._read(left)
            self._answers = Reply("attributes") in reports
            self._early += reports
            return reports
        return []

    def _switch(self, mode: Mode) -> None:
        before, self.mode = (self.mode or Mode()).switches, mode
        if before != mode.switches:
            self._write("".join([*(off for _, off in reversed(before)), *(on for on, _ in mode.switches)]))

    def _write(self, text: str) -> None:
        with suppress(OSError):
            os.write(self.descriptor, text.encode())
