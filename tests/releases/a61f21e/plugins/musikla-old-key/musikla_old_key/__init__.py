"""A kind of key, and a source that strikes it twice a second. Put your own device in its place."""

import itertools
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from musikla_core import KeyEvent, KeyKind, KeySource, Live, hook


def side(text: str) -> str:
    if text.lower() not in ("tick", "tock"):
        raise ValueError("it is tick or tock")
    return text.lower()


@contextmanager
def listen(live: Live) -> Iterator[None]:
    stop = threading.Event()

    def swing() -> None:
        for count in itertools.count():
            if stop.wait(0.5):
                return
            key = "tock" if count % 2 else "tick"
            live.send(KeyEvent("OldKey", key, parameters={"count": count % 12}))

    thread = threading.Thread(target=swing)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


@hook
def musikla_key_kinds() -> list[KeyKind]:
    return [KeyKind("OldKey", "A pendulum.", side, parameters={"count": 0}, one_shot=True)]


@hook
def musikla_inputs() -> list[KeySource]:
    return [KeySource("old_key", "Swings twice a second.", listen, kinds=("OldKey",))]
