"""The Windows build under Wine. `make windows` installs it, and runs these."""

import json
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build/windows"

ENDED_BY = """
import ctypes, signal, threading
from musikla_core import LiveOutput, OutputFormat, hook
from musikla_core.cli import windows

class Ends(LiveOutput):
    def send(self, event):
        if event.pitch == 62:
            threading.Thread(target=lambda: %s, daemon=True).start()

@hook
def musikla_outputs():
    return [OutputFormat("ends", "", Ends, targets=("ends",))]
"""


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*words, command="musikla", status=0):
    done = subprocess.run([BUILD / command, *words], input="", capture_output=True, encoding="utf-8", timeout=120)
    assert done.returncode == status and "Traceback" not in done.stderr, done.stderr
    return done


def notes(log):
    found = (event for event in map(json.loads, log.splitlines()) if event["type"] == "note")
    return sorted((round(note["time"], 2), note["pitch"], round(note["duration"], 2)) for note in found)


def test_it_is_windows():
    assert run("-c", "import sys; print(sys.platform)", command="python").stdout == "win32\n"


@pytest.mark.parametrize("file", ["música ♯.mid", "música ♯.abc"])
def test_a_piece_survives_a_file(file):
    Path("round.mkl").write_bytes((ROOT / "examples/round.mkl").read_bytes())
    Path(file).write_text("an older version")
    written = notes(run("round.mkl", "-o", file, "-o", "-").stdout)
    assert len(written) == 96 and notes(run(file, "-o", "-").stdout) == written


def test_a_sharp_sign_goes_into_a_pipe():
    assert run("-c", 'print("F♯")').stdout == "F♯\n"


def test_a_path_setting_keeps_its_drive():
    Path("lib").mkdir()
    Path("lib/riffs.mkl").write_text("$riff = C;")
    Path("musikla.toml").write_text(f"path = 'C:\\nowhere;Z:{Path('lib').absolute()}'")
    assert notes(run("-c", "import riffs; $riff", "-o", "-").stdout) == [(0, 60, 4)]


def test_a_file_that_is_open_elsewhere_is_named_and_kept():
    Path("x.jsonl").write_text("old")
    said = run("-c", "$held = pyeval(\"open('x.jsonl')\"); C", "-o", "x.jsonl", status=1).stderr
    assert "close it there" in said and [(each.name, each.read_text()) for each in Path().iterdir()] == [
        ("x.jsonl", "old")
    ]


def test_a_file_that_is_open_for_a_moment_is_replaced():
    Path("x.jsonl").write_text("old")
    run("-c", "@py { __import__('threading').Timer(0.3, open('x.jsonl').close).start() }; C", "-o", "x.jsonl")
    assert notes(Path("x.jsonl").read_text()) == [(0, 60, 4)]


@pytest.mark.parametrize("ending", ["signal.raise_signal(signal.SIGBREAK)", "windows.on_console_event(2)"])
def test_a_take_outlives_ctrl_break_and_the_closing_of_the_window(ending):
    Path("plugin.py").write_text(ENDED_BY % ending)
    run("-i", "plugin.py", "-c", "C/8 D9", "-o", "ends", "-o", "take.jsonl", status=130)
    assert notes(Path("take.jsonl").read_text())[0] == (0, 60, 0.5)
