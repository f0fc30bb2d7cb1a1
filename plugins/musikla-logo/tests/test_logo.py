"""Logo programs, the turtle from Musikla, and the picture."""

from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from musikla_logo import plugin, program
from musikla_logo.turtle import Stroke
from plugin_fixtures import examples

import musikla_core
from musikla_core import MusiklaError, testing

EXAMPLE = Path(__file__).parent.parent / "examples/tree.logo"


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    for name in ("HOME", "XDG_CONFIG_HOME"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.chdir(tmp_path)


def table(text):
    rows = [[part.strip() for part in line.split("==>")] for line in text.strip().splitlines()]
    return pytest.mark.parametrize(("code", "expected"), rows, ids=[code[:50] for code, _ in rows])


def logo(code):
    Path("a.logo").write_text(code.replace("\\n", "\n"), encoding="utf-8")
    return musikla_core.read("a.logo")


def lines(events):
    return " ".join(f"{each.x1:g},{each.y1:g}>{each.x2:g},{each.y2:g}" for each in events if isinstance(each, Stroke))


@table(r"""
    Fd 10 LT 90 bk 5 ; fd 99                                ==> 0,0>0,10 0,10>5,10
    setpos [1 -2] setxy 3 -4 setx -1 sety 2 - 1 home fd 1   ==> 0,0>1,-2 1,-2>3,-4 3,-4>-1,-4 -1,-4>-1,1 -1,1>0,0 0,0>0,1
    pu fd 5 pd seth 90 fd 1 + 2 * 3 ^ 2                     ==> 0,5>19,5
    repeat 2 [ repeat 1 [ ] fd repcount * (1+1) ]           ==> 0,0>0,2 0,2>0,6
    make "i 2 while [ :I > 0 ] [ fd :i make "i :i-1 ]       ==> 0,0>0,2 0,2>0,3
    ifelse and 1 < 2 not "a = "A [ fd 1 ] [ fd 2 ] if [1 = 1] [ fd -1 ] ==> 0,0>0,2 0,2>0,1
    fd fib 7\nto fib :n output ifelse :n < 2 [ :n ] [ (fib :n - 1) + fib :n - 2 ] end ==> 0,0>0,13
    to a :x b end to b make "x :x + 1 fd :x end make "x 9 a 1 fd :x ==> 0,0>0,2 0,2>0,11
    to a repeat 9 [ if repcount = 2 [ stop ] fd 1 ] end a a ==> 0,0>0,1 0,1>0,2
    to down :n if :n = 0 [ output 1 ] output down :n - 1 end fd down 5000 ==> 0,0>0,1
    setpos (list 1 + 1 -3) if 0.1 * 3 = 0.3 [ fd 1 ]        ==> 0,0>2,-3 2,-3>2,-2
    fd 8 - 4 - 2 fd 2 * -3 + 12 / 2 / 2                     ==> 0,0>0,2 0,2>0,-1
    fd 5 cs fd sqrt 16 stop fd 1                            ==> 0,0>0,4
""")
def test_drawing(code, expected):
    assert lines(logo(code).events()) == expected


@table(r"""
    fd 10\nfoward 5         ==> 2:1: there is no command called foward
    rt                      ==> 1:1: rt needs more inputs
    fd "far                 ==> 1:1: fd needs a number, not far
    fd rt 9                 ==> 1:1: fd needs a number, not a command that gives nothing
    fd :size                ==> 1:4: :size has no value
    fd 1 2                  ==> 1:6: this gives 2, and nothing is done with it
    fd 1 / 0                ==> 1:6: division by zero
    fd sqrt -1              ==> 1:4: sqrt has no answer for -1
    setpencolor [100 0 0]   ==> 1:1: a colour is its red, green and blue
    repeat 3 fd 1           ==> 1:10: repeat needs its commands in [ ]
    repeat 3 [ fd 1         ==> 1:16: the program ends too soon
    to a a end a            ==> 1:6: calls are nested too deeply
    output 1                ==> 1:1: output can be used only inside a procedure
    repeat 1e30 [ ]         ==> 1:1: this takes more than 10,000,000 steps
    to a :x :X end          ==> 1:9: a has two inputs called :x
    make "a 1 repeat 99 [ make "a list :a :a ] ==> 1:31: list can make 1,000 items at most
    fd “a                   ==> 1:4: unexpected character “
""")
def test_mistakes(code, expected):
    with pytest.raises(MusiklaError) as caught:
        logo(code)
    assert str(caught.value).startswith(f"a.logo:{expected}")


def test_a_colour_may_be_computed():
    (stroke,) = logo('make "red 33 setpencolor (list :red * 3 0 :red) fd 1').events()
    assert stroke.colour == "#ff0055"


def test_a_step_is_a_word_of_code_and_not_a_turn_of_a_loop(monkeypatch):
    monkeypatch.setattr(program, "MOST_STEPS", 1000)
    assert lines(logo("repeat 36 [ rt 10 ] fd 1").events()) == "0,0>0,1"
    for code in (
        f"repeat 36 [ {'rt 10 ' * 20} ]",
        "while [ true ] [ ]",
        "to a :n if :n > 0 [ a :n - 1 a :n - 1 ] end a 60",
    ):
        with pytest.raises(MusiklaError, match="takes more than 1,000 steps"):
            logo(code)


@pytest.mark.parametrize(
    "code",
    ["fd " + "minus " * 5000 + "1", "fd 1" + " + 1" * 5000, "to f output " + "minus " * 900 + "f end fd f"],
    ids=["commands", "operators", "calls"],
)
def test_a_long_chain_is_refused_at_its_place(code):
    with pytest.raises(MusiklaError, match=r"a.logo:1:\d+: this (call )?is nested too deeply"):
        logo(code)


def test_a_variable_without_its_colon_gets_a_hint():
    with pytest.raises(MusiklaError) as caught:
        logo("to side :size fd size end")
    assert caught.value.hint.startswith("a variable is read as :size")


def test_musikla_plays_and_draws_and_each_run_has_its_own_turtle():
    code = r"L/4; for $i in 0..2 { C; turtle\forward(10); turtle\right(90) }; turtle\penup() turtle\home() turtle\pendown() turtle\back(1/2)"
    for _ in range(2):
        played = testing.run(code)
        assert lines(played.events) == "0,0>0,10 0,10>10,10 0,0>0,-0.5"
        assert [event.time for event in played.events] == [0, 1, 1, 2, 2]


def test_the_picture_is_fitted_with_y_upward():
    musikla_core.save(logo("fd 2 setpencolor [99 0 33] rt 90 fd 1 pu fd -1 pd fd -1"), "a.svg")
    picture = ElementTree.parse("a.svg").getroot()
    assert (picture.get("width"), picture.get("height")) == ("842", "842")
    assert [(path.get("stroke"), path.get("d")) for path in picture.findall(".//{*}path")] == [
        ("#000000", "M421.00 821.00L421.00 21.00"),
        ("#ff0055", "M421.00 21.00L821.00 21.00M421.00 21.00L21.00 21.00"),
    ]


def test_an_empty_picture_is_refused():
    with pytest.raises(MusiklaError, match="nothing to put in"):
        musikla_core.save(logo("pu fd 10"), "a.svg")
    assert not Path("a.svg").exists()


def test_it_keeps_the_promises_of_a_plugin():
    tree = testing.check_reader(plugin.musikla_inputs()[0], EXAMPLE)
    assert len(list(tree.events())) == 2**10 - 1
    testing.check_output(plugin.musikla_outputs()[0], music=tree)


WORDS = 'fd rt setpos setpc make "a :a if ifelse repeat to a end stop output 0 2 -1 1e99 [ ] ( ) + - / ^ = < sqrt int random list not true print " : ; é'


def test_any_words_get_only_our_errors():
    @settings(max_examples=examples(120), derandomize=True, database=None, deadline=None)
    @given(st.lists(st.sampled_from(WORDS.split()), max_size=9).map(" ".join))
    def attempt(code):
        try:
            logo(code.replace("repeat 1e99", "repeat 9"))
        except MusiklaError as error:
            assert error.place.source.name == "a.logo" and not error.__cause__, error

    attempt()
