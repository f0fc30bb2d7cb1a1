"""Keeps C libraries off the terminal. ALSA alone prints a screenful when there is no sound card."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_STDERR = 2
_lock = threading.RLock()  # without it, two threads could restore each other's /dev/null as standard error


@contextmanager
def quietly() -> Iterator[None]:
    """Throw away what C libraries print to standard error meanwhile."""
    with _lock:
        try:
            saved = os.dup(_STDERR)
        except OSError:  # standard error is closed already
            yield
            return
        try:
            with open(os.devnull, "wb") as nowhere:  # noqa: PTH123 - a device, not a path
                os.dup2(nowhere.fileno(), _STDERR)
            yield
        finally:
            os.dup2(saved, _STDERR)
            os.close(saved)
