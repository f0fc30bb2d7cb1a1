"""Tells a tool what is sounding."""

import threading
from collections.abc import Callable
from queue import SimpleQueue

from ..music.errors import MusiklaError
from ..music.events import Event, Rest
from ..plugins.outputs import LiveOutput, Target
from ..runtime.faults import located

Watcher = Callable[[Event, bool], object]


class SoundingEvents(LiveOutput):
    """Calls a function from a thread of its own, so that a slow one holds up no note."""

    def __init__(self, watcher: Watcher, on_error: Callable[[MusiklaError], None], target: Target) -> None:
        super().__init__(target)
        self._watcher, self._on_error = watcher, on_error
        self._queue: SimpleQueue[tuple[Event, bool] | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._tell, name="musikla-sounding", daemon=True)
        self._thread.start()

    def send(self, event: Event) -> None:
        if not isinstance(event, Rest):
            self._queue.put((event, True))

    def release(self, event: Event) -> None:
        self._queue.put((event, False))

    def close(self) -> None:
        self._queue.put(None)
        self._thread.join(5)  # the function may itself be waiting for the session to close

    def _tell(self) -> None:
        while news := self._queue.get():
            try:
                self._watcher(*news)
            except Exception as error:
                if isinstance(found := located(error, None), MusiklaError):
                    self._on_error(found)
