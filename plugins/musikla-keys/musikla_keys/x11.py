"""Keys and the mouse from every window of an X display, through its RECORD extension.

pynput could do this too, but on Linux it cannot be installed without a C compiler.
"""

import os
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any

from musikla_core import MusiklaError

from .key_tracker import KeyTracker
from .keysyms import KEYPAD, name_of
from .kinds import BUTTONS
from .spellings import spellings

_KEY_PRESS, _KEY_RELEASE, _BUTTON_PRESS, _BUTTON_RELEASE, _MOTION = range(2, 7)
_MODIFIERS = {"shift": 1, "ctrl": 4, "alt": 8, "cmd": 64}
_NUM_LOCK, _ALT_GR = 16, 128
#: Which of a key's symbols it gives with AltGr.
_ALT_GR_LEVEL = 4
#: The wheel's turns come as buttons.
_WHEEL = {4: (0, 1), 5: (0, -1), 6: (-1, 0), 7: (1, 0)}
_TIMEOUT = 3


class X11Desktop:
    """The desktop backend for X11."""

    def __init__(self, tracker: KeyTracker) -> None:
        if not os.environ.get("DISPLAY"):
            raise MusiklaError("there is no display")
        self._tracker = tracker
        self._display = _open_display()
        self._contexts: dict[str, _RecordContext] = {}

    def listen_to_keys(self) -> None:
        if "keys" not in self._contexts:
            self._contexts["keys"] = _RecordContext((_KEY_PRESS, _KEY_RELEASE), self._key)

    def listen_to_mouse(self) -> None:
        if "mouse" not in self._contexts:
            self._contexts["mouse"] = _RecordContext((_BUTTON_PRESS, _MOTION), self._mouse)

    def close(self) -> None:
        with suppress(Exception):  # the display may be gone
            while self._contexts:
                self._display.record_disable_context(self._contexts.popitem()[1].context)
            self._display.close()

    def _key(self, event: Any) -> None:
        code, state = event.detail, event.state
        if event.type == _KEY_RELEASE:
            self._tracker.release(code)
            return
        plain, shifted = (self._display.keycode_to_keysym(code, level) for level in (0, 1))
        if plain in KEYPAD:
            plain = shifted = shifted if state & _NUM_LOCK and shifted in KEYPAD else plain
        is_shifted = state & _MODIFIERS["shift"]
        typed = name_of(shifted if is_shifted and shifted else plain)
        if state & _ALT_GR and 32 < (symbol := self._display.keycode_to_keysym(code, _ALT_GR_LEVEL + is_shifted)) < 256:
            typed = chr(symbol)
        held = {modifier for modifier, bit in _MODIFIERS.items() if state & bit}
        self._tracker.press(code, spellings(name_of(plain), held, typed, code))

    def _mouse(self, event: Any) -> None:
        x, y, button = event.root_x, event.root_y, event.detail
        if event.type == _MOTION:
            self._tracker.move(x, y)
        elif button in _WHEEL and event.type == _BUTTON_PRESS:
            self._tracker.scroll(x, y, *_WHEEL[button])
        elif 1 <= button <= len(BUTTONS):
            self._tracker.click(BUTTONS[button - 1], x, y, event.type == _BUTTON_PRESS)


class _RecordContext:
    """Listens to a range of X event types, on its own connection and thread. It is running once it is constructed."""

    def __init__(self, types: tuple[int, int], handle: Callable[[Any], None]) -> None:
        self._display, self._handle = _open_display(), handle
        self._record: Any = import_module("Xlib.ext.record")
        self._events = import_module("Xlib.protocol.rq").EventField(None)
        self._has_begun = threading.Event()
        if not self._display.has_extension("RECORD"):
            self._display.close()
            raise MusiklaError("the display does not report its keys")
        wanted = {
            **dict.fromkeys(["core_requests", "core_replies", "delivered_events", "errors"], (0, 0)),
            **dict.fromkeys(["ext_requests", "ext_replies"], (0, 0, 0, 0)),
            "device_events": types,
            "client_started": False,
            "client_died": False,
        }
        self.context = self._display.record_create_context(0, [self._record.AllClients], [wanted])
        threading.Thread(target=self._listen, name="musikla-x11", daemon=True).start()
        if not self._has_begun.wait(_TIMEOUT):
            raise MusiklaError("the display does not report its keys")

    def _listen(self) -> None:
        with suppress(OSError, import_module("Xlib.error").ConnectionClosedError):
            self._display.record_enable_context(self.context, self._take)
            self._display.close()

    def _take(self, reply: Any) -> None:
        self._has_begun.set()
        data = reply.data if reply.category == self._record.FromServer else b""
        while data:
            event, data = self._events.parse_binary_value(data, self._display.display, None, None)
            self._handle(event)


def _open_display() -> Any:
    try:
        return import_module("Xlib.display").Display()
    except ModuleNotFoundError as error:
        raise MusiklaError("python-xlib is not installed") from error
    except Exception as error:  # it fails in many ways
        raise MusiklaError("the display cannot be opened") from error
