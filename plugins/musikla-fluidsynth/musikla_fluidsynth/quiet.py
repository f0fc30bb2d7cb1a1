"""Keeps C libraries off the terminal. ALSA alone prints a screenful when there is no sound card."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_STDERR = 2
_turn = threading.RLock()  # two threads that each saved and restored it could lose it for good


@contextmanager
def quietly() -> Iterator[None]:
    with _turn:
        try:
            saved = os.dup(_STDERR)
        except OSError:  # it is closed, and so quiet enough
            yield
            return
        try:
            with open(os.devnull, "wb") as nowhere:  # noqa: PTH123 - a device, not a path
                os.dup2(nowhere.fileno(), _STDERR)
            yield
        finally:
            os.dup2(saved, _STDERR)
            os.close(saved)
