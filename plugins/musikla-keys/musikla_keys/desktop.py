"""Keys and the mouse from the whole desktop: through pynput on Windows and macOS, and otherwise from X11."""

import os
import sys
import threading
from contextlib import suppress
from importlib import import_module
from typing import Any, Protocol

from musikla_core import MusiklaError

from .key_tracker import KeyTracker
from .kinds import BUTTONS, MODIFIERS, NAMED_KEYS
from .spellings import spellings, spellings_of_character
from .x11 import X11Desktop

_TIMEOUT = 3


def can_use_desktop() -> bool:
    """Whether to try the desktop backend. On Wayland it gets no keys, and over SSH those of the wrong machine."""
    return not any(name in os.environ for name in ("WAYLAND_DISPLAY", "SSH_CONNECTION"))


class Desktop(Protocol):
    """A backend that reports keys and the mouse from every window."""

    def listen_to_keys(self) -> None: ...

    def listen_to_mouse(self) -> None: ...

    def close(self) -> None: ...


def open_desktop(tracker: KeyTracker) -> Desktop:
    return PynputDesktop(tracker) if sys.platform in ("win32", "darwin") else X11Desktop(tracker)


class PynputDesktop:
    """The desktop backend for Windows and macOS."""

    def __init__(self, tracker: KeyTracker) -> None:
        try:
            self._pynput: Any = import_module("pynput")
        except ModuleNotFoundError as error:
            raise MusiklaError(f"{error.name} is not installed") from error
        except Exception as error:  # each of its back ends fails in its own way
            raise MusiklaError("the display cannot be opened") from error
        self._tracker = tracker
        self._listeners: dict[str, Any] = {}
        self._modifiers: dict[str, str] = {}

    def listen_to_keys(self) -> None:
        if "keys" not in self._listeners:
            listener = self._pynput.keyboard.Listener(
                lambda key: self._key(key, True), lambda key: self._key(key, False)
            )
            self._start("keys", listener)

    def listen_to_mouse(self) -> None:
        tracker = self._tracker

        def click(x: float, y: float, button: Any, pressed: bool) -> None:
            if button.name in BUTTONS:
                tracker.click(button.name, int(x), int(y), pressed)

        if "mouse" not in self._listeners:
            listener = self._pynput.mouse.Listener(
                lambda x, y: tracker.move(int(x), int(y)),
                click,
                lambda x, y, dx, dy: tracker.scroll(int(x), int(y), dx, dy),
            )
            self._start("mouse", listener)

    def close(self) -> None:
        for listener in self._listeners.values():
            _run_with_timeout(listener.stop)

    def _start(self, name: str, listener: Any) -> None:
        listener.start()
        if not _run_with_timeout(listener.wait):
            raise MusiklaError("the display does not report its keys")
        self._listeners[name] = listener
        if sys.platform == "darwin" and not listener.IS_TRUSTED:
            raise MusiklaError("the terminal lacks the Accessibility permission")

    def _key(self, key: Any, pressed: bool) -> None:
        name, code = _name(key), getattr(getattr(key, "value", key), "vk", None)
        if name in MODIFIERS and pressed:
            self._modifiers[key.name] = name
        elif name in MODIFIERS:
            self._modifiers.pop(key.name, None)
        key_id, held = name if code is None else code, set(self._modifiers.values())
        if not pressed:
            self._tracker.release(key_id)
        elif len(name) == 1 and not name.isalpha() and "shift" in held:
            self._tracker.press(key_id, spellings_of_character(name, held - {"shift"})[:2])
        else:
            self._tracker.press(key_id, spellings(name.lower(), held, code=code))


def _name(key: Any) -> str:
    if character := getattr(key, "char", None):
        return chr(ord(character) + 96) if character < " " else str(character)  # Windows applies ctrl to letters
    name: str = getattr(key, "name", "").removesuffix("_l").removesuffix("_r")
    return name if name in NAMED_KEYS else ""


def _run_with_timeout(work: Any) -> bool:
    """Run `work`, and return whether it finished in time. pynput blocks for ever if its display has failed."""

    def attempt() -> None:
        with suppress(Exception):
            work()
            done.set()

    done = threading.Event()
    thread = threading.Thread(target=attempt, daemon=True)
    thread.start()
    thread.join(_TIMEOUT)
    return done.is_set()
