"""Chooses where keys come from, and follows what the open keyboards bind."""

import os
import signal
import time

from musikla_core import Live, MusiklaError, View

from .desktop import Desktop, is_promising, open_desktop
from .hand import Hand
from .kinds import KINDS, NO_KEY
from .sequences import PRESS, RELEASE, Mouse, Reply, Stroke
from .terminal import Mode, Terminal

WAYS = ("auto", "terminal", "pynput", "plain")
_OURS = {kind.name for kind in KINDS}
#: The first that no keyboard binds ends the run.
_INTERRUPTS = "cqdxgtuyabefklnoprsvw"


class Ears:
    def __init__(self, live: Live, hand: Hand, terminal: Terminal | None) -> None:
        self._live, self._hand, self._terminal = live, hand, terminal
        self._desktop: Desktop | None = None
        #: One of the ways, or "none". It is chosen when a key is first bound.
        self._way = ""
        self._said: set[str] = set()
        self.mode = Mode()

    def follow(self, view: View) -> None:
        kinds = {kind for kind, text, _ in view.keys if text != NO_KEY} & _OURS
        strokes = {text for kind, text, _ in view.keys if kind == "KeyStroke"}
        has_keys, has_mouse = "KeyStroke" in kinds, bool(kinds - {"KeyStroke"})
        interrupt = next((letter for letter in _INTERRUPTS if f"ctrl+{letter}" not in strokes), "c")
        if kinds and not self._way:
            self._way = self._choose(has_keys)
        if self._desktop:
            self._hear_desktop(self._desktop, has_keys, has_mouse)
        in_terminal = self._way in ("terminal", "plain")
        self.mode = Mode(
            releases=self._way == "terminal" and has_keys,
            clicks=in_terminal and has_mouse,
            moves=in_terminal and "MouseMove" in kinds,
            interrupt=interrupt,
            suspends="ctrl+z" not in strokes,
        )
        if self._terminal:
            if self._terminal.mode and self._terminal.mode.switches != self.mode.switches:
                self._hand.lift_all()
            self._terminal.enter(self.mode)
            if interrupt != "c":
                self._say(f"a keyboard binds ctrl+c, so press ctrl+{interrupt} to quit")
        if self._way == "plain" and has_keys:
            self._say("key releases are not heard, so `hold` lasts half a second, or while a key repeats")
        elif self._way == "pynput" and kinds:
            self._say(f"{'keys are' if has_keys else 'the mouse is'} heard in every window, not only in this one")

    def read(self, terminal: Terminal) -> None:
        now = time.monotonic()
        for report in terminal.read():
            if isinstance(report, Stroke):
                self._stroke(report, now)
            elif isinstance(report, Mouse):
                self._mouse(report)
            elif report == Reply("unfocused"):  # releases go to the other window
                self._hand.lift_all()
        self._hand.lift_taps(now)

    def close(self) -> None:
        if self._desktop:
            self._desktop.close()

    def _choose(self, has_keys: bool) -> str:
        wanted, terminal = self._live.settings.keys or "auto", self._terminal
        if wanted not in WAYS:
            self._live.warn(f"there is no way to hear keys called {wanted!r}", f"choose from {', '.join(WAYS)}")
            wanted = "auto"
        if terminal and wanted in ("auto", "terminal"):
            terminal.enter(self.mode)
            if terminal.reports_releases():
                return "terminal"
        reason = ""
        if wanted == "pynput" or (wanted == "auto" and is_promising()):
            try:
                self._desktop = open_desktop(self._hand)
                self._desktop.hear_keys() if has_keys else self._desktop.hear_mouse()
                return "pynput"
            except MusiklaError as error:
                self.close()
                self._desktop, reason = None, error.message
        if not terminal:
            self._say(f"no keys can be heard: there is no terminal{reason and ', and '}{reason}")
            return "none"
        if wanted == "pynput":
            self._say(f"pynput cannot hear keys: {reason}")
        return "plain"

    def _hear_desktop(self, desktop: Desktop, has_keys: bool, has_mouse: bool) -> None:
        try:
            if has_keys:
                desktop.hear_keys()
            if has_mouse:
                desktop.hear_mouse()
        except MusiklaError as error:
            self._say(f"pynput cannot hear keys: {error.message}")
            self.close()
            self._desktop, self._way = None, "plain" if self._terminal else "none"

    def _stroke(self, stroke: Stroke, now: float) -> None:
        # In the kitty protocol these two come as keys, and the terminal's driver does not see them.
        if stroke.action == PRESS and f"ctrl+{self.mode.interrupt}" in self._exactly(stroke):
            os.kill(os.getpid(), signal.SIGINT)
        elif stroke.action == PRESS and self.mode.suspends and "ctrl+z" in self._exactly(stroke):
            os.killpg(0, signal.SIGTSTP)
        elif self._way == "plain" or (self._way == "terminal" and not stroke.finger):
            self._hand.tap(stroke.names, now)
        elif self._way == "terminal" and stroke.action == PRESS:
            self._hand.release(stroke.finger)  # in case that was lost
            self._hand.press(stroke.finger, stroke.names)
        elif stroke.action == RELEASE:
            self._hand.release(stroke.finger)

    @staticmethod
    def _exactly(stroke: Stroke) -> list[str]:
        return [] if "shift+" in stroke.names[0] else stroke.names

    def _mouse(self, mouse: Mouse) -> None:
        if mouse.what == "move":
            self._hand.move(mouse.x, mouse.y)
        elif mouse.what == "scroll":
            self._hand.scroll(mouse.x, mouse.y, *mouse.wheel)
        else:
            self._hand.click(mouse.what, mouse.x, mouse.y, mouse.pressed)

    def _say(self, notice: str) -> None:
        if notice not in self._said:
            self._said.add(notice)
            self._live.warn(notice)
