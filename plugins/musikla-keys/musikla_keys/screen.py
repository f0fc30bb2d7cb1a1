"""Shares the terminal between what the program prints and what is drawn beneath that: the live view or the editor."""

import os
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO, cast

_ERASE_BELOW = "\x1b[J"


class Screen:
    """The cursor rests at the top of the view, so even output that passes Python by lands in the right place."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self._stream = sys.stderr
        # With `-o -` on a terminal, the event log is the view.
        logs_here = sys.stdout is sys.stderr and os.isatty(1)
        self.can_draw = _is_terminal(sys.stderr) and os.environ.get("TERM") != "dumb" and not logs_here
        self.can_draw &= sys.platform != "win32"
        self._drawn: list[str] = []
        self._in_mid_line = False
        #: What has been printed while the editor has the screen.
        self._kept: list[tuple[TextIO, str]] | None = None

    @contextmanager
    def shared(self) -> Iterator[None]:
        with ExitStack() as stack:
            for stream, redirect in ((sys.stdout, redirect_stdout), (sys.stderr, redirect_stderr)):
                if _is_terminal(stream):
                    stack.enter_context(redirect(cast(TextIO, _Above(self, stream))))
            stack.callback(self.draw, [])
            yield

    @property
    def size(self) -> os.terminal_size:
        with suppress(OSError):
            if all(size := os.get_terminal_size(self._stream.fileno())):
                return size
        return os.terminal_size((80, 24))

    def draw(self, lines: list[str]) -> None:
        with self.lock:
            if lines != self._drawn and not self._in_mid_line:
                self._drawn = lines
                back_up = f"\x1b[{len(lines) - 1}A" if len(lines) > 1 else ""
                self._put("\r" + "\x1b[K\r\n".join(lines) + _ERASE_BELOW + "\r" + back_up)

    def print(self, stream: TextIO, text: str) -> None:
        with self.lock:
            if self._kept is not None:
                self._kept.append((stream, text))
            elif text:
                self.draw([])
                self._in_mid_line = not text.endswith("\n")
                stream.write(text)
                stream.flush()

    @contextmanager
    def lent(self) -> Iterator[None]:
        """The borrower calls `catch_up` whenever it has cleared its own drawing away."""
        with self.lock:
            self.draw([])
            self._kept = []
            self.catch_up()
        try:
            yield
        finally:
            with self.lock:
                self.catch_up()
                self._kept = None

    @property
    def is_behind(self) -> bool:
        return bool(self._kept)

    def catch_up(self) -> None:
        with self.lock, suppress(OSError):
            kept, self._kept = self._kept or [], None
            try:
                for stream, text in kept:
                    self.print(stream, text)
                if self._in_mid_line:
                    self.print(kept[-1][0] if kept else self._stream, "\n")
            finally:
                self._kept = []

    def _put(self, text: str) -> None:
        with suppress(OSError):  # the terminal may be gone
            self._stream.write(text)
            self._stream.flush()


class _Above:
    """A stream whose text goes above whatever is drawn."""

    def __init__(self, screen: Screen, stream: TextIO) -> None:
        self._screen, self._stream = screen, stream

    def write(self, text: str) -> int:
        self._screen.print(self._stream, text)
        return len(text)

    def writelines(self, lines: Iterable[str]) -> None:
        self.write("".join(lines))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def _is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty()
