"""`musikla check`, `musikla doc` and help()."""

import json
from pathlib import Path

import pytest
from keys_support import Rig
from support import music, musikla, table, write

from musikla_core import Settings
from musikla_core.review.rehearsal import review
from musikla_core.stdlib.intrinsics.manual import documented, entry_for


def findings(code):
    found = review(write("song.mkl", code), Rig().state.registry, Settings())
    return " ".join(
        f"{mark}{each.place.line}:{each.place.column}"
        for mark, some in (("E", found.errors), ("W", found.warnings))
        for each in some
    )


@table(r"""
    C (D                                            ==> E1:3
    fun never() { $typo; swong(C); :vilin C }       ==> E1:15 E1:22 E1:32
    fun one() { $mine = 1 }; fun two() => $mine     ==> E1:39
    $oops; $again                                   ==> E1:1 E1:8
    C; C + 100                                      ==> E1:6
    L/4 C3 bar() C4 bar()\nC5 bar()                 ==> E1:8 E2:4
    @keyboard { a: C + 100; s ($key): $key; d: $no } ==> E1:18 E1:44
    print(2 * 3 ** 2)                               ==> W1:13
    print(true or false and false)                  ==> W1:21
    fun pair($a, $b = r) => $a $b; pair(C, D)       ==> W1:38
    F# G A\nK_B Bb2 GABb [Cm7b5] # fine             ==> W1:2 W2:6
    KF#m\nKBb                                       ==> W1:3 W2:3
    T120 C D | E; L/4; L/8 C | D                    ==> W1:1
    @keyboard { a: C; a: D }                        ==> W1:19
    ([CM] [FM]) * (C D); (C E G) * C                ==> W1:13
    $n = none; @keyboard { s: $n + 2; a: { $n = C }; d: C + "x" } ==> E1:55
    save(C; "made.mkl"); read("made.mkl")           ==> W1:22
    @[C, E, G]::[0]                                 ==> W1:4
    print((2 * 3) ** 2); (C D) * 2 ** 1; reverse(C, D); under(C, G; E); invert(C, G,) ==>
    fun f($a, ref $b, expr $c) { $b = $later; for $i, $j in @[] { $i $j $a } }; $later = 1; f(1, $new, $x + 1); $new ==>
    ast($free); keyboard\bufpad($loops); $loops; setvar("v", 1); $v; :own = I3; :own C ==>
    C + made()\n@python\n@export()\ndef made(): return 1 ==>
""")
def test_findings(code, expected):
    assert findings(code) == expected


def test_imported_names_are_known_even_after_an_error():
    write("parts.mkl", "$verse = C")
    assert findings("$oops; import 'parts'; $verse") == "E1:1"


def test_a_check_writes_nothing_and_prints_only_its_own(capsys):
    code = 'print("hello"); save(C; "x.jsonl"); $script::player::add_sequencer("y.jsonl"); keyboard\\record("t.csv"); keyboard\\bufpad(); keyboard\\on_press("f8")'
    assert findings(code) == "" and capsys.readouterr().out == ""
    assert [path.name for path in Path().iterdir()] == ["song.mkl"]


def test_the_report():
    write("song.mkl", "T120 L/4; :violin G, ^c' * 3 | drum('kick')")
    write("loop.mkl", "while true { C }")
    write("bad.mkl", "C;\n  $oops")
    done = musikla("check", "song.mkl", "loop.mkl", "bad.mkl", "missing.mkl")
    assert [" ".join(line.split()) for line in done.stdout.splitlines()][:4] == [
        "song.mkl: no errors, 0:02.0 long (1 whole note)",
        ":violin 4 notes G, (55) to ^c' (85) violin",
        ":drums 1 note C,, (36) to C,, (36) drum kit",
        "loop.mkl: no errors, no end in sight",
    ]
    assert done.returncode == 1 and "bad.mkl:2:3: error" in done.stderr and "cannot read missing.mkl" in done.stderr
    song, bad = json.loads(musikla("check", "--json", "song.mkl", "bad.mkl").stdout)
    assert (song["seconds"], song["diagnostics"], song["voices"][0]["highest"]) == (2, [], 85)
    assert [bad["diagnostics"][0][key] for key in ("severity", "line", "column", "end_column")] == ["error", 2, 3, 8]
    assert musikla("check", "song.mkl").returncode == 0


@pytest.mark.slow
def test_doc_and_help_say_the_same(capsys):
    music('help("crescendo"); help(crescendo)')
    page = musikla("doc", "crescendo").stdout
    assert capsys.readouterr().out == page * 2
    assert page.startswith("crescendo(music, from, to)\n") and "crescendo(C D E F G; 40, 110)" in page
    assert "  swing " in musikla("doc").stdout and "cowbell" in musikla("doc", "drums").stdout
    assert musikla("doc", "keyboardbufpad").stdout.startswith("keyboard\\bufpad(")
    assert musikla("doc", "align").stdout.startswith('$grid::align(music, mode = "start_end")')
    assert "musikla doc drums" in musikla("doc", "kick").stderr
    assert musikla("doc", "nothing").returncode == 1


@pytest.mark.parametrize(
    ("name", "function"),
    documented(Rig().state.registry)["musikla-core"].items(),
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_each_function_has_an_example_that_runs(name, function):
    example = entry_for(name, function).example
    assert example and (name.split("\\")[-1] in example or name == "seek")
    write("take.csv", "0,press,a")
    rig = Rig()
    rig.play(example, "a@0")
    assert not rig.errors and not rig.warnings


def test_code_is_checked_from_the_command_line_and_from_standard_input():
    done = musikla("check", "-c", "C $oops", "-", input="L/4 C F# G")
    assert done.returncode == 1 and "<code>:1:3: error" in done.stderr and "<stdin>:1:8: warning" in done.stderr
    assert "<stdin>: no errors, 0:02.0 long" in done.stdout and "<code>: 1 error" in done.stdout
    assert json.loads(musikla("check", "--json", "-c", "C").stdout)[0]["file"] == "<code>"
    assert musikla("check").returncode == 2
