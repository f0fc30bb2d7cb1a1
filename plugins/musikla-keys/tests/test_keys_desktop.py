"""Real keys from an X server. xdotool is given key codes, so that it presses the same places on any layout."""

import pytest


@pytest.fixture
def at_the_desk(display, playing):
    def start(code):
        run = playing(code)
        run.shows("heard in every window")
        return run

    return start


def test_auto_repeat_and_modifiers_leave_no_stuck_note(at_the_desk, display):
    run = at_the_desk('@keyboard hold extend { a: C; ctrl+s: D; "!": E; [40]: F; shift+f: G; alt+up: A }')
    display("xdotool keydown 38 sleep 0.9 keyup 38 key 53")  # long enough to repeat; x is not bound
    display("xdotool keydown 37 keydown 39 keyup 37 keyup 39")
    display("xdotool keydown 50 keydown 10 keydown 41 keyup 50 keyup 10 keyup 41")
    display("xdotool keydown 40 keydown 50 keyup 40 keyup 50 key alt+Up")
    run.took("release alt+up")
    assert run.take == [
        "press a", "release a", "press ctrl+s", "release ctrl+s", "press !", "press shift+f", "release !", "release shift+f",
        "press <40>", "release <40>", "press alt+up", "release alt+up",
    ]  # fmt: skip
    assert run.ends() == [60, 62, 64, 67, 65, 69]
    assert run.notes[0]["duration"] > 0.7


def test_a_french_layout(at_the_desk, display):
    display("setxkbmap fr")
    run = at_the_desk('@keyboard hold extend { q: C; "é": D; 2: E; "@": F }')
    display("xdotool key 38 key 11 keydown 50 keydown 11 keyup 50 keyup 11 keydown 108 keydown 19 keyup 108 keyup 19")
    run.took("release @")
    assert run.take == [f"{action} {key}" for key in "qé2@" for action in ("press", "release")]
    assert run.ends() == [60, 62, 64, 65]


@pytest.mark.parametrize(
    ("layout", "codes", "keys"),
    [
        ("ru", "38 47", "ф ж"),
        ("gr", "39 25", "σ ς"),
        ("cz", "11 21", "ě ´"),
        ("de", "20 49", "ß ^"),
        ("us", "87 77 87 86 104 67", "end 1 + enter f1"),  # the keypad, and Num Lock
    ],
)
def test_keys_are_named_by_their_layout(at_the_desk, display, layout, codes, keys):
    display(f"setxkbmap {layout}")
    run = at_the_desk("@keyboard { " + "; ".join(f'"{key}": C' for key in keys.split()) + " }")
    display(f"xdotool key {codes}")
    run.took(f"release {keys.split()[-1]}")
    assert run.take[::2] == [f"press {key}" for key in keys.split()]


def test_the_mouse(at_the_desk, display):
    run = at_the_desk(
        r"@keyboard { [keyboard\MouseClick] hold extend ($x): C + $x; [keyboard\MouseScroll] ($dy): c + $dy; [keyboard\MouseMove]: none }"
    )
    display("xdotool mousemove 1 1 mousemove 7 9")
    run.took("press MouseMove  x=7 y=9")
    display("xdotool click 1 click 4")
    run.took("press MouseScroll  x=7 y=9 dx=0 dy=1")
    assert "release MouseClick left x=7 y=9 button=left pressed=false" in run.take
    assert run.ends() == [67, 73]


def test_typing_in_the_editor_plays_no_keys(at_the_desk, display):
    run = at_the_desk(r"@keyboard hold extend { a: C; s: D; d: E } + keyboard\repl()")
    display("xdotool keydown s key backslash")
    run.type("\\")  # as the terminal's window would have had it too
    run.shows("^mkl>$")
    run.took("release s")
    display("xdotool keyup s key a")
    run.type("6 * 7\r")
    run.shows("^42$")
    run.type("\x1b")
    run.shows("^quit")
    display("xdotool key d")
    run.took("release d")
    assert run.ends() == [62, 64]
