"""Starts the mixer's process, with a pipe each way."""

import gc
import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import IO, NoReturn, Protocol

_START = "import sys; sys.path[:] = sys.argv[1:]; from musikla_audio.server import main; main()"
#: Its sums are too small to share, and idle threads of these libraries spin.
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Child(Protocol):
    """What is needed of subprocess.Popen."""

    stdin: IO[bytes] | None
    stdout: IO[bytes] | None

    def kill(self) -> None: ...

    def wait(self) -> int: ...


def launch() -> Child:
    """It has a session of its own, since Ctrl-C is for the run, which ends the notes and then the mixer."""
    if _can_fork():
        return _Forked()
    return subprocess.Popen(
        [sys.executable, "-c", _START, *sys.path],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | _ONE_THREAD,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _can_fork() -> bool:
    """A fork brings the first sound a fifth sooner. It is safe only on Linux, and with no other thread, even in C."""
    with suppress(OSError):
        return sys.platform == "linux" and len([*Path("/proc/self/task").iterdir()]) == 1
    return False


class _Forked:
    """A copy of this process, which has Python and Musikla loaded already."""

    def __init__(self) -> None:
        (requests, to_child), (from_child, replies) = os.pipe(), os.pipe()
        self._pid = os.fork()
        if not self._pid:
            _become_mixer(requests, replies)
        os.close(requests)
        os.close(replies)
        self.stdin: IO[bytes] | None = os.fdopen(to_child, "wb")
        self.stdout: IO[bytes] | None = os.fdopen(from_child, "rb")
        self._status: int | None = None
        self._waiting = threading.Lock()

    def kill(self) -> None:
        with suppress(ProcessLookupError):
            if self._status is None:
                os.kill(self._pid, signal.SIGKILL)

    def wait(self) -> int:
        with self._waiting:
            if self._status is None:
                self._status = os.waitstatus_to_exitcode(os.waitpid(self._pid, 0)[1])
            return self._status


def _become_mixer(requests: int, replies: int) -> NoReturn:
    """Let go of all that is the run's: its terminal, signals and files. None of its objects may be finalized here."""
    try:
        gc.freeze()
        os.setsid()
        for number in signal.valid_signals():
            if callable(signal.getsignal(number)):
                signal.signal(number, signal.SIG_DFL)
        os.dup2(requests, 0)
        os.dup2(replies, 1)
        for name in os.listdir("/proc/self/fd"):  # noqa: PTH208 - numbers, not paths
            with suppress(OSError):
                if int(name) > 2:
                    os.close(int(name))
        os.environ.update(_ONE_THREAD)
        from .server import main

        main()
    finally:
        os._exit(1)
