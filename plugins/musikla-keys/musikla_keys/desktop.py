"""Keys and the mouse from the whole desktop: through pynput on Windows and macOS, and otherwise from X11."""

import os
import sys
import threading
from contextlib import suppress
from importlib import import_module
from typing import Any, Protocol

from musikla_core import MusiklaError

from .hand import Hand
from .kinds import BUTTONS, MODIFIERS, NAMED_KEYS
from .spellings import spellings, spellings_of_character
from .x11 import X11Desktop

_PATIENCE = 3


def is_promising() -> bool:
    """On Wayland it would start and hear nothing. Over SSH it would hear the wrong machine."""
    return not any(name in os.environ for name in ("WAYLAND_DISPLAY", "SSH_CONNECTION"))


class Desktop(Protocol):
    def hear_keys(self) -> None: ...

    def hear_mouse(self) -> None: ...

    def close(self) -> None: ...


def open_desktop(hand: Hand) -> Desktop:
    return PynputDesktop(hand) if sys.platform in ("win32", "darwin") else X11Desktop(hand)


class PynputDesktop:
    def __init__(self, hand: Hand) -> None:
        try:
            self._pynput: Any = import_module("pynput")
        except ModuleNotFoundError as error:
            raise MusiklaError(f"{error.name} is not installed") from error
        except Exception as error:  # each of its back ends fails in its own way
            raise MusiklaError("the display cannot be opened") from error
        self._hand = hand
        self._listeners: dict[str, Any] = {}
        self._modifiers: dict[str, str] = {}

    def hear_keys(self) -> None:
        if "keys" not in self._listeners:
            listener = self._pynput.keyboard.Listener(
                lambda key: self._key(key, True), lambda key: self._key(key, False)
            )
            self._start("keys", listener)

    def hear_mouse(self) -> None:
        hand = self._hand

        def click(x: float, y: float, button: Any, pressed: bool) -> None:
            if button.name in BUTTONS:
                hand.click(button.name, int(x), int(y), pressed)

        if "mouse" not in self._listeners:
            listener = self._pynput.mouse.Listener(
                lambda x, y: hand.move(int(x), int(y)), click, lambda x, y, dx, dy: hand.scroll(int(x), int(y), dx, dy)
            )
            self._start("mouse", listener)

    def close(self) -> None:
        for listener in self._listeners.values():
            _patiently(listener.stop)

    def _start(self, name: str, listener: Any) -> None:
        listener.start()
        if not _patiently(listener.wait):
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
        finger, held = name if code is None else code, set(self._modifiers.values())
        if not pressed:
            self._hand.release(finger)
        elif len(name) == 1 and not name.isalpha() and "shift" in held:
            self._hand.press(finger, spellings_of_character(name, held - {"shift"})[:2])
        else:
            self._hand.press(finger, spellings(name.lower(), held, code=code))


def _name(key: Any) -> str:
    if character := getattr(key, "char", None):
        return chr(ord(character) + 96) if character < " " else str(character)  # Windows applies ctrl to letters
    name: str = getattr(key, "name", "").removesuffix("_l").removesuffix("_r")
    return name if name in NAMED_KEYS else ""


def _patiently(work: Any) -> bool:
    """pynput waits for ever on a listener whose display has failed."""

    def attempt() -> None:
        with suppress(Exception):
            work()
            done.set()

    done = threading.Event()
    thread = threading.Thread(target=attempt, daemon=True)
    thread.start()
    thread.join(_PATIENCE)
    return done.is_set()
