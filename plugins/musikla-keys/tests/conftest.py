import fcntl
import json
import os
import pty
import re
import select
import shutil
import signal
import struct
import subprocess
import sys
import termios
import threading
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest

COMMAND = str(Path(sys.executable).with_name("musikla"))


def missing(what):
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{what} is not installed")


def program(name):
    return shutil.which(name) or missing(name)


def wait_for(condition, what):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline, f"still waiting for {what() if callable(what) else what}"
        time.sleep(0.01)


@pytest.fixture(autouse=True)
def own_home(tmp_path, tmp_path_factory, monkeypatch):
    """Each test works in an empty folder, away from the settings, history and display of whoever runs it."""
    home = tmp_path_factory.mktemp("home")
    for name, folder in {"HOME": home, "XDG_CONFIG_HOME": home / "config", "XDG_STATE_HOME": home / "state"}.items():
        monkeypatch.setenv(name, str(folder))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.getbasetemp() / "cache"))
    monkeypatch.setenv("TERM", "xterm-256color")
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "SSH_CONNECTION", "NO_COLOR"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def musikla():
    """A whole run, with no terminal."""

    def run(*words, status=0):
        done = subprocess.run([COMMAND, *words], stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=60)
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done

    return run


class Terminal:
    """A pty with a screen. It answers questions as xterm does, or with `kitty` as kitty does."""

    def __init__(self, words, kitty):
        try:
            import pyte
        except ImportError:
            missing("pyte")
        self.kitty, self.written = kitty, b""
        self._master, self._slave = pty.openpty()
        fcntl.ioctl(self._slave, termios.TIOCSWINSZ, struct.pack("4H", 30, 130, 0, 0))
        self._settings = termios.tcgetattr(self._slave)
        self.screen = pyte.Screen(130, 30)
        self.screen.write_process_input = self.type
        self._stream = pyte.ByteStream(self.screen)
        self._lock, self._closed = threading.Lock(), False
        take_terminal = "import os, signal as s, sys; os.login_tty(0); s.signal(s.SIGINT, s.SIG_DFL); os.execv(sys.argv[1], sys.argv[1:])"
        self.process = subprocess.Popen([sys.executable, "-ISc", take_terminal, *words], stdin=self._slave)
        self._reader = threading.Thread(target=self._read)
        self._reader.start()

    def _read(self):
        while not self._closed:
            if select.select([self._master], [], [], 0.02)[0]:
                with self._lock:
                    data = os.read(self._master, 65536)
                    self.written += data
                    if self.kitty and b"\x1b[?u" in data:
                        self.type("\x1b[?0u")
                    self._stream.feed(re.sub(rb"\x1b\[[<>?]\d*u", b"", data))

    def type(self, text):
        os.write(self._master, text.encode())

    @property
    def lines(self):
        with self._lock:
            return [line.rstrip() for line in self.screen.display if line.strip()]

    def shows(self, pattern):
        wait_for(lambda: re.search(pattern, "\n".join(self.lines), re.M), lambda: f"{pattern!r} in {self.lines}")

    def until(self, condition):
        wait_for(condition, lambda: f"a change, with the screen at {self.lines}")

    def lit(self):
        with self._lock:
            return "".join(cell.data for row in self.screen.buffer.values() for cell in row.values() if cell.reverse)

    @property
    def is_as_found(self):
        switches = [(b"[>31u", b"[<u"), *((b"[?%dh" % n, b"[?%dl" % n) for n in (1000, 1003, 1004, 1006, 2004))]
        all_off = all(self.written.rfind(on) <= self.written.rfind(off) for on, off in switches)
        return all_off and termios.tcgetattr(self._slave) == self._settings

    def took(self, row, times=1):
        """Waits for a row of the take."""
        wait_for(lambda: self.take.count(row) >= times, lambda: f"{row!r} in {self.take}, {self.lines}")

    @property
    def take(self):
        rows = Path("take.csv").read_text().splitlines() if Path("take.csv").exists() else []
        return [" ".join(row.replace('"', "").split(",")[1:]).replace("KeyStroke ", "").strip() for row in rows]

    def ends(self, keys="\x03", status=130):
        """Returns the pitches that were played."""
        self.type(keys)
        assert self.process.wait(20) == status, self.lines
        self.until(lambda: self.is_as_found)
        assert b"Traceback" not in self.written
        log = Path("x.jsonl").read_text().splitlines() if Path("x.jsonl").exists() else []
        self.notes = [event for event in map(json.loads, log) if event["type"] == "note"]
        return [note["pitch"] for note in self.notes]

    def hang_up(self):
        """As when its window is closed."""
        self._closed = True
        self._reader.join()
        with Path(os.devnull).open() as nothing:
            os.dup2(nothing.fileno(), self._master)

    def close(self):
        self.process.send_signal(signal.SIGHUP)
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(5)
        self.process.kill()
        self.process.wait()
        self.hang_up()
        os.close(self._master)
        os.close(self._slave)


@pytest.fixture
def terminal():
    """Starts musikla, or with no words a shell, in a terminal of its own."""
    with ExitStack() as stack:

        def start(*words, kitty=False):
            shell = [program("env"), "PS1=shell> ", f"MUSIKLA={COMMAND}", program("bash"), "--norc", "--noediting"]
            started = Terminal([COMMAND, *words] if words else shell, kitty)
            stack.callback(started.close)
            return started

        yield start


@pytest.fixture
def playing(terminal):
    """Runs a program that keeps a take and an event log, and waits for its live view."""

    def start(code, *words, kitty=False):
        started = terminal("run", "-c", f'keyboard\\record("take.csv"); {code}', *words, "-o", "x.jsonl", kitty=kitty)
        started.shows("^quit")
        return started

    return start


@pytest.fixture
def display(monkeypatch):
    """An X server of its own. Gives a way to run xdotool and the like on it."""
    for name in ("xdotool", "setxkbmap"):
        program(name)
    words = [program("Xvfb"), "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", "320x240x24"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            number = server.stdout.readline().strip()
            assert number, "Xvfb did not start"
            monkeypatch.setenv("DISPLAY", f":{number}")
            yield lambda line: subprocess.run(line.split(), check=True, capture_output=True, timeout=20)
        finally:
            server.terminate()
