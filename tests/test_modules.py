"""Imports, and Python inside a program."""

from pathlib import Path

import pytest
from support import events, failure, heard, table, write


def test_an_import_brings_variables_functions_and_voices():
    write("band.mkl", "L/2; :lead = I41; $_up = 2; $tune = C; fun up($m) => $m + $_up")
    assert heard('import "band"; up($tune) :lead D') == "62+2 62i41"


def test_an_import_runs_whole_and_once_and_plays_nothing(capsys):
    write(
        "a.mkl", "C; print($__main__); $n = 0; for $i in 0..3 { C; $n += 1 }; C * true; fun f() => C f(); f(); $end = 1"
    )
    write("b.mkl", 'import "./a.mkl"')
    assert heard('import "a"; import "b"; D + $n + $end') == "66"
    assert capsys.readouterr().out == "False\n"


def test_paths_are_relative_to_the_file_that_names_them():
    write("lib/a.mkl", 'import "deep/b"; fun more() => read("c.mkl")')
    write("lib/deep/b.mkl", "$b = L/4 D")
    write("lib/c.mkl", "L/4 E")
    assert heard('import "lib/a"; $b more()') == "62 64"


def test_search_path_prelude_and_autoload():
    write("shelf/tunes.mkl", "$tune = L/4 C + $everywhere")
    write("prelude.mkl", "$everywhere = 1")
    write("auto.mkl", "$main_only = 2")
    write("peek.mkl", "$main_only")
    settings = {"path": (Path("shelf"),), "prelude": (Path("prelude.mkl"),), "autoload": (Path("auto.mkl"),)}
    assert heard("import tunes; $tune + $main_only", **settings) == "63"
    assert heard("for $i in 0..2 { $everywhere += 1; C + $everywhere }", **settings) == "62 63"
    assert "peek.mkl:1:1: error: $main_only is not defined" in failure("import peek", **settings)


def test_a_module_does_not_see_its_importer():
    write("a.mkl", "fun f() => $mine")
    assert "a.mkl:1:12: error: $mine is not defined" in failure('$mine = 1; import "a"; f()')


def test_a_cycle_is_listed():
    write("a.mkl", 'import "b"'), write("b.mkl", '\nimport "a"')
    message = failure('import "a"')
    assert message.startswith("b.mkl:2:1: error: these imports make a cycle: a.mkl imports b.mkl imports a.mkl")
    assert "from main.mkl:1:1" in message


def test_a_missing_import_suggests_a_neighbour():
    write("chords.mkl", "")
    assert "did you mean chords?" in failure('import "cords"')


@table(r"""
    $a = 2; print(@py { {"k": "}"}["k"] * a })                          ==> }}
    $xs = @[1, 2]; $k = 3; print(@py { [x * k for x in xs] + [len(xs)] }) ==> [3, 6, 2]
    fun double($n) => $n * 2; print(@py { list(map(double, [1, 2])) })  ==> [2, 4]
    print(@py {\n  import math\n  math.floor(2.5)\n})                   ==> 2
    print(@py { interval(octaves=1) }, @py { {"a": 1} }::a)             ==> 12 1
    $n = 4; pyexec("def f(x): return x + 1"); print(pyeval("f(n)"))     ==> 5
    $floor, $ceil = pymodule("math", @["floor", "ceil"]); print($floor(3/2), $ceil(3/2), pymodule("math")::sqrt(4)) ==> 1 2 2.0
    print(one(), two(), three(), $four, @py { hidden })\n@python\nprint("first")\nhidden = 5\n@export()\ndef one(): return 1\n@export\ndef two(): return 2\n@export("three")\ndef f(): return 3\nexport("four", 4) ==> first 1 2 3 4 5
""")
def test_python(code, expected, capsys):
    events(code)
    assert " ".join(capsys.readouterr().out.split()) == expected


def test_python_can_make_music_lazily_and_it_is_made_once(capsys):
    code = """$m = rising(); slice($m; 0, 2000) slice($m; 0, 2000)
@python
from itertools import count
from musikla_core import Context, Music, Note

@export()
def rising(context: Context):
    return Music.from_events(print(n) or Note(60 + n, time=n, duration=1, voice=context.voice) for n in count())
"""
    assert heard(code) == "60 61 60 61"
    assert capsys.readouterr().out.split() == ["0", "1", "2"]


def test_a_python_module_may_lie_beside_the_program():
    write("beside_the_song.py", "STEP = 5")
    assert heard('C + pymodule("beside_the_song", "STEP")') == "65"


@pytest.mark.parametrize(
    ("code", "start"),
    [
        ("C;\n@py { 1 + }", "main.mkl:2:6: error: this is not valid Python"),
        ("C;\n@py { nope }", "main.mkl:2:6: error: NameError"),
        ("f()\n@python\n@export()\ndef f():\n    return {}[1]", "main.mkl:5:5: error: KeyError"),
        ("C\n@python\nx = 1\ndef (", "main.mkl:4:1: error: this is not valid Python"),
        ("C\n@python\nimport nope", "main.mkl:3:1: error: ModuleNotFoundError"),
        ("pymodule('math', 'sqr')", "main.mkl:1:1: error: the Python module math has no sqr"),
    ],
)
def test_python_errors_point_into_the_program(code, start):
    assert failure(code).startswith(start)
