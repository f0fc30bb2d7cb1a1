"""Keys that come from another thread, and programs that change while they play."""

import threading

import pytest
from keys_support import Rig
from live_support import Watched, concert, down, interrupt, up
from support import musikla, write

from musikla_core import MusiklaError
from musikla_core.engine import playback
from musikla_core.engine.clock import VirtualClock
from musikla_core.music.ticks import from_seconds


def test_keys_sound_at_once_and_ctrl_c_saves_the_take():
    rig, log = concert({0.5: down("a"), 1.25: up("a"), 1.5: down("a"), 2.5: interrupt})
    with pytest.raises(KeyboardInterrupt):
        rig.play("@keyboard hold extend { a: C }; G2 * true")
    assert " ".join(log) == "+67@0 +60@0.5 -60@1.25 +60@1.5 -67@2 +67@2 -67@2.5 -60@2.5 deaf"
    assert (rig.heard, rig.duration) == ("67+2 60@1/2+3/4 60@3/2 67@2+1/2", 2.5)


def test_a_note_that_a_grid_moves_back_sounds_now_and_is_recorded_on_the_grid():
    rig, log = concert({1.25: down("a"), 1.3: down("s"), 2.75: down("d")})
    rig.play(
        "@keyboard { a: C; d: E }::with_grid(Grid(1)); @keyboard { s: D/8 }::with_grid(Grid(1), 'start')",
        until=from_seconds(5),
    )
    assert " ".join(log) == "+60@1.25 +62@1.3 -62@1.425 -60@2 +64@3 -64@4 deaf"
    assert rig.heard == "60@1 62@1+1/8 64@3"


def test_the_run_ends_when_the_last_keyboard_closes():
    rig, log = concert({1: down("a"), 1.5: down("q")})
    rig.play("$k = @keyboard { a: C; q: $k::close() }")
    assert (log, rig.duration) == (["+60@1", "-60@2", "deaf"], 2)


def test_a_key_is_known_by_its_other_names():
    rig, _ = concert({1: down("a", aliases=["<38>"]), 2: up("a"), 3: lambda live: live.end()})
    assert rig.play("@keyboard hold extend { [38]: C }; @keyboard { [keyboard\\KeyStroke]: E }") == "60@1 64@1"


def test_a_source_that_misspells_its_kind_is_pointed_out():
    rig = Rig(lambda live: iter([None]), VirtualClock(), kinds=("Keystroke", "Theremin"))
    rig.play("@keyboard { a: C }", until=from_seconds(1))
    assert [(each.message, each.hint) for each in rig.warnings] == [
        ("the key source script sends Keystroke, which is no kind of key", "did you mean KeyStroke?")
    ]


def test_an_error_in_the_program_does_not_lose_what_was_played():
    rig, _ = concert({0.5: down("a")})
    with pytest.raises(MusiklaError, match="oops"):
        rig.play("@keyboard hold extend { a: C }; r2; $oops")
    assert (rig.heard, rig.duration) == ("60@1/2+3/2", 2)


@pytest.mark.parametrize(("loop", "column"), [("while $n < 4", 37), ("for $i in 0..99999999999", 41)])
def test_a_key_that_loops_for_ever_is_stopped_and_the_rest_goes_on(loop, column, monkeypatch):
    monkeypatch.setattr(playback, "LIVE_LIMIT", 0.1)
    rig, _ = concert({1: down("a"), 2: down("s"), 3: lambda live: live.end()})
    assert rig.play("@keyboard { a: { $n = 0; %s { } }; s: D }".replace("%s", loop)) == "62@2"
    assert len(rig.errors) == 1 and f"1:{column}: this is still running after" in str(rig.errors[0])
    assert loop.endswith(rig.errors[0].place.text)


@pytest.mark.slow
def test_with_nobody_waiting_a_loop_may_turn_for_longer():
    rig, _ = concert({})
    assert rig.play("C; $n = 0; while $n < 1000001 { $n += 1 }; D") == "60 62"


def test_typed_code_runs_on_the_evaluation_thread_and_plays():
    threads, views = [], []

    def typed(code):
        def work():
            threads.append(threading.current_thread())
            return rig.state.library.own["sys\\args"][0].evaluate(code, "<typed>", step=2)

        def from_elsewhere(live):
            thread = threading.Thread(target=live.later, args=(work,))
            thread.start()
            thread.join()

        return from_elsewhere

    script = {
        1: typed("V50; $n = $step; setinstrument(5)"),
        2: typed("$missing"),
        3: typed("(C + $n) * true"),
        3.5: down("a"),
        3.75: lambda live: views.append(live.view()),
        4.25: lambda live: live.hush(),
        6: lambda live: live.end(),
    }
    rig, _ = concert(script)
    heard = rig.play("$sys\\args::append(getctx()); @keyboard { a: G + $n; s: C }; keyboard\\bufslot()")
    assert heard == "62@3v50i5 69@7/2+3/4i5 62@4+1/4v50i5"
    assert set(threads) == {threading.current_thread()} and str(rig.errors[0]).startswith("<typed>:1:1")
    assert [key for _, key, sounding in views[0].keys if sounding] == ["a"] and views[0].buffers == [("p", "empty")]


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("C $tun", ["$tune"]),
        ("transp", ["transpose"]),
        (":viol", [":viola", ":violin"]),
        ("$tune::str", ["stretch"]),
        ("$box::inner::de", ["deep", "delete"]),
        ("$k::with", ["with_grid"]),
        ("keyboard\\buf", ["keyboard\\bufpad", "keyboard\\bufslot"]),
        ("$nothing::", []),
    ],
)
def test_completion(typed, offered):
    rig = Rig()
    rig.play("$tune = C; $box = @{ inner = @{ deep = 1 } }; $k = @keyboard {}; $sys\\args::append(getctx())", "")
    assert rig.state.library.own["sys\\args"][0].complete(typed) == offered


def test_a_source_that_cannot_listen_is_reported_and_the_music_plays():
    def source(live):
        raise MusiklaError("no display")
        yield

    rig = Rig(source, VirtualClock())
    assert rig.play("@keyboard { a: D }; C", until=from_seconds(2)) == "60"
    assert [str(warning) for warning in rig.warnings] == ["no display"]


@pytest.mark.slow
def test_watch_takes_over_at_the_bar_line_and_outlives_errors():
    setting = "S3/4 T600 L/4; import 'part'; "  # a bar lasts 0.3 s
    write("part.mkl", "$step = 0")
    with Watched(setting + "(C + $step) * true") as run:
        run.until(60)
        write("part.mkl", "$step = 2")
        run.until(62)
        write("song.mkl", setting + "(E * true")
        run.reported("never closed")
        write("song.mkl", setting + "E E E $oops")
        run.reported("$oops is not defined")
        run.until(62)
        write("song.mkl", setting + "G4 * true")
        run.until(67)
        write("song.mkl", setting + "A * true")
        run.until(69)
        run.interrupt()
    pitches = [note["pitch"] for note in run.notes]
    assert list(dict.fromkeys(pitches)) == [60, 62, 67, 69] and pitches == sorted(pitches)
    start = run.notes[0]["time"]
    for before, note in zip(run.notes, run.notes[1:], strict=False):
        assert before["time"] + before["duration"] == pytest.approx(note["time"])
        if note["pitch"] != before["pitch"]:
            bars = (note["time"] - start) / 0.3
            assert bars == pytest.approx(round(bars))


@pytest.mark.slow
def test_every_version_plays_the_same_passage():
    with Watched("T600 L/4; C4 D4 E4", "--from", "2", "--to", "3") as run:
        run.until(62)
        write("song.mkl", "T600 L/4; F4 G4 A4")
        run.until(67)
        run.interrupt()
    assert [note["pitch"] for note in run.notes] == [62, 67]


def test_watch_needs_a_file():
    assert musikla("-c", "C", "--watch").returncode == 2
    assert "no such file" in musikla("nothing.mkl", "--watch", "-o", "-").stderr


@pytest.mark.parametrize(("keys", "warns"), [("x y", True), ("x a", False), ("", False)])
def test_a_take_that_plays_no_key_is_pointed_out(keys, warns):
    write("take.csv", "".join(f"0,press,{key}\n" for key in keys.split()))
    done = musikla("-c", "@keyboard { a: C }", "--replay", "take.csv", "-o", "-")
    assert (done.returncode, "no key in take.csv is bound" in done.stderr) == (0, warns)
