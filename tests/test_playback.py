"""Live playing, on a virtual clock."""

from pathlib import Path

import pytest
from support import music

from musikla_core import Control, LiveOutput, MusiklaError, Note, OutputFormat, Settings
from musikla_core.engine.clock import RealClock, VirtualClock
from musikla_core.engine.player import Player
from musikla_core.music.ticks import from_seconds
from musikla_core.outputs.requests import Request
from musikla_core.stdlib.writers import EventLog


class Stage:
    """A player with one live output that writes down what it is told, and when."""

    def __init__(self, clock=None, breaks_on=None):
        self.clock, self.log, self.failures = clock or VirtualClock(), [], []
        self.player = Player(Settings(), self.failures.append, self.failures.append, clock=self.clock)
        stage = self

        class Recorder(LiveOutput):
            def send(self, event):
                if isinstance(event, Note):
                    if event.pitch == breaks_on:
                        raise MusiklaError("unplugged")
                    stage.note(f"+{event.pitch}")
                elif isinstance(event, Control):
                    stage.note(f"{event.control}={event.value}")

            def release(self, event):
                stage.note(f"-{event.pitch}")

            def finish(self, duration):
                stage.log.append(f"finish({duration})")

            def close(self):
                stage.log.append("close")

        self.player.outputs.add(Request(OutputFormat("live", "", Recorder), "", {}))

    def note(self, what):
        self.log.append(f"{what}@{self.clock.now():.2f}".rstrip("0").rstrip("."))

    def with_file(self):
        self.player.outputs.add(Request(OutputFormat("log", "", EventLog), "take.jsonl", {}))
        return self

    def play(self, code, seconds=None):
        self.player.play(lambda: music(code), seconds and from_seconds(seconds))
        return " ".join(self.log)


def test_events_come_at_their_times_and_a_note_ends_before_the_next():
    assert Stage().play("C C r | r/2 E") == "+60@0 +64@0.5 -60@1 +60@1 -64@1.5 -60@2 finish(3) close"


def test_a_pedal_left_down_is_lifted():
    assert Stage().play("sustainon() C * true", seconds=0.5) == "64=127@0 +60@0 -60@0.5 64=0@0.5 finish(1/2) close"


def test_panic_releases_every_voice():
    assert "+60@0 64=0@1 -60@1 123=0@1 120=0@1 finish(4)" in Stage().play(":violin C4 | r panic()")


def test_an_error_plays_up_to_its_place_and_leaves_nothing_sounding():
    stage = Stage().with_file()
    with pytest.raises(MusiklaError, match="oops"):
        stage.play("sustainon() C9 | D; E | r $oops")
    assert " ".join(stage.log).endswith("+64@9 -64@10 64=0@10 close")
    assert not list(Path().iterdir())


def test_an_interrupted_take_is_released_and_saved():
    stage = Stage().with_file()
    with pytest.raises(KeyboardInterrupt):
        stage.play("C9 | D D stop()\n@python\n@export()\ndef stop(): raise KeyboardInterrupt")
    assert " ".join(stage.log) == "+60@0 +62@0 -62@1 +62@1 -62@1.75 -60@1.75 close"
    assert Path("take.jsonl").read_text().count("note") == 3


def test_a_broken_output_is_reported_once_and_the_file_is_finished():
    stage = Stage(breaks_on=62).with_file()
    assert stage.play("C9 | r D * 2000") == "+60@0 -60@1 close"
    assert [str(failure) for failure in stage.failures] == ["unplugged"]
    assert Path("take.jsonl").read_text().count("note") == 2001


def test_endless_music_stops_when_nobody_is_left_to_hear_it():
    assert Stage(breaks_on=60).play("C * true") == "close"


def times_of_printing(code, monkeypatch):
    stage, times = Stage(), []
    monkeypatch.setattr("builtins.print", lambda *values, **options: times.append(stage.clock.now()))
    stage.play(code)
    return times


def test_the_program_runs_only_a_little_ahead_of_the_sound(monkeypatch):
    assert times_of_printing("C4; print(); D", monkeypatch) == [3.75]


def test_the_program_does_not_run_just_as_a_note_has_to_sound(monkeypatch):
    times = times_of_printing("C; for $i in 0..8 { C/4; print() }", monkeypatch)
    assert len(times) == 8 and all(0.001 < time % 0.25 < 0.01 for time in times)


def test_on_the_real_clock_nothing_comes_early():
    stage = Stage(RealClock())
    stage.play("(C/10 D/10) * 2")
    times = [float(entry.split("@")[1] or 0) for entry in stage.log if entry[0] == "+"]
    assert len(times) == 4 and all(time >= beat / 10 for beat, time in enumerate(times))
