import os
from pathlib import Path

import pytest


@pytest.fixture
def repl(terminal):
    def start(*words):
        run = terminal("repl", *words, "-o", "x.jsonl")
        run.shows("^mkl>$")
        return run

    return start


def enter(run, keys, answer):
    run.type(keys + "\r")
    run.shows(answer + r"\n(.*\n)*mkl>$")


def test_music_is_played_and_other_values_are_printed(repl):
    Path("parts.mkl").write_text("$third = 4")
    run = repl("-i", "parts.mkl")
    enter(run, '@[3/2, "a", true]', r'^@\[3/2, "a", true\]')
    enter(run, "$oops", "<editor>:1:1: error: .*oops.*")
    enter(run, "fun up($m) {\r$m + $third # )\r}", r"^\.\.\.    \$m.*\n\.\.\.  }")
    enter(run, "I41 T6000", "T6000")
    enter(run, 'C up(C) r * 9 print("over")', "^over")
    assert run.ends("\x04", status=0) == [60, 64]
    assert {note["instrument"] for note in run.notes} == {41}
    assert b"warning" not in run.written


def test_music_goes_on_while_typing_until_it_is_hushed(repl):
    run = repl()
    run.type('$n = 0; while (true) { $n += 1; if ($n == 9) { print("nine") }; C/100 }\r"half')
    run.shows(r'^nine\n(.*\n)*mkl> "half$')
    enter(run, '\x07 typed"', '^"half typed"')
    enter(run, 'D/100 r/20 print("over")', "^over")
    *before, last = run.ends()
    assert (set(before), last) == ({60}, 62)


def test_completion_colour_and_history(repl):
    run = repl()
    enter(run, "$melody = C D E; 1 + 1", "^2")
    assert len({cell.fg for cell in run.screen.buffer[0].values()}) >= 4
    for typed, offered in (("$mel", r"\$melody"), ("$melody::rev", "reverse"), ("keyboard\\pi", r"keyboard\\piano")):
        run.type("\x15" + typed)
        run.shows(f"^ +{offered}")
    run.type("\t")
    run.shows(r"^mkl> keyboard\\piano$")
    run.ends()
    assert Path(os.environ["XDG_STATE_HOME"], "musikla", "history").stat().st_mode & 0o077 == 0
    again = repl()
    again.type("\x12melo")
    again.shows(r"\$melody = C D E")
    again.ends()


def test_the_editor_changes_the_running_program(playing):
    code = r'$step = 0; @keyboard { a: C + $step; f2: keyboard\open_repl(fun($code) => print("after", $code)) }'
    run = playing(code, kitty=True)
    run.type("\x1b[Q")
    run.shows("^mkl>$")
    enter(run, "$step = 5; 'a'", '^"a"')
    run.type("\x1b")
    run.shows(r"^after \$step = 5; 'a'\nkeys")
    run.type("\x1b[97u")
    run.took("press a")
    assert run.ends() == [65]


def test_ctrl_z_in_the_editor(terminal):
    run = terminal()
    run.shows("^shell>")
    run.type("$MUSIKLA repl -o x.jsonl\n")
    run.shows("^mkl>$")
    run.type("6 * \x1a")
    run.shows("Stopped")
    assert run.is_as_found
    run.type("fg\n")
    run.shows(r"fg\n(.*\n)*mkl> 6 \*$")
    enter(run, "7", "^42")
    run.type("\x04")
    run.until(lambda: run.is_as_found and run.lines[-1].endswith("shell>"))
    run.ends("exit\n", status=0)


def test_a_value_that_cannot_be_printed_does_not_cost_the_take(terminal):
    run = terminal()
    run.shows("^shell>")
    run.type("$MUSIKLA repl -o x.jsonl | true; exit 0\n")
    run.shows("^mkl>$")
    enter(run, "E/100", "E/100")
    enter(run, "6 * 7", "cannot print the value: broken pipe")
    assert run.ends("\x04", status=0) == [64]


@pytest.mark.parametrize("spoil", [Path.mkdir, lambda file: file.write_bytes(b"+\xff\0\n+cut")], ids=["folder", "junk"])
def test_the_editor_works_whatever_has_become_of_its_history(repl, spoil):
    file = Path(os.environ["XDG_STATE_HOME"], "musikla", "history")
    file.parent.mkdir(parents=True)
    spoil(file)
    run = repl()
    enter(run, "6 * 7", "^42")
    run.type("\x1b[A")
    run.shows(r"^42\nmkl> 6 \* 7$")
    run.ends()


def test_buffers_are_saved_under_the_name_that_is_typed(playing):
    run = playing(r"keyboard\bufpad($loops); $loops::[1]::from_music(C D)")
    for keys in ("\x1b", "\x15mine.mkl\r"):
        run.type("\x1b[19~")
        run.shows("^Save buffers to: buffers.mkl$")
        run.type(keys)
        run.shows("^quit")
    run.until(Path("mine.mkl").exists)
    assert not Path("buffers.mkl").exists()
    run.type("\x1b1")
    run.shows("^loops  0 1 2")
    run.type("\x1b[18~")
    run.shows("^Load buffers from: mine.mkl$")
    run.type("\r")
    run.shows("1:stopped")
    run.ends()


def test_a_replay_is_asked_nothing(terminal):
    Path("old.csv").write_text("0,press,f8\n5,press,\\\n")
    code = r'keyboard\repl(); @keyboard { f8: keyboard\ask("Note", "D", fun($text) => eval($text)) }'
    assert terminal("run", "-c", code, "--replay", "old.csv", "-o", "x.jsonl").ends("", status=0) == [62]


def test_the_editor_says_when_it_has_no_terminal(musikla):
    assert musikla("repl", "-o", "-", status=1).stderr.startswith("musikla: error: musikla repl needs a terminal")
    assert "the editor needs a terminal" in musikla("run", "-c", r"keyboard\open_repl(); C", "-o", "-").stderr
