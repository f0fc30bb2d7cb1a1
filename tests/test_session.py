"""The handle that tools drive. It runs on the real clock, so the tests wait for what they expect and time nothing."""

import json
import threading
import time
from pathlib import Path
from queue import SimpleQueue

import pytest
from support import write

from musikla_core import KeyEvent, Music, MusiklaError, Note, Session
from musikla_core.session import versions

pytestmark = pytest.mark.slow

QUICK = "T600 L/4; "  # a beat lasts 0.1 s


class Listening:
    def __init__(self):
        self.errors, self.warnings, self.begun = SimpleQueue(), [], SimpleQueue()
        self.session = Session("log.jsonl", on_error=self.errors.put, on_warning=self.warnings.append)
        self.sounding = set()
        self.session.watch(self._hear)

    def _hear(self, event, begins):
        if isinstance(event, Note):
            (self.sounding.add if begins else self.sounding.remove)(id(event))
            if begins:
                self.begun.put(event.pitch)

    def until(self, *pitches):
        for pitch in pitches:
            deadline = time.monotonic() + 30
            while self.begun.get(timeout=30) != pitch:
                assert time.monotonic() < deadline

    def notes(self):
        self.session.close()
        assert not self.sounding and self.errors.empty()
        return [each for each in map(json.loads, Path("log.jsonl").read_text().splitlines()) if each["type"] == "note"]

    def pitches(self):
        return [each["pitch"] for each in self.notes()]


@pytest.fixture
def tool():
    with (listening := Listening()).session:
        yield listening
    assert not [each.name for each in threading.enumerate() if each.name.startswith("musikla")]


def play(tool, code, *passage):
    tool.session.load(QUICK + code)
    tool.session.play(*passage)


@pytest.mark.parametrize("kind", ["code", "file", "music"])
def test_it_plays_a_program_of_any_kind(tool, kind):
    given = {
        "code": QUICK + "C",
        "file": write("a.mkl", QUICK + "C"),
        "music": Music.from_events([Note(60, duration=0.1)]),
    }
    tool.session.load(given[kind])
    tool.session.play()
    assert tool.session.wait(30) and tool.session.position is None
    assert [(each["pitch"], each["duration"]) for each in tool.notes()] == [(60, 0.1)]


def test_it_plays_from_a_bar_to_a_marker_and_again_from_elsewhere(tool):
    play(tool, 'C4 D4 E4 marker("End") F4', 2, "End")
    assert tool.session.wait(30)
    tool.session.play("End")
    assert tool.session.wait(30) and tool.pitches() == [62, 64, 65]


def test_the_position_is_that_of_the_piece(tool):
    tool.session.load("T6 L/4 S3/4 C3 D3 E3")  # a beat lasts ten seconds
    assert tool.session.position is None
    tool.session.play(3)
    tool.until(64)
    bar, beat, seconds = tool.session.position
    assert bar == 3 and 1 <= beat < 4 and seconds == pytest.approx(60 + 10 * (beat - 1))
    assert not tool.session.wait(0.01)
    tool.session.stop()
    assert tool.session.wait(30) and tool.session.position is None


def test_a_replacement_takes_over_at_a_bar_line_with_no_gap(tool):
    play(tool, "S3/4 C * true")
    tool.until(60)
    tool.session.replace(QUICK + "D E")
    assert tool.session.wait(30)
    *old, d, e = tool.notes()
    assert len(old) % 3 == 0 and (d["pitch"], e["pitch"]) == (62, 64)
    assert d["time"] - old[0]["time"] == pytest.approx(len(old) / 10)


@pytest.mark.parametrize(
    ("code", "said"), [("(D", "never closed"), ("D $oops", "not defined"), ("while true { }", "still running")]
)
def test_a_replacement_that_fails_raises_and_the_old_plays_on(tool, code, said, monkeypatch):
    monkeypatch.setattr(versions, "LIVE_LIMIT", 0.2)
    play(tool, "(C G) * true")
    with pytest.raises(MusiklaError, match=said):
        tool.session.replace(QUICK + code)
    tool.until(60, 67, 60)
    assert set(tool.pitches()) == {60, 67}


def test_an_error_later_on_goes_to_on_error(tool):
    play(tool, "C; for $i in 0..600 { r/100 }; $oops")
    assert "$oops is not defined" in tool.errors.get(timeout=30).message


def test_stop_interrupts_a_program_that_never_gets_going(tool):
    tool.session.load(write("a.mkl", "import 'mark'; while true { }"))
    write("mark.mkl", "@python\nopen('began', 'w').close()")

    def stop():
        while not Path("began").exists():
            time.sleep(0.01)
        tool.session.stop()

    (thread := threading.Thread(target=stop)).start()
    with pytest.raises(MusiklaError, match="interrupted"):
        tool.session.play()
    thread.join()
    play(tool, "C")
    tool.until(60)


def test_mute_and_solo_act_while_it_plays(tool):
    tool.session.mute("flute")
    play(tool, ":flute c * true | :cello C, * true | :oboe G * true")
    tool.until(48, 67)
    tool.session.mute("flute", False)
    tool.until(72)
    tool.session.solo("oboe")
    tool.session.replace(QUICK + ":flute d | :oboe A")
    assert tool.session.wait(30)
    pitches = tool.pitches()
    assert 72 not in pitches[:2] and 74 not in pitches and pitches[-1] == 69


def test_muting_ends_a_note_that_is_sounding(tool):
    play(tool, ":flute c9000")
    tool.until(72)
    tool.session.mute("flute")
    while tool.sounding:
        assert not tool.session.wait(0.01) and tool.session.position.seconds < 30


def test_the_speed_changes_what_is_heard(tool):
    tool.session.set_speed(2)
    play(tool, "C D")
    assert tool.session.wait(30) and [each["duration"] for each in tool.notes()] == [0.05, 0.05]


def test_keys_reach_its_keyboards(tool):
    play(tool, "@keyboard { a: E }; C")
    tool.until(60)
    tool.session.live.send(KeyEvent("KeyStroke", "a"))
    tool.until(64)


def test_a_watcher_that_raises_is_reported_and_the_music_goes_on(tool):
    tool.session.watch(lambda event, begins: begins and event.pitch == 60 and 1 / 0)
    play(tool, "C D")
    tool.until(62)
    assert "division by zero" in tool.errors.get(timeout=30).message


def test_calls_that_make_no_sense(tool):
    with pytest.raises(MusiklaError, match="nothing to play"):
        tool.session.play()
    with pytest.raises(MusiklaError, match="no bar 7"):
        play(tool, "C", 7)
    for wrong in (-1, 1.5, "", True):
        with pytest.raises(MusiklaError, match="a bar's number or a marker"):
            tool.session.play(wrong)
    for wrong in (0, 17, float("nan")):
        with pytest.raises(MusiklaError, match="the speed must be"):
            tool.session.set_speed(wrong)
    tool.session.close()
    with pytest.raises(MusiklaError, match="closed"):
        tool.session.play()


@pytest.mark.parametrize(
    ("output", "said"), [("no/such/folder/a.jsonl", "cannot write"), (["a.jsonl", "--loud"], "--loud")]
)
def test_an_output_that_cannot_be_opened_raises_at_once(output, said):
    with pytest.raises(MusiklaError, match=said):
        Session(output)


def test_one_that_never_played_leaves_the_old_file():
    write("log.jsonl", "old")
    Session("log.jsonl").close()
    assert Path("log.jsonl").read_text() == "old"
