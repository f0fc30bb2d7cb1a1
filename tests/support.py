"""Ways to run a program, and a compact way to write what it plays."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from musikla_core import MusiklaError, Note, Settings
from musikla_core.cli.report import render
from musikla_core.interpreter import Interpreter, load_plugins
from musikla_core.music.errors import Source
from musikla_core.music.performance import perform
from musikla_core.music.ticks import from_seconds

ROOT = Path(__file__).parent.parent
MUSIKLA = str(Path(sys.executable).with_name("musikla"))


def interpreter(warnings=None, **settings):
    warn = (warnings if warnings is not None else []).append
    return Interpreter(load_plugins(warn, installed=False), Settings(**settings), warn)


def music(code, prefix="L/4; ", warnings=None, **settings):
    """With the usual prefix a bare note lasts one second."""
    return interpreter(warnings, **settings).load(Source("main.mkl", prefix + code), Path("main.mkl"))()


def events(code, seconds=None, **options):
    return list(perform(music(code, **options), seconds and from_seconds(seconds), finite=not seconds))


def notes(code, **options):
    return [event for event in events(code, **options) if isinstance(event, Note)]


def heard(code, **options):
    return compact(notes(code, **options))


def compact(notes):
    """PITCH[@START][+SECONDS][vVELOCITY][iINSTRUMENT][d] for each note.

    Left out, a note starts as the one before it ends, lasts one second, and has the default velocity and instrument.
    """
    words, cursor = [], 0
    for note in notes:
        parts = [
            ("@", note.time, cursor),
            ("+", note.duration, 1),
            ("v", note.velocity, 127),
            ("i", note.instrument, 1),
        ]
        marks = "".join(f"{mark}{value}" for mark, value, usual in parts if value != usual)
        words.append(f"{note.pitch}{marks}{'d' * note.voice.drums}")
        cursor = note.end
    return " ".join(words)


def failure(code, **options):
    """The error as the user sees it. There is no prefix, so that columns are as written."""
    with pytest.raises(MusiklaError) as caught:
        events(code, prefix="", **options)
    return render(caught.value)


def table(text):
    """Test cases, one a line, written `code ==> result`. The two characters \\n in the code are a line break."""
    rows = [line.strip().split("==>") for line in text.strip().splitlines() if line.strip()]
    return pytest.mark.parametrize(
        ("code", "expected"),
        [
            pytest.param(code.strip().replace("\\n", "\n"), result.strip(), id=code.strip()[:60])
            for code, result in rows
        ],
    )


def write(name, text):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def musikla(*words, command=MUSIKLA, **options):
    done = subprocess.run([command, *map(str, words)], capture_output=True, text=True, timeout=120, **options)
    assert "Traceback" not in done.stderr or "--traceback" in words, done.stderr
    return done


@contextmanager
def started(*words):
    """The command, left running. Ctrl-C reaches it even if the tests were started in the background."""
    with subprocess.Popen(
        [MUSIKLA, *map(str, words)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        process_group=0,
        preexec_fn=lambda: [signal.signal(each, signal.SIG_DFL) for each in (signal.SIGINT, signal.SIGQUIT)],
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def need(available, what):
    """A missing part is a visible skip on a user's machine, and a failure in CI."""
    if not available:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")
