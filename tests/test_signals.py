"""A take outlives every ordinary way in which a live run ends or is put aside."""

import json
import os
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import pytest
from support import musikla, started, write

from musikla_core.engine import clock as clocks
from musikla_core.engine.clock import Alarm, RealClock

pytestmark = pytest.mark.slow

PLUGIN = """
import time
from pathlib import Path
from musikla_core import *

class Told(LiveOutput):
    def send(self, event):
        print(getattr(event, "pitch", None) or f"pedal {event.value}", flush=True)

    def release(self, event):
        print("off", flush=True)

class Slow(Output):
    def finish(self, duration):
        print("saving", flush=True)
        while not Path("go on").exists():
            time.sleep(0.01)
        self.target.file.write(b"saved")

@hook
def musikla_outputs():
    return [OutputFormat("told", "", Told, targets=("told",)), OutputFormat("slow", "", Slow, extensions=(".slow",))]
"""


def live(code, *outputs):
    return started("-i", write("plugin.py", PLUGIN), "-c", code, "-o", "told", *outputs)


def hear(process, *lines):
    assert [process.stdout.readline().decode().strip() for _ in lines] == list(lines)


@pytest.mark.parametrize("sign", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT])
def test_a_second_signal_does_not_cut_into_the_saving(sign):
    with live("C/40 D99", "-o", "take.slow") as process:
        hear(process, "60", "off", "62")
        process.send_signal(sign)
        hear(process, "off", "saving")
        process.send_signal(sign)
        Path("go on").touch()
        assert process.wait() == 130
    assert Path("take.slow").read_text() == "saved"


def test_a_take_is_given_up_only_after_a_warning():
    with live("C/40 D99", "-o", "take.slow") as process:
        hear(process, "60", "off", "62")
        for _ in range(300):
            process.send_signal(signal.SIGINT)
            time.sleep(0.1)
            if process.poll() is not None:
                break
        assert (process.poll(), process.stderr.read().count(b"Ctrl-C once more")) == (130, 1)
    assert not Path("take.slow").exists()


def test_a_closed_pipe_keeps_what_was_heard():
    write("quiet.py", PLUGIN.replace("print(", "dict(said="))
    with started(
        "-i", "quiet.py", "-c", "while true { C/40 print(gettime() > 500) }", "-o", "told", "-o", "take.jsonl"
    ) as process:
        while process.stdout.readline() != b"True\n":
            assert process.poll() is None
        process.stdout.close()
        assert process.wait() == 1
    assert json.loads(Path("take.jsonl").read_text().splitlines()[0])["pitch"] == 60


PLAYER = """
from contextlib import contextmanager
from musikla_core import *

@contextmanager
def playing(live):
    live.send(KeyEvent("Pad", "a"))
    yield

class Full(Output):
    def send(self, event):
        self.target.file.write(b"")
        raise OSError(28, "No space left on device")

@hook
def musikla_key_kinds():
    return [KeyKind("Pad", "", str)]

@hook
def musikla_inputs():
    return [KeySource("pads", "", playing, kinds=("Pad",))]

@hook
def musikla_outputs():
    return [OutputFormat("full", "", Full, extensions=(".full",))]
"""
PADS = "@keyboard { [keyboard\\Pad]: C/40 D/40 E99 }"


def rescued():
    (file,) = Path().glob("take-*.mkl")
    return [json.loads(line)["pitch"] for line in musikla(file, "-o", "-").stdout.splitlines()]


def test_a_take_is_rescued_if_its_folder_has_gone():
    Path("out").mkdir()
    with live(PADS, "-i", write("player.py", PLAYER), "-o", "out/take.mid") as process:
        hear(process, "60", "off", "62", "off", "64")
        Path("out").rename("elsewhere")
        process.send_signal(signal.SIGINT)
        assert process.wait() == 1
        assert b"what was played is kept in" in process.stderr.read()
    assert rescued()[:2] == [60, 62]  # the last may have been cut off before it had any length


def test_a_take_is_rescued_if_its_only_output_fails_on_the_way():
    done = musikla("-i", write("player.py", PLAYER), "-c", PADS, "-o", "take.full")
    assert done.returncode == 1 and "no space left" in done.stderr and rescued()[0] == 60


def test_music_that_nobody_played_needs_no_rescue():
    done = musikla("-i", write("player.py", PLAYER), "-c", "C", "-o", "take.full")
    assert done.returncode == 1 and not list(Path().glob("take*"))


def test_ctrl_c_is_quiet_while_the_command_starts():
    write("early/pluggy.py", "raise KeyboardInterrupt")
    done = musikla("-c", "C", "-o", "-", env={**os.environ, "PYTHONPATH": "early"})
    assert (done.returncode, done.stderr) == (130, "")


def test_ctrl_z_releases_the_notes_and_lifts_the_pedal_for_the_while():
    with live("sustainon() C99") as process:
        hear(process, "pedal 127", "60")
        process.send_signal(signal.SIGTSTP)
        assert os.WIFSTOPPED(os.waitpid(process.pid, os.WUNTRACED)[1])
        hear(process, "off", "pedal 0")
        process.send_signal(signal.SIGCONT)
        hear(process, "pedal 127")
        process.send_signal(signal.SIGINT)
        hear(process, "pedal 0")
        assert process.wait() == 130


def test_an_alarm_survives_a_ctrl_c_at_any_line():
    def interrupting(lines):
        def trace(frame, event, argument):
            if event == "line" and frame.f_globals["__name__"] != "contextlib" and next(lines, None) is None:
                raise KeyboardInterrupt
            return trace

        return trace

    for count in range(40):
        alarm, tracer = Alarm(), sys.gettrace()
        with suppress(KeyboardInterrupt):
            sys.settrace(interrupting(iter(range(count))))
            alarm.wait(0.001), alarm.set(), alarm.wait(1)
        sys.settrace(tracer)
        alarm.clear()
        assert not alarm.wait(-1)
        alarm.set()
        assert alarm.wait(None) and alarm.is_set()


def test_a_paused_clock_goes_on_from_where_it_was(monkeypatch):
    clock, seconds = RealClock(), 10
    monkeypatch.setattr(time, "perf_counter", lambda: seconds)
    with clock.paused():
        seconds = 70
        assert clock.now() == 10
    seconds = 71
    assert clock.now() == 11


def test_where_locks_follow_a_coarse_tick_the_last_of_a_wait_is_slept(monkeypatch):
    now, alarm = [0.0], Alarm()

    def pass_time(seconds, tick=0):
        now[0] += max(seconds, 0) + tick * (seconds > 0)

    monkeypatch.setattr(clocks, "LOCK_TICK", 0.016)
    monkeypatch.setattr(clocks, "time", SimpleNamespace(perf_counter=lambda: now[0], sleep=pass_time))
    monkeypatch.setattr(alarm, "_wait_on_lock", lambda seconds: pass_time(seconds, tick=0.0156))
    assert (alarm.wait(0.1), alarm.wait(0.005), now[0]) == (False, False, pytest.approx(0.105))
    alarm.set()
    assert (alarm.wait(0.01), now[0]) == (True, pytest.approx(0.105))


def test_ctrl_c_while_a_note_is_on_its_way_to_a_file_does_not_lose_it():
    plugin = """
import signal
from musikla_core import *

class Interrupted(Output):
    def send(self, event):
        if isinstance(event, Note):
            signal.raise_signal(signal.SIGINT)
            self.target.file.write(b"%d " % event.pitch)

@hook
def musikla_outputs():
    return [OutputFormat("list", "", Interrupted, extensions=(".list",))]
"""
    words = ["-i", write("list.py", plugin), "-o", "take.list", "-o", "take.jsonl"]
    with live("[CE]/40 r99", *words) as process:
        assert process.wait(20) == 130
    assert Path("take.list").read_text() == "60 64 " and Path("take.jsonl").read_text().count('"note"') == 2


KEYS = """
from contextlib import nullcontext
from musikla_core import *

@hook
def musikla_key_kinds():
    return [KeyKind("Pad", "", str)]

@hook
def musikla_inputs():
    return [KeySource("pad", "", lambda live: nullcontext(live.send(KeyEvent("Pad", "1"))), kinds=("Pad",))]
"""


def test_a_key_that_was_taken_before_ctrl_c_is_in_the_file():
    code = r"@keyboard { [keyboard\Pad]: { @py { __import__('signal').raise_signal(2) }; C } }"
    with live(code, "-i", write("pad.py", KEYS), "-o", "take.jsonl") as process:
        assert process.wait(20) == 130
    assert json.loads(Path("take.jsonl").read_text())["pitch"] == 60


def test_one_ctrl_c_ends_a_key_action_that_is_stuck():
    code = r"@keyboard { [keyboard\Pad]: { print('stuck'); @py { __import__('time').sleep(999) } } }"
    with live(code, "-i", write("pad.py", KEYS)) as process:
        hear(process, "stuck")
        process.send_signal(signal.SIGINT)
        assert process.wait(20) == 130
