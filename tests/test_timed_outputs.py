"""Outputs that take their events ahead of time, on a virtual clock."""

import pytest
from keys_support import Rig
from live_support import Scripted, down, interrupt, up

from musikla_core import Control, MusiklaError, Note, OutputFormat, TimedOutput
from musikla_core.engine.excerpt import Passage
from musikla_core.music.ticks import from_seconds
from musikla_core.outputs.requests import Request
from musikla_core.testing import check_output


class Diary(TimedOutput):
    """Writes `WHAT STAMP @ WHEN` for each call."""

    lookahead = 0.5

    def __init__(self, log):
        self.log, self.sent = log, []

    def start(self, now):
        self.now = now

    def say(self, what, seconds):
        self.log.append(f"{what} {round(seconds, 3):g} @ {round(self.now(), 3):g}")

    def send(self, event):
        self.sent.append(event)
        if isinstance(event, Note | Control):
            self.say(getattr(event, "pitch", None) or f"{event.control}={event.value}", event.seconds()[0])

    def cancel(self, event):
        assert any(event is each for each in self.sent)
        if isinstance(event, Note):
            self.say(f"cancel {event.pitch}", event.seconds()[0])

    def move_end(self, event, seconds):
        assert any(event is each for each in self.sent)
        self.say(f"end {event.pitch}", seconds)


def timed(script=None, **changes):
    clock, log = Scripted(script or {}), []

    def source(live):
        yield

    rig = Rig(source, clock)
    clock.live, output = rig.live, type("Diary", (Diary,), changes)
    rig.player.outputs.add(Request(OutputFormat("timed", "", lambda target: output(log)), "", {}))
    return rig, log


def test_every_event_comes_as_early_as_was_asked():
    rig, log = timed(lookahead=2)
    rig.play("C D/ for $i in 0..2 { E + $i }")
    assert log == ["60 0 @ -2", "62 1 @ -1", "64 1.5 @ -0.5", "65 2.5 @ 0.5"]
    assert rig.player.transport.clock.now() == 3.5


def test_stamps_count_from_the_point_of_entry():
    rig, log = timed()
    assert rig.play("C6 D4 E", passage=Passage(2, 3)) == "60+2 62+2"
    assert log == ["60 0 @ -0.5", "62 2 @ 1.5"]


def test_an_interruption_takes_back_what_is_to_come_and_lifts_the_pedal():
    rig, log = timed({0.75: interrupt})
    with pytest.raises(KeyboardInterrupt):
        rig.play("sustainon() C D")
    assert log[3:] == ["end 60 0.75 @ 0.75", "cancel 62 1 @ 0.75", "64=0 0.75 @ 0.75"]


def test_a_key_sounds_at_once_and_its_release_ends_the_note():
    rig, log = timed({1: down("a"), 1.75: up("a")})
    rig.play("@keyboard hold extend { a: C }", until=from_seconds(3))
    assert log == ["60 1 @ 1", "end 60 1.75 @ 1.75"]


def test_a_phrase_that_is_let_go_is_taken_back():
    rig, log = timed({1: down("a"), 1.75: up("a")})
    assert rig.play("@keyboard hold { a: C D E }", until=from_seconds(4)) == "60@1+3/4"
    assert log == ["60 1 @ 1", "62 2 @ 1.5", "end 60 1.75 @ 1.75", "cancel 62 2 @ 1.75"]


def test_a_panic_ends_what_sounds_at_its_own_time():
    rig, log = timed()
    rig.play("C4 | r panic()")
    assert "end 60 1 @ 0.5" in log


def test_a_change_of_speed_stamps_again_what_has_been_sent():
    rig, log = timed({0: down("a"), 0.75: lambda live: live.later(lambda: live.player.scheduler.set_speed(2))})
    assert rig.play("@keyboard { a: C D E }", until=from_seconds(3)) == "60+7/8 62+1/2 64+1/2"
    assert sorted(log[2:5]) == ["62 0.875 @ 0.75", "cancel 62 1 @ 0.75", "end 60 0.875 @ 0.75"]
    assert log[5:] == ["64 1.375 @ 0.875"]


@pytest.mark.parametrize("moment", [0.75, 1])
def test_a_note_that_is_muted_up_to_the_moment_when_it_begins_is_taken_back(moment):
    def mute():
        rig.player.mutes.muted.add("default")
        rig.player.mutes.update(rig.player.sequencer, rig.player.transport.now())

    rig, log = timed({moment: lambda live: live.later(mute)})
    rig.play("r D E")
    assert log == ["62 1 @ 0.5", f"cancel 62 1 @ {moment}"]


@pytest.mark.parametrize("lookahead", [-1, 11, "soon", None, float("nan")])
def test_a_lookahead_that_makes_no_sense_is_refused(lookahead):
    rig, log = timed(lookahead=lookahead)
    assert rig.play("C") == "60" and not log
    assert "from 0 to 10 seconds" in rig.errors[0].message


def test_one_that_breaks_ends_its_notes_and_the_files_go_on():
    def send(self, event):
        if event.pitch == 64:
            raise MusiklaError("unplugged")
        Diary.send(self, event)

    rig, log = timed(send=send)
    assert rig.play("C4 | D E") == "60+4 62@0 64"
    assert sorted(log[2:]) == ["end 60 0.5 @ 0.5", "end 62 0.5 @ 0.5"] and len(rig.errors) == 1


def test_it_passes_the_check_for_outputs():
    log = []
    check_output(OutputFormat("timed", "", lambda target: Diary(log), targets=("timed",)))
    assert {"end 60", "cancel 62"} <= {" ".join(each.split()[:2]) for each in log}


def test_the_first_events_are_prepared_before_the_clock_starts_and_a_longer_lookahead_then_delays_nothing():
    def prepare(self, event):
        self.log.append(f"prepare {event.pitch} {'later' if hasattr(self, 'now') else 'first'}")

    def start(self, now):
        self.now, self.lookahead = now, 1.5

    rig, log = timed(prepare=prepare, start=start)
    rig.play("[CE]3 G")
    assert log == [
        "prepare 60 first",
        "prepare 64 first",
        "60 0 @ -0.5",
        "64 0 @ -0.5",
        "prepare 67 later",
        "67 3 @ 1.5",
    ]


def test_it_is_told_once_when_a_keyboard_opens_and_may_then_ask_for_less():
    def expect_keys(self):
        self.log.append("keys")
        self.lookahead = 0.01

    rig, log = timed({6: interrupt}, expect_keys=expect_keys)
    with pytest.raises(KeyboardInterrupt):
        rig.play("C2; @keyboard { a: c }; r2 D; @keyboard { s: d }")
    assert log == ["60 0 @ -0.5", "keys", "62 4 @ 3.99"]


def test_a_pulse_that_fails_ends_the_output():
    def pulse(self, seconds):
        if seconds > 1:
            raise MusiklaError("the device has gone")
        return seconds + 1

    rig, log = timed(pulse=pulse)
    rig.play("C4 D")
    assert log == ["60 0 @ -0.5", "end 60 1.5 @ 1.5"]
    assert [error.message for error in rig.errors] == ["the device has gone"]
