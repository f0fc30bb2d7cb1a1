import fcntl
import importlib
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from musikla_core import Note, Rest
from musikla_core.testing import run

COMMAND = str(Path(sys.executable).with_name("musikla"))
EXAMPLES = Path(__file__).parents[1] / "examples"


def examples(count):
    """How many to give a property test. FUZZ=100 runs a hundred times as many, and `make quick` runs a tenth."""
    return max(round(count * float(os.environ.get("FUZZ", 1))), 1)


class Sung(Note):
    syllable: str = "la"


class Breath(Rest):
    pass


def subclassed(event):
    """A note or a rest, as a subclass that another plugin might define."""
    common = {"time": event.time, "duration": event.duration, "voice": event.voice}
    if isinstance(event, Rest):
        return Breath(**common)
    return Sung(event.pitch, event.velocity, event.spelling, event.follows_key, **common)


def missing(what):
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{what} is not installed")


@pytest.fixture(scope="session")
def program():
    return lambda name: shutil.which(name) or missing(name)


@pytest.fixture(scope="session")
def module():
    def load(name):
        try:
            return importlib.import_module(name)
        except ImportError:
            return missing(name)

    return load


@pytest.fixture(autouse=True)
def own_home(tmp_path, tmp_path_factory, monkeypatch):
    """Each test works in an empty folder, away from the settings and the JACK server of whoever runs it."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(home / ".config"))
    monkeypatch.setenv("XDG_DATA_HOME", str(home / ".local"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.getbasetemp() / "cache"))
    monkeypatch.setenv("JACK_DEFAULT_SERVER", "musikla-no-such-server")
    monkeypatch.chdir(tmp_path)
    return home


@pytest.fixture
def musikla():
    def command(*words, status=0):
        done = subprocess.run([COMMAND, *words], capture_output=True, text=True, timeout=120)
        assert "Traceback" not in done.stderr and done.returncode == status, done.stderr
        return done

    return command


@pytest.fixture(
    params=[path for path in sorted(EXAMPLES.glob("*.mkl")) if "@keyboard" not in path.read_text(encoding="utf-8")],
    ids=lambda path: path.stem,
)
def example(request):
    """Writes an example piece to a target, and gives its notes."""

    def write(target):
        duration = 30 if request.param.stem == "endless" else None
        code = "seed(1); " + request.param.read_text(encoding="utf-8")
        return run(code, outputs=[target], duration=duration).notes

    return write


@pytest.fixture(scope="session")
def same_notes():
    """Checks notes, or (pitch, start, end) in seconds, against the notes that were written."""

    def rows(notes):
        timed = ((note.pitch, *note.seconds()) if isinstance(note, Note) else note for note in notes)
        return sorted(timed, key=lambda row: (row[0], round(row[1], 1), row[2]))

    def check(found, written, within):
        found, expected = rows(found), rows(written)
        assert [row[0] for row in found] == [row[0] for row in expected]
        assert [row[1] for row in found] == pytest.approx([row[1] for row in expected], abs=within)
        # A drum has no length, so it is written up to the next stroke.
        drums = {(note.pitch, round(note.seconds()[0], 3)) for note in written if note.voice.drums}
        ends = [(a[2], b[2]) for a, b in zip(found, expected, strict=True) if (b[0], round(b[1], 3)) not in drums]
        assert [end for end, _ in ends] == pytest.approx([end for _, end in ends], abs=within)

    return check


@pytest.fixture
def turn_on_jack():
    """JACK names a client's socket after the client alone, so two called Musikla collide even on different servers."""
    with Path(tempfile.gettempdir(), f"musikla-jack-tests-{os.getuid()}.lock").open("a") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield
