"""The mixer's own process, in which no program's code can hold up the sound.

It reads requests from standard input and writes replies to standard output, each a line of JSON. The first request is
its settings. When its input ends it fades out and exits, so it cannot outlive the run. Times are `time.perf_counter`'s.

    ["prepare", number, message]                        -> ["prepared", number, warnings, error]
    ["play", key, start, end, message, number to wait for]
    ["end", key, time]    ["cancel", key]    ["forget", keys]
    ["keys"]                                            -> ["done", lookahead]
    ["remarks"]                                         -> ["remarks", remarks]
    ["finish"]                                          -> ["done"]

At any time it may say ["alive"], ["warning", message, hint] or ["error", message, hint].
"""

import gc
import json
import os
import sys
import threading
import time
from collections.abc import Callable, Iterable
from functools import cache, partial
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from queue import SimpleQueue
from types import ModuleType
from typing import IO, Any

from musikla_core import MusiklaError, Settings

from .live_mixer import LiveMixer
from .messages import Message
from .mixer import Cue

#: Seconds without progress before a device counts as gone, and the extra time allowed for it to wake up.
_STALL_TIMEOUT, _WAKE_UP_TIME = 2.5, 4.0
_TICK = 0.25
#: Seconds for which another thread may keep the GIL from the device's.
_SWITCH_INTERVAL = 0.0005


class Server:
    """The main thread reads requests, a second does the slow ones, and a third watches the device and replies."""

    def __init__(self, wanted: dict[str, Any], replies: SimpleQueue[Any]) -> None:
        self._say = replies.put
        warn = cache(lambda message, hint: self._say(["warning", message, hint]))
        settings = Settings(
            soundfont=wanted["soundfont"] and Path(wanted["soundfont"]),
            sections=wanted["sections"],
            plugins=tuple(_plugin(name, file) for name, file in wanted["plugins"]),
        )
        self._live = LiveMixer(wanted["driver"], settings, wanted["options"], warn)
        self._cues: dict[int, Cue] = {}
        self._slow_jobs: SimpleQueue[Callable[[], object]] = SimpleQueue()
        self._prepared, self._refused = 0, set[int]()
        self._say(["done", self._live.device.driver, self._live.lookahead, [*self._live.catalogue.event_types]])
        gc.freeze()  # or a full collection would take longer than a buffer lasts
        for work in (self._do_slow_jobs, self._watch):
            threading.Thread(target=self._guarded, args=(work,), daemon=True).start()

    def serve(self, requests: Iterable[bytes]) -> None:
        for line in requests:
            name, *words = json.loads(line)
            if name == "play":
                self._play(*words)
            elif name == "end":
                self._live.move_end(self._cues[words[0]], words[1])
            elif name == "cancel":
                self._cues[words[0]].is_cancelled = True
                self._live.move_end(self._cues[words[0]], 0)
            elif name == "forget":
                for key in words[0]:
                    del self._cues[key]
            elif name == "remarks":  # it asks other programs, and loading must not wait for that
                threading.Thread(target=self._guarded, args=(self._remark,), daemon=True).start()
            elif name == "prepare":
                self._slow_jobs.put(partial(self._prepare, *words))
            else:
                self._slow_jobs.put(self._expect_keys if name == "keys" else self._finish)
        self._live.fade_out()

    def _play(self, key: int, start: float, end: float, message: Message, after: int) -> None:
        cue = self._cues[key] = Cue(start, end, message)
        if after > self._prepared:
            self._slow_jobs.put(partial(self._add, cue, after))
        else:
            self._add(cue, after)

    def _add(self, cue: Cue, after: int) -> None:
        if after not in self._refused:
            self._live.add(cue)

    def _prepare(self, number: int, message: Message) -> None:
        doubts, refusal = [], None
        try:
            doubts = self._live.catalogue.prepare(message)
        except Exception as error:
            self._refused.add(number)
            refusal = _described(error)
        self._prepared = number
        self._say(["prepared", number, doubts, refusal])

    def _expect_keys(self) -> None:
        self._live.expect_keys()
        self._say(["done", self._live.lookahead])

    def _remark(self) -> None:
        self._say(["remarks", self._live.device.remarks()])

    def _finish(self) -> None:
        self._live.finish(partial(time.sleep, 0.01))
        self._say(["done"])

    def _do_slow_jobs(self) -> None:
        while True:
            self._slow_jobs.get()()

    def _watch(self) -> None:
        """It counts its own turns and not the clock's seconds, since being suspended is not the device's fault."""
        live, pulls, stalled = self._live, self._live.pulls, -_WAKE_UP_TIME
        while stalled < _STALL_TIMEOUT:
            time.sleep(_TICK)
            if live.failure:
                raise live.failure
            stalled = stalled + _TICK if live.pulls == pulls else 0
            pulls = live.pulls
            self._say(["alive"])
        message = f"cannot play through {live.device.driver}: the device stopped taking sound"
        raise MusiklaError(message, hint=live.device.advice())

    def _guarded(self, work: Callable[[], None]) -> None:
        try:
            work()
        except Exception as error:
            self._say(["error", *_described(error)])


def _described(error: Exception) -> tuple[str, str | None]:
    if isinstance(error, MusiklaError):
        return str(error), error.hint
    return f"the mixer failed: {type(error).__name__}: {error}", "write a file with -o and --traceback to see where"


def _plugin(name: str, file: str | None) -> ModuleType:
    """One that was given with -i cannot be found by its name."""
    if name in sys.modules:
        return sys.modules[name]
    if name.startswith("musikla_plugin_") and file and (spec := spec_from_file_location(name, file)) and spec.loader:
        module = sys.modules[name] = module_from_spec(spec)
        spec.loader.exec_module(module)
        return module
    return import_module(name)


def _write(replies: SimpleQueue[Any], pipe: IO[bytes]) -> None:
    """On a thread of its own, so that the device's thread never waits for the pipe."""
    try:
        while True:
            pipe.write(json.dumps(replies.get()).encode() + b"\n")
            pipe.flush()
    finally:
        os._exit(1)


def main() -> None:
    requests, pipe, replies = os.fdopen(0, "rb"), os.fdopen(os.dup(1), "wb"), SimpleQueue[Any]()
    # What a plugin prints is shown, but not the screenfuls that sound libraries do.
    sys.stdout = sys.stderr = os.fdopen(os.dup(2), "w", buffering=1)
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    sys.setswitchinterval(_SWITCH_INTERVAL)
    threading.Thread(target=_write, args=(replies, pipe), daemon=True).start()
    try:
        Server(json.loads(requests.readline()), replies).serve(requests)
    except Exception as error:
        replies.put(["error", *_described(error)])
        requests.read()
    os._exit(0)  # the system closes the device, even one that hangs
