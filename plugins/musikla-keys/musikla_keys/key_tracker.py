"""Which keys are down. A release always names the key as its press did, whatever the modifiers have done since."""

import threading
from collections.abc import Callable, Hashable, Sequence

from musikla_core import KeyEvent

# A plain terminal reports no releases, so they are guessed from auto-repeat. All are in seconds.
_TAP = 0.5
_AFTER_REPEATS = 0.15
#: Seconds between two reports of a key that count as auto-repeat. Nobody presses a key again so fast.
_REPEAT_LEAST, _REPEAT_MOST = 0.008, 0.095


class KeyTracker:
    """Turns raw input into key events.

    It is thread-safe, as the terminal and the desktop report on their own threads.
    """

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._send: Callable[[KeyEvent], None] | None = None
        #: The press of each key that is down, by an id for the physical key.
        self._down: dict[Hashable, KeyEvent] = {}
        #: For keys whose release is guessed: when each was last reported, and whether it is repeating.
        self._typed: dict[str, tuple[float, bool]] = {}
        self._spellings: dict[str, Sequence[str]] = {}

    def send_to(self, send: Callable[[KeyEvent], None] | None) -> None:
        """Release every key, and send later events to `send`. With None they are dropped."""
        with self._lock:
            self.release_all()
            self._send = send

    def press(self, key_id: Hashable, names: Sequence[str]) -> None:
        if names:
            self._spellings[names[0]] = names
            self._hold(key_id, KeyEvent("KeyStroke", names[0], aliases=names[1:]))

    def release(self, key_id: Hashable, **parameters: object) -> None:
        with self._lock:
            if press := self._down.pop(key_id, None):
                self._report(KeyEvent(press.kind, press.key, False, parameters, press.aliases))

    def click(self, button: str, x: int, y: int, pressed: bool) -> None:
        parameters = {"x": x, "y": y, "button": button, "pressed": pressed}
        if pressed:
            self._hold(("mouse", button), KeyEvent("MouseClick", button, parameters=parameters))
        else:
            self.release(("mouse", button), **parameters)

    def move(self, x: int, y: int) -> None:
        self._report(KeyEvent("MouseMove", "", parameters={"x": x, "y": y}))

    def scroll(self, x: int, y: int, dx: int, dy: int) -> None:
        self._report(KeyEvent("MouseScroll", "", parameters={"x": x, "y": y, "dx": dx, "dy": dy}))

    def tap(self, names: Sequence[str], now: float) -> None:
        """Press a key whose release will never be reported. `release_taps` releases it after a timeout."""
        with self._lock:
            last, repeating = self._typed.get(names[0], (now - _TAP, False))
            repeating = now - last < _REPEAT_MOST and (repeating or now - last > _REPEAT_LEAST)
            self._typed[names[0]] = now, repeating
            if not repeating:
                self.release(names[0])
                self.press(names[0], names)

    def release_taps(self, now: float) -> None:
        with self._lock:
            for name, (last, repeating) in self._typed.copy().items():
                if now - last >= (_AFTER_REPEATS if repeating else _TAP):
                    del self._typed[name]
                    self.release(name)

    def release_all(self) -> None:
        with self._lock:
            self._typed.clear()
            for key_id in [*self._down]:
                self.release(key_id)

    def names_of(self, key: str) -> Sequence[str]:
        """Every name that the key had when it was last struck."""
        return self._spellings.get(key, [key])

    def _hold(self, key_id: Hashable, press: KeyEvent) -> None:
        with self._lock:
            if self._send and key_id not in self._down:  # a key that is already down is auto-repeating
                self._down[key_id] = press
                self._send(press)

    def _report(self, event: KeyEvent) -> None:
        if send := self._send:
            send(event)
