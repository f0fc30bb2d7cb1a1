"""The line on which a playing piece shows where it is."""

import os
import pty
import re
import subprocess
from contextlib import suppress

import pytest
from support import MUSIKLA, musikla, write

pytestmark = pytest.mark.device

SILENT = """
from musikla_core import *

@hook
def musikla_outputs():
    return [OutputFormat("silent", "", LiveOutput, targets=("silent",))]
"""


def words(code, *flags):
    return ["-i", write("silent.py", SILENT), "-c", code, "-o", "silent", *flags]


def in_terminal(*words, **options):
    ours, theirs = pty.openpty()
    streams = {"stdin": subprocess.DEVNULL, "stdout": theirs, "stderr": theirs}
    with subprocess.Popen([MUSIKLA, *words], env={**os.environ, "TERM": "xterm"}, **streams | options) as process:
        os.close(theirs)
        written = b""
        with suppress(OSError):
            while more := os.read(ours, 4096):
                written += more
    os.close(ours)
    assert process.returncode == 0
    return written.decode()


def left_on_screen(written):
    """Its lines, once each carriage return has written over what was there."""
    lines = []
    for line in written.split("\r\n"):
        lines.append("")
        for text in line.split("\r"):
            lines[-1] = text + lines[-1][len(text) :]
    return [line.rstrip() for line in lines]


def test_it_counts_on_one_line_beneath_what_is_printed_and_leaves_no_trace():
    written = in_terminal(*words("T120 L/4 S3/4 C60 D3; print('hello'); E3", "--from", "21"))
    shown = [*dict.fromkeys(re.findall(r"bar (\d+)  beat (\d)  0:(\d\d)", written))]
    assert shown == sorted(shown) and {bar for bar, _, _ in shown} == {"21", "22"}
    assert all(int(second) == (3 * (int(bar) - 1) + int(beat) - 1) // 2 for bar, beat, second in shown)
    assert left_on_screen(written) == ["hello", ""]


def test_nothing_is_shown_in_a_pipe():
    done = musikla(*words("T240 L/4 C D"))
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    assert in_terminal(*words("T240 L/4 C D"), stdout=subprocess.PIPE) == ""


def test_nothing_is_shown_for_a_file():
    assert in_terminal("-c", "C * 9999", "-o", "a.jsonl") == ""
