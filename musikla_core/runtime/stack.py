"""Room for deep recursion.

Python's own stack gives out long before a Musikla program should, and a very high recursion limit turns a runaway
into a crash. So deep work moves to a fresh thread, with a fresh stack, while the old one waits.
"""

import sys
import threading
from collections.abc import Callable
from contextvars import copy_context
from typing import Any

from ..music.errors import MusiklaError

MAX_CALL_DEPTH = 10_000

_RECURSION_LIMIT = 10_000
_FRAMES_A_THREAD = 1_500
_MAX_THREADS = 300


def allow_nesting() -> None:
    """Enough Python frames to compile and run brackets that are nested to the limit."""
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _RECURSION_LIMIT))


def too_deep() -> MusiklaError:
    message = f"calls are nested too deeply: the limit is a depth of {MAX_CALL_DEPTH:,}"
    return MusiklaError(message, hint="does this recursion have a case that ends it?")


class _FreshStack(threading.Thread):
    """Goes on with the work of the thread that made it, on a fresh stack."""

    def __init__(self, work: Callable[[], Any]) -> None:
        super().__init__(daemon=True)
        self.level: int = getattr(threading.current_thread(), "level", 0) + 1
        self.work, self.variables = work, copy_context()
        self.value: Any = None
        self.error: BaseException | None = None

    def run(self) -> None:
        try:
            self.value = self.variables.run(self.work)
        except BaseException as error:
            self.error = error


def with_room(work: Callable[[Any], Any], argument: object) -> Any:
    try:
        sys._getframe(_FRAMES_A_THREAD)  # noqa: SLF001 - documented
    except ValueError:
        pass
    else:
        thread = _FreshStack(lambda: work(argument))
        if thread.level > _MAX_THREADS:
            raise too_deep()
        thread.start()
        thread.join()
        if thread.error:
            raise thread.error.with_traceback(None) if isinstance(thread.error, MusiklaError) else thread.error
        return thread.value
    return work(argument)
