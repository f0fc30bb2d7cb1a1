"""One run's place at the computer. A single thread owns the terminal, and gives it to the keys or to the editor."""

import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, ClassVar
from weakref import WeakKeyDictionary

from musikla_core import Live

from .ears import Ears
from .hand import Hand
from .screen import Screen
from .terminal import Terminal, terminal_descriptor
from .view import lines_of

if TYPE_CHECKING:
    from .editor import Editor

_FRAME = 0.04


class Console:
    # The functions and the key source meet here. A console goes when its run does.
    _of_run: ClassVar[WeakKeyDictionary[Live, "Console"]] = WeakKeyDictionary()

    def __init__(self) -> None:
        self.hand = Hand()
        #: Each waits for its turn with the editor.
        self.dialogs: deque[Callable[[Editor], None]] = deque()
        #: False in a replay, and until the run has begun to listen.
        self.is_running = False

    @classmethod
    def of(cls, live: Live) -> "Console":
        return cls._of_run.setdefault(live, cls())

    @contextmanager
    def running(self, live: Live) -> Iterator[None]:
        with ExitStack() as stack:
            stack.callback(self.dialogs.clear)
            stack.callback(setattr, self, "is_running", False)
            _Sitting(self, live, stack).start()
            self.is_running = True
            yield


class _Sitting:
    """Everything that lasts only while keys are heard. The stack undoes it."""

    def __init__(self, console: Console, live: Live, stack: ExitStack) -> None:
        self._live, self._stack = live, stack
        self._hand, self._dialogs = console.hand, console.dialogs
        self._screen = Screen()
        # Ctrl-Z puts the terminal back from the main thread, perhaps in mid-print. With two locks that could deadlock.
        self._lock = self._screen.lock
        self._is_over = threading.Event()
        self._has_resumed = threading.Event()
        #: What Ctrl-Z does once the terminal is put back.
        self._on_suspend: signal._HANDLER = signal.SIG_DFL
        self._descriptor = terminal_descriptor()
        self._terminal = None if self._descriptor is None or sys.platform == "win32" else Terminal(self._descriptor)
        self._ears = Ears(live, self._hand, self._terminal)
        self._editor: Editor | None = None

    def start(self) -> None:
        stack = self._stack
        stack.enter_context(self._screen.shared())
        stack.callback(self._ears.close)
        if self._terminal:
            stack.callback(self._terminal.close)
            on_main_thread = threading.current_thread() is threading.main_thread()
            if on_main_thread and signal.getsignal(signal.SIGTSTP) not in (signal.SIG_IGN, None):
                self._on_suspend = signal.signal(signal.SIGTSTP, self._suspend)
                stack.callback(signal.signal, signal.SIGTSTP, self._on_suspend)
        self._hand.play_to(self._live.send)
        stack.callback(self._hand.play_to, None)
        if not self._dialogs:
            self._refresh()  # before the first note, as choosing a way takes a moment
        thread = threading.Thread(target=self._work, name="keys", daemon=True)
        thread.start()
        stack.callback(thread.join, 5)
        stack.callback(self._is_over.set)

    @property
    def _is_in_front(self) -> bool:
        return self._terminal is None or self._terminal.is_ours

    def _work(self) -> None:
        terminal, due = self._terminal, 0.0
        try:
            while not self._is_over.is_set():
                if self._dialogs and self._is_in_front:
                    self._converse()
                    continue
                if time.monotonic() >= due:
                    self._refresh()
                    due = time.monotonic() + _FRAME
                if terminal and terminal.mode and terminal.is_ours:
                    terminal.wait(_FRAME)
                    with self._lock:
                        if terminal.mode and terminal.is_ours and not self._dialogs:
                            self._ears.read(terminal)
                else:
                    self._is_over.wait(_FRAME)
        except Exception as error:
            self._give_back()
            self._live.warn(f"keys are no longer heard: {type(error).__name__}: {error}")

    def _refresh(self) -> None:
        with self._lock:
            if not self._is_in_front:
                return
            view, screen = self._live.view(), self._screen
            self._ears.follow(view)
            if screen.can_draw:
                width, height = screen.size
                lines = lines_of(view, self._ears.mode.interrupt, width, "NO_COLOR" not in os.environ)
                screen.draw(lines[: height // 2])

    def _converse(self) -> None:
        self._hand.play_to(None)
        from .editor import Editor

        # pynput hears the key that opens the editor before the terminal does, and it must not be typed there.
        self._is_over.wait(_FRAME)
        self._give_back()
        descriptor = self._terminal.descriptor if self._terminal else None
        self._editor = self._editor or Editor(self._live, self._screen, descriptor, self._is_over, self._pause)
        with self._screen.lent():
            while self._dialogs and not self._is_over.is_set():
                self._dialogs[0](self._editor)
                self._dialogs.popleft()
        self._hand.play_to(self._live.send)

    def _give_back(self) -> None:
        with self._lock:
            self._hand.lift_all()
            self._screen.draw([])
            if self._terminal:
                self._terminal.leave()

    def _suspend(self, *_: object) -> None:
        """The keys' thread takes the terminal again once it finds itself in front."""
        with self._lock:
            self._give_back()
            signal.signal(signal.SIGTSTP, self._on_suspend)
            try:
                signal.raise_signal(signal.SIGTSTP)
            finally:
                signal.signal(signal.SIGTSTP, self._suspend)
                self._has_resumed.set()

    def _pause(self) -> None:
        """Ctrl-Z in the editor, which has put the terminal back itself."""
        if self._terminal and signal.getsignal(signal.SIGTSTP) == self._suspend:
            self._has_resumed.clear()
            os.killpg(0, signal.SIGTSTP)
            while not (self._has_resumed.is_set() and self._is_in_front) and not self._is_over.wait(_FRAME):
                pass
