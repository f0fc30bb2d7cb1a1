"""A plugin that taps a key from its own thread, as a device would, and times how long each note takes to come out."""

import json
import random
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path

from musikla_core import Event, KeyEvent, KeyKind, KeySource, Live, LiveOutput, Note, OutputFormat, hook

taps: deque[float] = deque()
delays: list[float] = []


@contextmanager
def tapping(live: Live) -> Iterator[None]:
    stop = threading.Event()

    def tap() -> None:
        stop.wait(0.5)
        while not stop.wait(random.uniform(0.005, 0.025)):
            taps.append(time.perf_counter())
            live.send(KeyEvent("Tap", "a"))
            stop.wait(0.01)
            live.send(KeyEvent("Tap", "a", pressed=False))

    threading.Thread(target=tap).start()
    try:
        yield
    finally:
        stop.set()


class Stopwatch(LiveOutput):
    def send(self, event: Event) -> None:
        if isinstance(event, Note) and event.voice.name == "flute":
            delays.append(time.perf_counter() - taps.popleft())

    def finish(self, duration: Fraction) -> None:
        Path("delays.json").write_text(json.dumps(delays))


@hook
def musikla_key_kinds() -> list[KeyKind]:
    return [KeyKind("Tap", "", str)]


@hook
def musikla_inputs() -> list[KeySource]:
    return [KeySource("tapper", "", tapping, kinds=("Tap",))]


@hook
def musikla_outputs() -> list[OutputFormat]:
    return [OutputFormat("stopwatch", "", Stopwatch, targets=("stopwatch",))]
