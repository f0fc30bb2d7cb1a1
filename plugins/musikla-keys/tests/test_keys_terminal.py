import json
import signal
from pathlib import Path

import pytest


def test_a_plain_terminal_plays_and_guesses_releases(playing):
    run = playing('@keyboard hold extend { a: C; alt+s: D; "!": E; shift+2: F; [40]: G; up: A; f8: B; ctrl+s: c }')
    run.shows("releases are not heard")
    run.type("ax\x1bs!@d\x1b[A\x1b[19~\x13")
    run.took("release ctrl+s")
    assert run.ends() == [60, 62, 64, 65, 67, 69, 71, 72]
    assert all(note["duration"] > 0.3 for note in run.notes)
    assert len(run.take) == 16  # x is not bound, so it is not recorded


def test_the_kitty_protocol_gives_true_releases(playing):
    run = playing('@keyboard hold extend { a: C; ctrl+s: D; "!": E; up: F }', kitty=True)
    run.type("\x1b[97;;97u\x1b[97;1:2;97u\x1b[97;1:2;97u")
    run.until(lambda: run.lit() == "a")
    run.type("\x1b[97;1:3u")
    run.until(lambda: run.lit() == "")
    run.type("\x1b[57442;5u\x1b[115;5u\x1b[57442;1:3u\x1b[115;1:3u")  # ctrl is let go first
    run.type("\x1b[49:33;2;33u\x1b[49;1:3u\x1b[A\x1b[O")  # the window is left with a key down
    run.took("release up")
    assert run.take == [f"{action} {key}" for key in ("a", "ctrl+s", "!", "up") for action in ("press", "release")]
    assert run.ends("\x1b[99;5u") == [60, 62, 64, 65]
    assert b"warning" not in run.written


def test_the_mouse_needs_no_display(playing):
    code = r"""@keyboard { [keyboard\MouseClick("right")] hold extend: C; [keyboard\MouseMove] ($x, $y): print("at", $x, $y);
        [keyboard\MouseScroll] ($dy): C + $dy }"""
    run = playing(code)
    assert b"[?1003h" in run.written
    run.type("\x1b[<0;1;1M\x1b[<2;5;6M\x1b[<34;8;9M\x1b[<2;8;9m\x1b[<65;1;1M")
    run.shows("^at 7 8$")
    run.took("press MouseScroll  x=0 y=0 dx=0 dy=-1")
    assert "release MouseClick right x=7 y=8 button=right pressed=false" in run.take
    assert sorted(run.ends()) == [59, 60]


@pytest.mark.parametrize(("kitty", "bound", "quit"), [(False, "\x03", "\x11"), (True, "\x1b[99;5u", "\x1b[113;5u")])
def test_a_keyboard_may_take_ctrl_c(playing, kitty, bound, quit):
    run = playing("@keyboard { ctrl+c: C }", kitty=kitty)
    run.shows(r"press ctrl\+q to quit")
    run.type(bound)
    run.took("press ctrl+c")
    assert run.ends(quit) == [60]


@pytest.mark.parametrize("ending", ["signal", "error", "closed", "in the editor"])
def test_the_terminal_is_put_back_however_the_run_ends(playing, ending):
    code = r"$stop = false; $k = keyboard\repl() + @keyboard { a: { $stop = true }; s: $k::close() }; while (not $stop) { r/100 }; $oops"
    run = playing(code if ending == "error" else code.partition("; while")[0], kitty=True)
    assert not run.is_as_found
    run.type({"error": "\x1b[97u", "closed": "\x1b[115u", "in the editor": "\x1b[92u"}.get(ending, ""))
    if ending == "in the editor":
        run.shows("^mkl>")
    if ending in ("signal", "in the editor"):
        run.process.send_signal(signal.SIGTERM)
    run.ends("", status={"error": 1, "closed": 0}.get(ending, 130))
    run.until(lambda: not any(line.startswith(("quit", "mkl>")) for line in run.lines))


@pytest.mark.parametrize("in_the_editor", [False, True])
def test_closing_the_terminal_saves_the_take(playing, in_the_editor):
    run = playing(r"@keyboard hold extend { a: E } + keyboard\repl()", kitty=True)
    run.type("\x1b[97u")
    run.until(lambda: run.lit() == "a")
    if in_the_editor:
        run.type("\x1b[92u")
        run.shows("^mkl>")
    run.hang_up()
    assert run.process.wait(20) == 130
    assert json.loads(Path("x.jsonl").read_text())["pitch"] == 64
    assert run.take[:1] == ["press a"]


@pytest.mark.parametrize(("kitty", "suspend", "key"), [(False, "\x1a", "a"), (True, "\x1b[122;5u", "\x1b[97u")])
def test_ctrl_z_gives_the_terminal_back_until_fg(terminal, kitty, suspend, key):
    run = terminal(kitty=kitty)
    run.shows("^shell>")
    run.type("$MUSIKLA run -c '@keyboard { a: print(6 * 7) }' -o x.jsonl\n")
    run.shows("^quit")
    run.type(suspend)
    run.shows("Stopped")
    assert run.is_as_found
    run.type("bg\necho shell$((1 + 1))\n")
    run.shows("shell2")
    run.type("fg\n")
    run.shows("^quit")
    run.type(key)
    run.shows("^42$")
    run.type("\x03")
    run.until(lambda: run.is_as_found and run.lines[-1].endswith("shell>"))
    run.ends("exit\n")


def test_the_view_stays_beneath_prints_and_errors(playing):
    run = playing('@keyboard { a: print("hello"); s: C + "x"; d: C } + keyboard\\bufslot(key = "p")', kitty=True)
    run.type("\x1b[97u\x1b[115u\x1b[112u\x1b[100u")
    run.shows("p:recording")
    run.shows(
        r"\Ahello\n<code>:1:\d+: error: .*\n.*\n.*\^\n(hint.*\n)?keys   a s d\nloops  p:recording\nquit   ctrl\+c\Z"
    )
    run.ends()


def test_no_terminal_and_no_display_is_one_notice(musikla):
    done = musikla(
        "run", "-c", r"keyboard\piano(); @keyboard { [keyboard\MouseMove]: C }; C/8", "--duration", "0.2", "-o", "-"
    )
    assert done.stderr == "musikla: warning: no keys can be heard: there is no terminal, and there is no display\n"
    assert '"pitch": 60' in done.stdout


@pytest.mark.parametrize(("way", "notice"), [("pynput", "there is no display"), ("psychic", "choose from auto")])
def test_a_way_that_cannot_be_had_falls_back(playing, way, notice):
    run = playing("@keyboard { a: C }", "--keys", way)
    run.shows(notice)
    run.type("a")
    run.took("press a")
    assert run.ends() == [60]
