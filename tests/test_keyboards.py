"""Keyboards, played from takes."""

from fractions import Fraction
from pathlib import Path

import pytest
from keys_support import Rig, played
from support import failure, heard, table, write

from musikla_core import Control, MusiklaError
from musikla_core.cli.report import render
from musikla_core.controls.takes import read_take


def check(code, expected):
    program, take = code.split("<<")
    assert played(program, take) == expected


@table(r"""
    @keyboard { a: C D }                        << a@0 a@500            ==> 60 60@1/2 62@1 62@3/2
    @keyboard hold { a: C D E }                 << +a@0 -a@1500         ==> 60 62+1/2
    @keyboard hold { a: C D E }                 << +a@0 -a@1000         ==> 60
    @keyboard hold { a: C }                     << +a@0 -a@3000         ==> 60
    @keyboard hold extend { a: C D }            << +a@0 -a@3000         ==> 60+3 62@1+2
    @keyboard hold extend { a: C }              << +a@500 -a@500        ==> 60@1/2+1/1000
    @keyboard hold extend { a: C }              << +a@0 +a@30 -a@2000   ==> 60+2
    @keyboard hold extend { a: C }              << +a@0 b@2000          ==> 60+201/100
    @keyboard hold repeat { a: C D }            << +a@0 -a@2500         ==> 60 62 60+1/2
    @keyboard toggle { a: C4 }                  << a@0 a@1000 a@2000    ==> 60 60@2+4
    @keyboard toggle { a: C }                   << a@0 a@2000           ==> 60 60@2
    @keyboard toggle extend { a: C }            << a@0 a@5000           ==> 60+5
    @keyboard hold extend { a toggle: C; s: D } << a@0 +s@0 -s@500 a@2000 ==> 60+2 62@0+1/2
    @keyboard extend { a: C }                   << a@0                  ==> 60
    @keyboard { a release: C }                  << +a@0 -a@500 -a@700   ==> 60@1/2
    @keyboard { a: C }; @keyboard { a: E }      << a@0                  ==> 60 64@0
    @keyboard repeat { a: cc(1, 2) }            << a@0                  ==>
    @keyboard { [16]: C; "ctrl+a": D }          << <16>@0 ctrl+a@1000   ==> 60 62
    @keyboard { [c] ($vel): C + $vel }          << 0,press,PianoKey,72,vel=3 ==> 63
    @keyboard { [keyboard\PianoKey] ($vel, $key): C + $key + $vel } << 0,press,PianoKey,2,5 ==> 67
    @keyboard { [keyboard\PianoKey]: C; [keyboard\PianoKey(1)]: D } << 0,press,PianoKey,1, 1000,press,PianoKey,2, ==> 62 60
    @keyboard hold { [keyboard\Wheel] ($dy): C + $dy } << 0,press,Wheel,,dy=1 1000,press,Wheel,,dy=2 ==> 61 62
""")
def test_flags_and_kinds(code, expected):
    check(code, expected)


@table(r"""
    @keyboard (:violin V90) { a: C; s: V20 D }                  << a@0 s@1000 a@2000 ==> 60v90i41 62v20i41 60v90i41
    $v = 1; @keyboard { a: C + $v }; $v = 2                     << a@0          ==> 62
    @keyboard { a: { $new = 3 }; s: C + $new }                  << a@0 s@0      ==> 63
    fun make() { $n = 0; @keyboard { a: { $n += 1; C + $n } } }; make() << a@0 a@1000 ==> 61 62
    $i = 0; @keyboard { for $k in @["a", "s"] { { $own = $i }; [$k]: (C + $own) (C + $i); { $i += 1 } } } << s@0 ==> 61 62
    @keyboard { if false { a: C } else { a: D } }               << a@0          ==> 62
    $i = 0; @keyboard { while $i < 2 { [str($i)]: C; { $i += 1 } } } << 1@0 2@0 ==> 60
    fun up() { setinstrument(41) }; @keyboard { a: C; u: up() } << a@0 u@500 a@1000 ==> 60 60i41
    @keyboard { a: C; u: { r; setinstrument(41) } }             << u@0 a@500 a@1500 ==> 60@1/2 60i41
    @keyboard (I5) { a: C }; @keyboard { u: setinstrument(41) } << u@0 a@0      ==> 60i5
    @keyboard { a: C4 bar() }                                   << a@300        ==> 60@3/10+4
    @keyboard { a: V20 C; s: D }                                << a@0 s@1000   ==> 60v20 62
    @keyboard { a: C + div(gettime(), 1000) }                   << a@2000       ==> 62@2
    $t = 0; @keyboard { u: { $t += 1 } }; for $i in 0..3 { C + $t } << u@500    ==> 60 61 61
    C; @keyboard { a: E }                                       << a@500 a@1000 ==> 60 64
""")
def test_an_action_runs_among_the_variables_around_it(code, expected):
    check(code, expected)


@table(r"""
    @keyboard { a: C; s: {} }::map($m => $m + 1)::map(fun($k, $m) => $m * 2) << a@0 s@0 ==> 61 61
    @keyboard { a: C; s: C }::map(fun($k, $m) => if $k == "s" then $m + 1 else $m) << a@0 s@1000 ==> 60 61
    @keyboard (V9) { a: [CM] }::map($m => $m * (E D))           << a@0          ==> 67v9 64v9
    @keyboard { a: C; s: D }::filter($k => $k != "a")           << a@0 s@0      ==> 62
    @keyboard { a: C; s: D2 }::filter(fun($k, $m) => len($m) > 1/4) << a@0 s@0  ==> 62+2
    @keyboard { a: C; s: D } + @keyboard { a: E }               << a@0 s@1000   ==> 64 62
    @keyboard { [C]: C } + @keyboard { [keyboard\PianoKey]: D } << 0,press,PianoKey,60, ==> 62
    @keyboard { a: C; s: D } - @keyboard { a: E }               << a@0 s@0      ==> 62
    @keyboard { a: C; s: D } - "s"                              << a@0 s@0      ==> 60
    @keyboard { a: C }::clone()                                 << a@0          ==> 60
    $k = @keyboard toggle { a: C4 }; $k::manual_lifetime = true; $k::map($m => $m + 4) << a@0 a@1000 ==> 60 64@0
    $k = @keyboard { a: C }; @keyboard { x: $k::close(); o: $k::open() } << x@0 a@100 o@200 a@1000 ==> 60@1
    $k = @keyboard { a: C }; $k::clone(); if $k::is_closed and $k::is_closed() then C + len($k::keys()) << ==> 61
    $k = @keyboard hold extend { a: C }; @keyboard { x: $k::close() } << +a@0 x@1000 -a@3000 ==> 60
    $k = @keyboard toggle repeat { a: C }; @keyboard { x: { $k = $k::map($m => $m + 1) } } << a@0 x@500 a@1500 z@4000 ==> 60 60+1/2
    $k = @keyboard hold extend { a: C; s: E }; $k::start_all(); r; $k::stop("a"); r; $k::stop_all() << z@3000 ==> 60 64@0+2
    @keyboard hold { a: C4 }; keyboard\on_press("a"); r; keyboard\on_release("a") << z@3000 ==> 60
    $k = keyboard\create(); keyboard\push_flags($k; "hold"; "extend"); keyboard\register($k; "a"; c); keyboard\pop_flags($k; "hold"; "extend"); $k::register("s"; d) << +a@0 -a@2000 s@2000 ==> 72+2 74
""")
def test_operations(code, expected):
    check(code, expected)


@table(r"""
    @keyboard { a: E }; C D F               << a@500        ==> 60 64@1/2 62@1 65
    @keyboard { a: E }; C * true            << a@500        ==> 60 64@1/2 60@1+1/2
    @keyboard { a: E }; while true { C }    << a@500        ==> 60 64@1/2 60@1+1/2
    @keyboard { a toggle repeat: C }        << a@0 z@1490   ==> 60 60+1/2
    @keyboard { a: C * true }               << a@0 z@1490   ==> 60 60+1/2
""")
def test_after_a_take_what_can_end_plays_out(code, expected):
    check(code, expected)


@table(r"""
    Grid(1)::align(r/4 C r/2 D/4) E                     ==> 60 62@2 64
    Grid(1)::align(r/4 C/2; "start") E                  ==> 60+1/2 64@3/4
    Grid(1)::align(r/2 C/8)                             ==> 60@1
    Grid(1, 2)::align(r/3 C/4 D/3; mode = "global")     ==> 60@1/2+1/4 62+1/3
    Grid(1, direction = "left")::align(r9/10 C; "start") ==> 60
    Grid(1, range_left = 0)::align(r9/10 C | r/10 D; "start") ==> 62 60@9/10
    Grid(1, forgiveness = 100)::align(r/20 C | r/5 D; "start") ==> 62 60@1/20
    Grid::compose(Grid(1, range = 100), Grid::new(1, 3))::align(r9/10 C | r2/5 D; "start") ==> 62@1/3 60@1
    slice(keyboard\Grid(1)::align((r/4 C3/4) * true), 0, 2000) ==> 60 60
""")
def test_grids(code, expected):
    assert heard(code) == expected


@table(r"""
    @keyboard { a: C }::with_grid(Grid(1))                          << a@300 a@1700         ==> 60 60@2
    @keyboard hold extend { a: C }::with_grid(Grid(1))              << +a@1100 -a@1200      ==> 60@1
    @keyboard hold extend { a: C }::with_grid(Grid(1), "start")     << +a@1100 -a@1350      ==> 60@1+1/4
    @keyboard hold { a: C D }::with_grid(Grid(1, direction = "right")) << +a@300 -a@400     ==> 60@1
    @keyboard { a: C }::with_grid(Grid(1)); @keyboard { s: D }      << s@1100 a@1400        ==> 60@1 62@11/10
    $g = Grid(1); @keyboard { a: C; z: $g::reset() }::with_grid($g) << z@250 a@1100         ==> 60@5/4
""")
def test_keys_on_a_grid(code, expected):
    check(code, expected)


def test_a_phrase_that_is_cut_lifts_its_pedal():
    rig = Rig()
    rig.play("@keyboard hold { a: sustainon() C4 sustainoff(); s: sustainon() }", "+a@0 -a@1000 s@2000")
    pedal = [(event.time, event.value) for event in rig.events if isinstance(event, Control)]
    assert pedal == [(0, 127), (1, 0), (2, 127)]


def test_errors_in_actions_are_shown_and_the_music_goes_on():
    rig = Rig()
    assert rig.play("@keyboard { a: C + 'x'; s: D $late; d: E }", "a@0 s@0 d@2000") == "62 64@2"
    assert [error.place.text for error in rig.errors] == ["+", "$late"]


@table(r"""
    @keyboard { a ($vel): C }           ==> 1:21 | a KeyStroke has no parameter $vel
    @keyboard { [C D]: C }              ==> 1:18 | a piano key is one note
    @keyboard { [@[]]: C }              ==> 1:18 | a list is not a key
    @keyboard { { C }; a: D }           ==> 1:16 | needs a key
    @keyboard { a: C }::start("s")      ==> 1:6 | has no key s
    @keyboard { a: C }::with_grid(3)    ==> 1:36 | needs a grid
    @keyboard { a: C }::with_grid(Grid(1), "strat") ==> 1:6 | did you mean start?
    @keyboard { a: C } + 1              ==> 1:25 | a keyboard and the number 1
    Grid(0)                             ==> 1:6 | above zero
    Grid(1, direction = "up")           ==> 1:6 | "left", "right" or "both"
    keyboard\record("main.mkl")         ==> 1:6 | is a program
    keyboard\record("no/take.csv")      ==> 1:6 | does not exist
    keyboard\bufpad(3)                  ==> 1:6 | list of buffers
""")
def test_mistakes(code, expected):
    with pytest.raises(MusiklaError) as caught:
        Rig().play(code, "")
    place, words = expected.split(" | ")
    assert render(caught.value).startswith(f"main.mkl:{place}:") and words in render(caught.value)


def test_a_missing_kind_of_key_names_its_plugin():
    assert "install musikla-keys" in failure("@keyboard { a: C }")
    assert "install musikla-midi" in failure("@keyboard { [C]: C }")


def test_only_bound_keys_are_recorded_and_the_take_replays_the_same():
    program = '@keyboard hold extend { a: C; ",": D; [E] ($vel): E + $vel; x: keyboard\\record(none) }; '
    take = '+a@100 q@150 -a@600 700,press,"," 900,release,"," 1000,press,PianoKey,64,vel=3 1500,release,PianoKey,64, x@2000'
    first = played(program + 'keyboard\\record("take.csv")', take)
    assert Path("take.csv").read_text().split() == [
        "100,press,KeyStroke,a,",
        "600,release,KeyStroke,a,",
        '700,press,KeyStroke,",",',
        '900,release,KeyStroke,",",',
        "1000,press,PianoKey,64,vel=3",
        "1500,release,PianoKey,64,",
    ]
    assert played(program, Path("take.csv").read_text()) == first == "60@1/10+1/2 62@7/10+1/5 67@1+1/2"


def test_recording_loses_no_earlier_take():
    for key in "asd":
        played('@keyboard { a: C; s: C; d: C }; keyboard\\record("take.csv")', f"+{key}@0")
    assert [Path(name).read_text()[18] for name in ("take-1.csv", "take-2.csv", "take.csv")] == ["a", "s", "d"]
    played('@keyboard { a: C }; keyboard\\record("replayed.csv")', "a@0")
    assert Path("replayed.csv").read_text() == "0,press,a\n10,release,a"


def test_a_take_as_music_and_replayed_by_the_program():
    write("take.csv", "0,press,a\n500,release,a\n1000,press,s\n")
    keys = "$k = @keyboard hold extend { a: C; s: D }; $other = @keyboard { a: G };"
    assert played(keys + 'keyboard\\readperf("take.csv", @[$other]) + 1', "") == "68"
    assert played(keys + '$other::close(); keyboard\\readperf("take.csv") + 1', "") == "61+1/2 63@1+1/1000"
    assert played('@keyboard hold { a: C; p: keyboard\\replay("take.csv", 250) }', "p@1000") == "60@5/4+1/2"


@pytest.mark.parametrize(
    "text",
    [
        "125,press,KeyStroke,a,\n250,release,KeyStroke,a,\n",
        "125,press,a\r\n250,release,a",
        "\ufeffms;action;kind;key;parameters\n\n125;press;KeyStroke;a;\n;;;;\n250,0;release;KeyStroke;a;\n",
        'sep=,\n"125","press","a",,\n"250.0", "Release" ,"a","",""\n',
        '750,press,a\n"1,500",release,a',
        "1.250;press;a\n2 500;release;a",
        "Take 3: press, hold\n2026\n\nms;action;key\n125;press;a\n250;release;a",
        ",My take,,\n,ms,,action,kind,key\n,125,,press,KeyStroke,a\n,250,,release,KeyStroke,a",
        "2024,,\n125,press,a\n250,release,a",
        "125,press,,a\n250,release,,a",
        "125.000,press,a\n2.5E+02,release,a",
        "250\trelease\tKeyStroke\ta\t\n125\tpress\tKeyStroke\ta\t\n",
    ],
)
def test_a_take_survives_a_spreadsheet(text):
    strokes = read_take(write("take.csv", text), Rig().state.registry)
    assert [(each.time / strokes[0].time, each.pressed, each.key.slot) for each in strokes] == [
        (1, True, ("KeyStroke", "a")),
        (2, False, ("KeyStroke", "a")),
    ]


@table(r"""
    0,press,PianoKey,,60,,vel=90      ==> 60 {'vel': 90}
    0,press,,PianoKey,60,,loud        ==> 60 {}
    ,0,press,Wheel,,,dy=2             ==> {'dy': 2}
    0,press,Wheel,,1 2,dy=9           ==> {'dx': 1, 'dy': 2}
""")
def test_an_empty_column_loses_nothing(code, expected):
    (stroke,) = read_take(write("take.csv", code), Rig().state.registry)
    assert f"{stroke.key} {stroke.parameters}".strip() == expected


def test_a_parameter_may_have_been_capitalized():
    (stroke,) = read_take(write("take.csv", "0,Press,PianoKey,60,Vel=90"), Rig().state.registry)
    assert stroke.parameters == {"vel": 90}


@table(r"""
    0,press,a\nsoon,press,a     ==> 2:1: 'soon' is not a time
    Title\nms,action\n0,prss,a\n5,press,a ==> 3:1: a key can press or release
    Dear Sir\nthis is a letter  ==> 2:1: 'this is a letter' is not a time
    ,press,a\n5,release,a       ==> 1:1: 'press' is not a time
    -5,press,a                  ==> 1:1: '-5' is not a time
    1.250,press,a               ==> 1:1: 1.250 could have decimals or thousands
    0,press,PianoKey,“60”,      ==> 1:18: unexpected character “ (left double quotation mark
    0,push,a                    ==> 1:1: a key can press or release
    0,press                     ==> 1:1: this row names no key
    0,press,PainoKey,60,        ==> 1:1: there is no kind of key called PainoKey
    0,press,PianoKey,x,         ==> 1:1: 'x' is not a PianoKey
    0,press,PianoKey,1,1 2      ==> 1:1: these parameters cannot be read
    0,press,PianoKey,1,velo=9   ==> 1:1: a PianoKey has no parameter 'velo'
    99999999999,press,a         ==> 1:1: a take lasts 24 hours at most
""")
def test_a_bad_take(code, expected):
    with pytest.raises(MusiklaError) as caught:
        read_take(write("take.csv", code), Rig().state.registry)
    assert str(caught.value).startswith(f"take.csv:{expected}")


PIANO = "$k = @keyboard hold extend { a: C; s: E; z: r0 }; "


@table(r"""
    $b = keyboard\Buffer(); @keyboard { p: { $b::stop(); $b::to_music() * 2 } } << +a@1000 -a@1500 +s@2000 -s@2250 p@5000 ==> 60@1+1/2 64@2+1/4 60@5+1/2 64@6+1/4 60+1/2 64@29/4+1/4
    $b = keyboard\Buffer(); @keyboard { p: { $b::stop(); $b::to_music() G } } << z@0 +a@1000 -a@2000 z@3000 p@4000 ==> 60@1 60@5 67@7
    $b = keyboard\Buffer(@[$k]); $k += @keyboard { p: { $b::stop(); $b::to_music() } }; @keyboard { d: G } << d@0 +a@1000 -a@2000 p@3000 ==> 67 60 60@3
    $b = keyboard\Buffer(start = false); $b::from_music(G); @keyboard { o: $b::start(); p: { $b::stop(); $b::to_music() } } << +s@0 -s@1000 o@1000 +a@2000 -a@3000 p@3000 ==> 64 60@2 67 60
    $b = keyboard\Buffer(); @keyboard { c: $b::clear(); p: { $b::stop(); $b::to_music() } } << +s@0 -s@1000 c@1000 +a@2000 -a@3000 p@3000 ==> 64 60@2 60
    keyboard\bufslot() << p@0 +a@1000 -a@1500 p@2000 p@3250 p@5000 alt+p@5250 p@6000 z@8000 ==> 60@1+1/2 60@2+1/2 60@3+1/4 60@5+1/4
    keyboard\bufpad() << 1@0 +a@0 -a@500 1@1000 2@1000 +s@1500 -s@1750 2@2000 1@2000 z@2490 ==> 60+1/2 60@1+1/2 64+1/4 64@2+1/4
    keyboard\bufslot(); @keyboard { m toggle: Metronome() } << p@0 m@0 +a@500 -a@600 m@900 p@1000 z@1390 ==> 76+9/10d 60@1/2+1/10 60@1+1/10
    keyboard\bufslot(); @keyboard { d toggle repeat: G } << d@0 p@500 +a@1500 -a@1600 p@2500 d@2500 z@3390 ==> 67 67 60@3/2+1/10 67@2+1/2 60+1/10
    $k::with_grid(Grid(1)); keyboard\bufslot() << p@0 +a@100 -a@900 p@1900 z@4990 ==> 60 60@2 60@4
""")
def test_buffers(code, expected):
    check(PIANO + code, expected)


def test_buffers_are_saved_and_loaded():
    played(
        PIANO + "keyboard\\bufpad($all); $all::[3]::from_music(:violin sustainon() [GB]2 r)",
        "1@0 +a@0 -a@333 1@1000 f8@1000",
    )
    rig = Rig(compat=True)
    rig.play("keyboard\\bufpad($all); @keyboard { p: $all::[1]::to_music() $all::[3]::to_music() }", "f7@0 p@0")
    assert (rig.heard, rig.duration, rig.errors) == ("60+333/1000 67@1+2i41 71@1+2i41", 4, [])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("$buffers = @{};\n$buffers::set(1; (:default r/4 [Bd]1/2))", "71@1+2 74@1+2"),
        (
            '# Musikla buffers, format 1\n$buffers = @{};\n$buffers::set(1; (\n  :default setvoice("lead") I1 S4/4 T60 KC L/4 O4 V127  C333/1000 r667/1000\n));\n',
            "60+333/1000",
        ),
    ],
)
def test_stored_buffers_still_open(text, expected):
    write("buffers.mkl", text)
    assert played("keyboard\\bufpad($all); @keyboard { p: $all::[1]::to_music() }", "f7@0 p@0") == expected


@pytest.mark.parametrize(
    "line",
    [
        "$buffers::set(2; @py { open('ran', 'w') })",
        "$buffers::set(2; pyexec(\"open('ran', 'w')\"))",
        "$buffers::set(2; cc::function(1))",
        "$buffers::set(2; sustain)",
        "$buffers::set(2; C * true)",
        "$buffers::set(12; C)",
        "import 'other'",
        "@python\nopen('ran', 'w')",
    ],
)
def test_a_file_of_buffers_is_data_and_loads_whole_or_not_at_all(line):
    write("buffers.mkl", "$buffers::set(1; D);\n" + line)
    rig = Rig()
    code = "keyboard\\bufpad($all); $all::[1]::from_music(C); @keyboard { p: $all::[1]::to_music() }"
    assert rig.play(code, "f7@0 p@0") == "60"
    assert str(rig.errors[0]).startswith("buffers.mkl:2:") and not Path("ran").exists()


def test_a_closing_rest_counts_in_a_replay():
    rig = Rig()
    rig.play("@keyboard { a: C r }", "a@500")
    assert rig.duration == Fraction(5, 2)


def test_saving_loses_no_loops_that_the_run_has_not_seen():
    write("buffers.mkl", "$buffers::set(1; D)")
    played("keyboard\\bufpad()", "f8@0 f8@100")
    assert Path("buffers-1.mkl").read_text() == "$buffers::set(1; D)"
    played("keyboard\\bufpad()", "f7@0 f8@100")
    assert not Path("buffers-2.mkl").exists()


@pytest.mark.parametrize(("compat", "expected"), [(False, "72 72 72+1/2"), (True, "60 62 62+1/2")])
def test_a_repeating_action_is_evaluated_each_round_only_for_compat(compat, expected):
    code = "$t = 0; @keyboard { a hold repeat: c + $t; up: { $t = 2 } }"
    assert Rig(compat=compat).play(code, "+a@0 up@500 -a@2500") == expected


def test_rounds_that_are_evaluated_afresh_end_when_the_action_gives_no_music():
    code = "$t = 0; @keyboard { a repeat: { $t += 1; if $t < 3 then c + $t }; s repeat: cc(1, $t) }"
    assert Rig(compat=True).play(code, "a@0 s@0") == "61 62"


def test_a_keyboards_own_loop_can_be_left():
    code = (
        '@keyboard { for $k in list("abcd") { if $k == "b" { continue }; if $k == "d" { break; }; [$k]: C }; break: D }'
    )
    assert played(code, "a@0 b@1000 c@2000 d@3000 break@4000") == "60 60@2 62@4"
