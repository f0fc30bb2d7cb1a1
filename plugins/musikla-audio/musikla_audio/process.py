"""Talks to the mixer's process. `server.py` is the other side, and lists what they say."""

import json
import signal
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

from musikla_core import MusiklaError, Settings

from .hooks import hooks_of
from .launching import launch

#: Seconds. A mixer that says nothing for this long is taken to hang.
_PATIENCE, _TICK = 20, 0.25
_TIME_TO_FADE = 0.5


class MixerProcess:
    """`hear` gets every reply but "done" and "error", on a thread of its own."""

    def __init__(
        self, driver: str | None, settings: Settings, options: Mapping[str, Any], hear: Callable[[list[Any]], None]
    ) -> None:
        self._process = launch()
        self._hear, self._answers = hear, SimpleQueue[list[Any]]()
        self._sending, self._closing = threading.Lock(), threading.Event()
        self._failure: MusiklaError | None = None
        self._silent_for = 0.0
        self._threads = [
            threading.Thread(target=work, name="musikla-mixer", daemon=True) for work in (self._read, self._watch)
        ]
        for thread in self._threads:
            thread.start()
        plugins = [(each.__name__, getattr(each, "__file__", None)) for each in settings.plugins if hooks_of(each)]
        sections = {name: dict(section) for name, section in settings.sections.items()}
        self.send({
            "driver": driver, "options": dict(options),
            "soundfont": settings.soundfont, "sections": sections, "plugins": plugins,
        })  # fmt: skip

    def send(self, request: object) -> None:
        """If the mixer has failed, this does nothing: `check` says why."""
        assert self._process.stdin
        with suppress(OSError, ValueError), self._sending:
            self._process.stdin.write(json.dumps(request, default=str).encode() + b"\n")
            self._process.stdin.flush()

    def check(self) -> None:
        if self._failure:
            raise self._failure

    def answer(self) -> list[Any]:
        """Wait for the next "done"."""
        while True:
            self.check()
            with suppress(Empty):
                if reply := self._answers.get(timeout=_TICK):
                    return reply[1:]

    def close(self) -> None:
        self._closing.set()
        with suppress(OSError):
            assert self._process.stdin
            self._process.stdin.close()
        self._threads[0].join(_TIME_TO_FADE)  # the reader, which ends with the process
        self._process.kill()  # it has nothing to save
        self._process.wait()
        for thread in self._threads:
            thread.join()
        assert self._process.stdout
        self._process.stdout.close()

    def _read(self) -> None:
        assert self._process.stdout
        for line in self._process.stdout:
            self._silent_for = 0
            reply = json.loads(line) if line.endswith(b"\n") else ["alive"]
            if reply[0] == "done":
                self._answers.put(reply)
            elif reply[0] == "error":
                self._fail(MusiklaError(reply[1], hint=reply[2]))
            elif reply[0] != "alive":
                self._hear(reply)
        code = self._process.wait()
        how = f"was ended by {signal.Signals(-code).name}" if code < 0 else f"ended with status {code}"
        self._fail(MusiklaError(f"the mixer {how}, so nothing more can be heard", hint="run the piece again"))

    def _watch(self) -> None:
        """It counts its own turns and not the clock's seconds, since the run may be suspended."""
        while not self._closing.wait(_TICK):
            self._silent_for += _TICK
            if self._silent_for > _PATIENCE:
                self._fail(MusiklaError("the mixer stopped answering, so nothing more can be heard"))

    def _fail(self, error: MusiklaError) -> None:
        self._failure = self._failure or error
        self._process.kill()
        self._answers.put([])
