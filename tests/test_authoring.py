"""What a plugin's author uses: the templates, and the checks in musikla_core.testing."""

import contextlib
import os
import subprocess
import sys
import threading
from pathlib import Path
from types import ModuleType

import pytest
from support import MUSIKLA, musikla, write

from musikla_core import (
    KeyKind,
    KeySource,
    LiveOutput,
    Music,
    MusiklaError,
    Note,
    Output,
    OutputFormat,
    Reader,
    hook,
    stdlib,
    testing,
)


@pytest.mark.parametrize("kind", ["output", "input", "key", "event", "function", "instrument", "effect"])
@pytest.mark.slow
def test_a_new_plugin_passes_its_tests_and_does_what_its_readme_says(kind):
    assert musikla("new-plugin", "musikla-light-show", "--kind", kind).returncode == 0
    os.chdir("musikla-light-show")
    done = subprocess.run([sys.executable, "-m", "pytest", "-q"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    commands = Path("README.md").read_text().split("pytest\n")[1].split("```")[0]
    commands = commands.replace("musikla run", f"{MUSIKLA} run -i musikla_light_show/__init__.py").replace(
        "--duration 4", "--duration 2"
    )
    done = subprocess.run(commands, shell=True, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "") and (done.stdout or next(Path().glob("[cl]*.*")).read_bytes())
    assert kind != "output" or len(Path("musikla_light_show/__init__.py").read_text().splitlines()) <= 15


def test_a_new_plugin_overwrites_nothing():
    write("musikla-mine/notes.txt", "")
    assert "is there already" in musikla("new-plugin", "mine").stderr
    assert musikla("new-plugin", "../up").returncode == 2
    assert [str(path) for path in Path().rglob("*")] == ["musikla-mine", "musikla-mine/notes.txt"]


@pytest.mark.parametrize("format", stdlib.musikla_outputs(), ids=lambda format: format.name)
def test_our_own_outputs_pass(format):
    testing.check_output(format)


class Writes(Output):
    def send(self, event):
        self.target.file.write(b"x")


class KnowsOnlyNotes(Output):
    def send(self, event):
        self.target.file.write(bytes([event.pitch]))


class NeedsEvents(Writes):
    def finish(self, duration):
        self.target.file.write(bytes([int(1 / duration)]))


class ClosesOnce(Writes):
    def close(self):
        del self.target


class WritesByItself(Output):
    def send(self, event):
        with Path(self.target.name).open("a") as file:
            file.write("x")


@pytest.mark.parametrize(
    ("output", "broken"),
    [
        (KnowsOnlyNotes, "skip kinds of event"),
        (NeedsEvents, "empty music"),
        (ClosesOnce, "closed twice"),
        (WritesByItself, "write only to target.file"),
        (Output, "wrote nothing"),
    ],
)
def test_a_faulty_output_fails(output, broken):
    with pytest.raises(AssertionError, match=broken):
        testing.check_output(OutputFormat("x", "", output, extensions=(".x",)))


def test_a_faulty_reader_fails():
    def trusting(file: Path):
        return Music.from_events([Note(int(file.read_text()))])

    def unordered(file: Path):
        return Music.from_events(Note(60, time=time) for time in (1, 0))

    for read, broken in ((trusting, "file that is empty"), (unordered, "time order")):
        with pytest.raises(AssertionError, match=broken):
            testing.check_reader(Reader("x", "", read, extensions=(".x",)), write("good.x", "60"))


@pytest.mark.slow
def test_a_faulty_key_kind_or_source_fails():
    with pytest.raises(AssertionError, match="would not survive a take"):
        testing.check_key_kind(KeyKind("Pad", "", lambda text: int(text) - 1), "1")
    with pytest.raises(AssertionError, match="raise ValueError"):
        testing.check_key_kind(KeyKind("Pad", "", {"a": "a"}.__getitem__), "a")
    stop = threading.Event()

    def leaves_a_thread(live):
        threading.Thread(target=stop.wait).start()
        return contextlib.nullcontext()

    with pytest.raises(AssertionError, match="still running"):
        testing.check_key_source(KeySource("x", "", leaves_a_thread, kinds=()))
    stop.set()


def test_a_live_output_runs_on_the_virtual_clock():
    clock, times, plugin = testing.VirtualClock(), [], ModuleType("bell")

    class Bell(LiveOutput):
        def release(self, event):
            times.append(round(clock.now(), 6))

    plugin.musikla_outputs = hook(lambda: [OutputFormat("bell", "", Bell, targets=("bell",))])
    heard = testing.run("C * true", outputs=["bell"], plugins=[plugin], clock=clock, duration=10)
    assert (times, heard.duration, len(heard.notes)) == ([4, 8, 10], 10, 3)


def with_methods(base, *names):
    plugin = ModuleType("mine")
    output = type("Mine", (base,), dict.fromkeys(names, lambda self, event: None))
    plugin.musikla_outputs = hook(lambda: [OutputFormat("mine", "", output, extensions=(".mine",))])
    return [warning.message for warning in testing.run("C", outputs=["x.mine"], plugins=[plugin]).warnings]


@pytest.mark.parametrize("method", ["sned", "sent", "Send", "send_event", "sendall"])
@pytest.mark.parametrize("base", [Output, LiveOutput])
def test_a_misspelt_send_is_an_error_and_the_old_file_stays(base, method):
    write("x.mine", "old")
    with pytest.raises(MusiklaError, match=f"has a method {method}, which Musikla never calls, and no send"):
        with_methods(base, method, "finish")
    assert Path("x.mine").read_text() == "old"


def test_other_misspelt_methods_get_a_warning_and_helpers_none():
    assert (
        "method emit" in with_methods(Output, "emit")[0] and "no finish" in with_methods(Output, "send", "finnish")[0]
    )
    assert "no release" in with_methods(LiveOutput, "send", "relase")[0]
    assert with_methods(Output) == with_methods(Output, "finish") == with_methods(LiveOutput, "release", "ring") == []
    assert with_methods(Output, "send", "sent", "finished", "clone") == []
