"""Ctrl-G, code that runs away, and the position, in a real terminal."""

import re
from pathlib import Path

import pytest

POSITION = r"bar \d+  beat \d  \d:\d\d"
MUSIC = 'T240; while (true) { C/2; print("tick") }'
QUIET_MUSIC = "T240 C * true"
RUNAWAY = 'print("be" + "gun"); while true {}'
#: For each kind of terminal, the keys a and ctrl+g.
KEYS = [pytest.param(False, "a", "\x07", id="plain"), pytest.param(True, "\x1b[97u", "\x1b[103;5u", id="kitty")]


@pytest.fixture
def song(terminal):
    def start(code, *words, kitty=False):
        Path("song.mkl").write_text(code)
        return terminal("run", "song.mkl", *words, "-o", "x.jsonl", kitty=kitty)

    return start


def positions(run):
    return re.findall(POSITION, "\n".join(run.lines))


def moves_on(run):
    """Waits for the position to change twice. It must never be on the screen twice."""
    seen = set()

    def look():
        shown = positions(run)
        assert len(shown) <= 1, run.lines
        seen.update(shown)
        return len(seen) > 2

    run.until(look)


def ticked_during_the_runaway(run):
    return b"tick" in run.written.partition(b"begun")[2].partition(b"still running")[0]


def falls_silent(run):
    """There is a position only while the program's music plays."""
    run.until(lambda: not positions(run))


@pytest.mark.slow
def test_a_key_that_runs_away_is_stopped_while_the_music_goes_on(song):
    run = song(f"@keyboard {{\na: {{ {RUNAWAY} }}\n}};\n{MUSIC}")
    run.shows("^quit")
    run.type("a")
    run.shows("^song.mkl:2:33: error: this is still running after 3 seconds")
    assert ticked_during_the_runaway(run)
    moves_on(run)
    assert set(run.ends()) == {60}
    assert [note["time"] for note in run.notes] == [at / 2 for at in range(len(run.notes))]


@pytest.mark.slow
def test_a_typed_line_that_runs_away_is_stopped_while_the_music_goes_on(song):
    run = song(f"keyboard\\open_repl();\n{MUSIC}")
    run.shows("^mkl>$")
    run.type(RUNAWAY + "\r")
    run.shows("^<editor>:1:28: error: this is still running after 3 seconds")
    assert ticked_during_the_runaway(run)
    moves_on(run)
    assert set(run.ends("\x04", status=0)) == {60}


@pytest.mark.parametrize(("kitty", "key", "hush"), KEYS)
def test_ctrl_g_interrupts_a_key_and_hushes(song, kitty, key, hush):
    run = song(f"@keyboard {{\na: {{ {RUNAWAY} }};\ns: print(6 * 7) }};\n{QUIET_MUSIC}", kitty=kitty)
    run.shows(f"^{POSITION}\nkeys")
    run.type(key)
    run.shows("^begun$")
    run.type(hush)
    run.shows("^song.mkl:2:33: error: this was still running, and is interrupted")
    falls_silent(run)
    run.type("\x1b[115u" if kitty else "s")
    run.shows(r"^42\nkeys   a s\nquit   ctrl\+c\Z")
    run.ends()


@pytest.mark.parametrize("program", [None, f"keyboard\\open_repl(); @keyboard {{ ctrl+g: D }}; {QUIET_MUSIC}"])
def test_ctrl_g_interrupts_a_typed_line_and_hushes(song, terminal, program):
    run = song(program) if program else terminal("repl", "-o", "x.jsonl")
    run.shows("^mkl>$")
    run.type(RUNAWAY + "\r")
    run.shows("^begun\nmkl>$")
    run.type("\x07")
    run.shows("^<editor>:1:28: error: this was still running, and is interrupted")
    falls_silent(run)
    run.type("6 * 7\r")
    run.shows("^42$")
    assert 62 not in run.ends("\x04", status=0)


@pytest.mark.parametrize(("kitty", "key", "hush"), KEYS)
@pytest.mark.parametrize("binding", ["ctrl+g", '"ctrl+<42>"'])
def test_a_keyboard_may_take_ctrl_g(song, kitty, key, hush, binding):
    run = song(f"@keyboard {{ {binding}: print(6 * 7) }}; {QUIET_MUSIC}", kitty=kitty)
    run.shows("^quit")
    run.type(hush)
    run.shows("^42$")
    moves_on(run)
    run.ends()


@pytest.mark.parametrize(
    "binding", ["g", r"[keyboard\KeyStroke]", r"[keyboard\MouseClick]", "ctrl+c: D; ctrl+q: D; ctrl+d: D; ctrl+x"]
)
def test_other_bindings_leave_ctrl_g_to_hush(song, binding):
    run = song(f"@keyboard {{ {binding}: D }}; {QUIET_MUSIC}")
    run.shows(f"^{POSITION}\n(keys|mouse)")
    moves_on(run)
    run.type("\x07")
    falls_silent(run)
    assert set(run.ends("\x14" if "ctrl+c" in binding else "\x03")) == {60}


def test_ctrl_g_hushes_only_from_the_terminal_when_the_desktop_is_heard(display, song):
    run = song(f"@keyboard {{ a: print(6 * 7) }}; {QUIET_MUSIC}")
    run.shows("heard in every window")
    display("xdotool key ctrl+g key a")
    run.shows("^42$")
    moves_on(run)
    run.type("\x07")
    falls_silent(run)
    run.ends()


def test_watching_with_no_keyboard_hears_only_ctrl_g(display, song):
    run = song(QUIET_MUSIC, "--watch")
    moves_on(run)
    run.type("abc")
    moves_on(run)
    assert re.fullmatch(POSITION, "\n".join(run.lines))
    assert b"\x1b" not in run.written  # no panel, and no question about key releases
    run.type("\x07")
    falls_silent(run)
    Path("song.mkl").write_text(RUNAWAY)
    run.shows("^begun$")
    run.type("\x07")
    run.shows("^song.mkl:1:28: error: this was still running, and is interrupted")
    Path("song.mkl").write_text("T240 D * true")
    moves_on(run)
    assert set(run.ends()) == {60, 62}
    assert b"warning" not in run.written
    assert positions(run) == []


def test_the_position_is_shown_once_as_a_keyboard_comes_and_goes(song):
    run = song(QUIET_MUSIC, "--watch", kitty=True)
    moves_on(run)
    for keyboard, view in [("@keyboard { a: E };", r"\nkeys   a\nquit   ctrl\+c"), ("", "")]:
        Path("song.mkl").write_text(keyboard + QUIET_MUSIC)
        run.shows(rf"\A(.*reloaded\n)+{POSITION}{view}\Z")
        moves_on(run)
    run.ends()
    assert positions(run) == []


@pytest.mark.parametrize(
    ("opening", "beneath"),
    [
        ("@keyboard { a: E }", "keys   a"),
        (r"keyboard\open_repl()", "enter: run"),
        (r'@keyboard { a: E }; C/4; keyboard\ask("Name", "", fun($text) => none)', "enter: accept"),
    ],
    ids=["view", "editor", "question"],
)
@pytest.mark.parametrize("before", ["", "C;"], ids=["at the start", "in the middle"])
def test_the_position_is_shown_once_above_the_view_or_the_toolbar(song, before, opening, beneath):
    """In the middle of a piece, the core has been showing it until then."""
    run = song(f"T240; {before} {opening}; {QUIET_MUSIC}", kitty=True)
    run.shows(f"^{POSITION}\n{beneath}")
    moves_on(run)
    run.ends()
    run.until(lambda: run.lines == [])


def test_watching_in_the_background_leaves_the_terminal_to_the_shell(terminal):
    Path("song.mkl").write_text('T240 C; print("play" + "ing"); C * true')
    run = terminal()
    run.shows("^shell>")
    run.type("$MUSIKLA run song.mkl --watch -o x.jsonl &\n")
    run.shows("playing")
    run.type("jobs\n")
    run.shows("Running")
    assert run.is_as_found
    assert not re.search(POSITION.encode(), run.written)
    run.type("fg\n")
    moves_on(run)
    run.until(lambda: not run.is_as_found)
    run.type("\x1a")
    run.shows("Stopped")
    assert run.is_as_found
    run.type("fg\n")
    run.until(lambda: not run.is_as_found)
    run.shows(rf"Stopped(.*\n)+{POSITION}\Z")
    run.type("\x03")
    run.until(lambda: run.is_as_found and run.lines[-1].endswith("shell>"))
    run.ends("exit\n")


def test_watching_with_no_terminal_says_nothing_of_keys(musikla):
    Path("song.mkl").write_text("C/8")
    done = musikla("run", "song.mkl", "--watch", "--duration", "0.2", "-o", "-")
    assert done.stderr == ""
    assert '"pitch": 60' in done.stdout
