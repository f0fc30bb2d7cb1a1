"""Chooses the input backend, and asks it for the kinds of input that the open keyboards bind."""

import os
import signal
import time

from musikla_core import Live, MusiklaError, View

from .desktop import Desktop, can_use_desktop, open_desktop
from .key_tracker import KeyTracker
from .kinds import KINDS, NO_KEY
from .sequences import PRESS, RELEASE, KeyReport, MouseReport, Reply
from .terminal import Mode, Terminal

BACKENDS = ("auto", "terminal", "pynput", "plain")
_OURS = {kind.name for kind in KINDS}
#: Ctrl with the first of these letters that no keyboard binds ends the run. G is kept for hushing.
_INTERRUPTS = "cqdxtuyabefklnoprsvw"


def binds_computer_input(view: View) -> bool:
    """Whether a keyboard binds the computer's keys or mouse. Under `--watch` the source is started without one."""
    return any(kind in _OURS for kind, _, _ in view.keys)


class InputReader:
    """Passes keys and the mouse from the terminal or the desktop to the key tracker."""

    def __init__(self, live: Live, tracker: KeyTracker, terminal: Terminal | None) -> None:
        self._live, self._tracker, self._terminal = live, tracker, terminal
        self._desktop: Desktop | None = None
        #: One of BACKENDS, or "none". It is chosen when a key is first bound.
        self._backend = ""
        self._warned: set[str] = set()
        #: The keys of the computer's keyboard that the program binds.
        self._strokes: set[str] = set()
        self.mode = Mode()

    def follow(self, view: View) -> None:
        kinds = {kind for kind, text, _ in view.keys if text != NO_KEY} & _OURS
        self._strokes = strokes = {text for kind, text, _ in view.keys if kind == "KeyStroke"}
        has_keys, has_mouse = "KeyStroke" in kinds, bool(kinds - {"KeyStroke"})
        interrupt = next((letter for letter in _INTERRUPTS if f"ctrl+{letter}" not in strokes), "c")
        if kinds and not self._backend:
            self._backend = self._choose(has_keys)
        if self._desktop:
            self._listen_to_desktop(self._desktop, has_keys, has_mouse)
        in_terminal = self._backend in ("terminal", "plain")
        self.mode = Mode(
            releases=self._backend == "terminal" and has_keys,
            clicks=in_terminal and has_mouse,
            moves=in_terminal and "MouseMove" in kinds,
            interrupt=interrupt,
            suspends="ctrl+z" not in strokes,
        )
        if self._terminal:
            if self._terminal.mode and self._terminal.mode.switches != self.mode.switches:
                self._tracker.release_all()
            self._terminal.enter(self.mode)
            if interrupt != "c":
                self._warn_once(f"a keyboard binds ctrl+c, so press ctrl+{interrupt} to quit")
        if self._backend == "plain" and has_keys:
            self._warn_once("key releases are not heard, so `hold` lasts half a second, or while a key repeats")
        elif self._backend == "pynput" and kinds:
            self._warn_once(f"{'keys are' if has_keys else 'the mouse is'} heard in every window, not only in this one")

    def read(self, terminal: Terminal) -> None:
        now = time.monotonic()
        for report in terminal.read():
            if isinstance(report, KeyReport):
                self._key(report, now)
            elif isinstance(report, MouseReport):
                self._mouse(report)
            elif report == Reply("unfocused"):  # releases go to the other window
                self._tracker.release_all()
        self._tracker.release_taps(now)

    def close(self) -> None:
        if self._desktop:
            self._desktop.close()

    def _choose(self, has_keys: bool) -> str:
        wanted, terminal = self._live.settings.keys or "auto", self._terminal
        if wanted not in BACKENDS:
            self._live.warn(f"there is no way to hear keys called {wanted!r}", f"choose from {', '.join(BACKENDS)}")
            wanted = "auto"
        if terminal and wanted in ("auto", "terminal"):
            terminal.enter(self.mode)
            if terminal.reports_releases():
                return "terminal"
        reason = ""
        if wanted == "pynput" or (wanted == "auto" and can_use_desktop()):
            try:
                self._desktop = open_desktop(self._tracker)
                self._desktop.listen_to_keys() if has_keys else self._desktop.listen_to_mouse()
                return "pynput"
            except MusiklaError as error:
                self.close()
                self._desktop, reason = None, error.message
        if not terminal:
            self._warn_once(f"no keys can be heard: there is no terminal{reason and ', and '}{reason}")
            return "none"
        if wanted == "pynput":
            self._warn_once(f"pynput cannot hear keys: {reason}")
        return "plain"

    def _listen_to_desktop(self, desktop: Desktop, has_keys: bool, has_mouse: bool) -> None:
        try:
            if has_keys:
                desktop.listen_to_keys()
            if has_mouse:
                desktop.listen_to_mouse()
        except MusiklaError as error:
            self._warn_once(f"pynput cannot hear keys: {error.message}")
            self.close()
            self._desktop, self._backend = None, "plain" if self._terminal else "none"

    def _key(self, key: KeyReport, now: float) -> None:
        # In the kitty protocol these two come as keys, and the terminal's driver does not see them.
        if key.action == PRESS and f"ctrl+{self.mode.interrupt}" in self._names_unless_shifted(key):
            os.kill(os.getpid(), signal.SIGINT)
        elif key.action == PRESS and self.mode.suspends and "ctrl+z" in self._names_unless_shifted(key):
            os.killpg(0, signal.SIGTSTP)
        elif key.action == PRESS and self._is_hush(key):
            self._live.hush()
        elif self._backend == "plain" or (self._backend == "terminal" and not key.key_id):
            self._tracker.tap(key.names, now)
        elif self._backend == "terminal" and key.action == PRESS:
            self._tracker.release(key.key_id)  # in case the last release was lost
            self._tracker.press(key.key_id, key.names)
        elif key.action == RELEASE:
            self._tracker.release(key.key_id)

    def _is_hush(self, key: KeyReport) -> bool:
        """Only the terminal's Ctrl-G counts, as in another window it means something else."""
        return "ctrl+g" in self._names_unless_shifted(key) and self._strokes.isdisjoint(key.names)

    @staticmethod
    def _names_unless_shifted(key: KeyReport) -> list[str]:
        return [] if "shift+" in key.names[0] else key.names

    def _mouse(self, mouse: MouseReport) -> None:
        if mouse.what == "move":
            self._tracker.move(mouse.x, mouse.y)
        elif mouse.what == "scroll":
            self._tracker.scroll(mouse.x, mouse.y, *mouse.wheel)
        else:
            self._tracker.click(mouse.what, mouse.x, mouse.y, mouse.pressed)

    def _warn_once(self, notice: str) -> None:
        if notice not in self._warned:
            self._warned.add(notice)
            self._live.warn(notice)
