"""The manual's live commands, in a real terminal."""

import json
import os
import shutil
from pathlib import Path

import pytest
from manual import ROOT, live_commands

PIANO, DEBUG, REPL = live_commands("plugins/musikla-keys/README.md")
(LOOPER,) = live_commands("README.md")


@pytest.fixture(autouse=True)
def log_in_place_of_the_speakers(own_home):
    settings = Path(os.environ["XDG_CONFIG_HOME"], "musikla/musikla.toml")
    settings.parent.mkdir(parents=True)
    settings.write_text('output = "-o x.jsonl"')


@pytest.mark.parametrize(("words", "key"), [(PIANO, "z"), (LOOPER, "a")])
def test_an_instrument_plays(terminal, words, key):
    shutil.copytree(ROOT / "examples", "examples", ignore=shutil.ignore_patterns("musikla-*"))
    run = terminal(*words, kitty=True)
    run.shows("^quit")
    run.type(f"\x1b[{ord(key)}u")
    run.until(lambda: key in run.lit())
    run.ends("\x1b[99;5u")
    assert [note for note in run.notes if not note.get("drums")]


def test_keys_are_named(terminal):
    run = terminal(*DEBUG)
    run.shows("^quit")
    run.type("\x1b[A")
    run.shows(r"\bup\b")
    assert run.ends() == []


def test_typed_code_plays(terminal):
    run = terminal(*REPL)
    run.shows("^mkl>")
    run.type('C/64 print("heard", 6 * 7)\r')
    run.shows("^heard 42")
    run.ends("\x04", status=0)
    assert json.loads(Path("x.jsonl").read_text())["pitch"] == 60
