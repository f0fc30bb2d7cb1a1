"""Shares the terminal between what the program prints and what is drawn beneath that: the live view or the editor."""

import os
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO, cast

_ERASE_BELOW = "\x1b[J"


class Screen:
    """Draws the live view below printed text.

    The cursor stays at the top of the view, so that output which bypasses Python also appears in the right place.
    """

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self._stream = sys.stderr
        # With `-o -` on a terminal, the event log is the view.
        logs_here = sys.stdout is sys.stderr and os.isatty(1)
        self.can_draw = _is_terminal(sys.stderr) and os.environ.get("TERM") != "dumb" and not logs_here
        self.can_draw &= sys.platform != "win32"
        #: Until it is, the last line of the terminal belongs to the core's status line.
        self.is_taken = False
        self._streams = ExitStack()
        self._drawn: list[str] = []
        self._in_mid_line = False
        #: What has been printed while the editor has the screen.
        self._buffered: list[tuple[TextIO, str]] | None = None

    def take(self) -> None:
        """Stand in for stdout and stderr until `close`. The core's status line gives way when stderr is replaced."""
        with self.lock:
            if self.is_taken:
                return
            self.is_taken, self._stream = True, sys.stderr
            for stream, redirect in ((sys.stdout, redirect_stdout), (sys.stderr, redirect_stderr)):
                if _is_terminal(stream):
                    self._streams.enter_context(redirect(cast(TextIO, _RedirectedStream(self, stream))))

    def close(self) -> None:
        with self._streams:
            self.draw([])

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
            if self._buffered is not None:
                self._buffered.append((stream, text))
            elif text:
                self.draw([])
                self._in_mid_line = not text.endswith("\n")
                stream.write(text)
                stream.flush()

    @contextmanager
    def buffering(self) -> Iterator[None]:
        """Buffer printed text while the editor has the screen. The editor calls `flush_buffered` to show it."""
        with self.lock:
            self.draw([])
            if self.can_draw:  # any text makes the core erase its status line now, and not later over the editor
                self._put(_ERASE_BELOW)
            self._buffered = []
            self.flush_buffered()
        try:
            yield
        finally:
            with self.lock:
                self.flush_buffered()
                self._buffered = None

    @property
    def has_buffered(self) -> bool:
        return bool(self._buffered)

    def flush_buffered(self) -> None:
        with self.lock, suppress(OSError):
            kept, self._buffered = self._buffered or [], None
            try:
                for stream, text in kept:
                    self.print(stream, text)
                if self._in_mid_line:
                    self.print(kept[-1][0] if kept else self._stream, "\n")
            finally:
                self._buffered = []

    def _put(self, text: str) -> None:
        with suppress(OSError):  # the terminal may be gone
            self._stream.write(text)
            self._stream.flush()


class _RedirectedStream:
    """Replaces stdout or stderr, and prints its text above the live view."""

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
