"""Musikla from Python, and the promise that its public names keep."""

import json
import subprocess
import sys
import textwrap
from fractions import Fraction
from pathlib import Path

import pytest
from releases import surface
from support import compact, write

import musikla_core
from musikla_core import Grammar, MusiklaError, Note, Source, deeper, evaluate, read, save
from musikla_core.syntax.tables import tables


def heard(music):
    return compact(event for event in music.events() if isinstance(event, Note))


def test_the_operators_are_those_of_the_language():
    tune, chord = evaluate("L/4 C D"), evaluate("L/4 [Am]")
    for python, code in [
        (tune & tune + 2 | tune - 12, "$tune $tune + 2 | $tune - 12"),
        (tune * 2 / 4, "$tune * 2 / 4"),
        (tune**1 & tune**chord, "$tune ** 1 $tune ** $chord"),
        (chord * tune, "$chord * $tune"),
    ]:
        assert heard(python) == heard(evaluate(code, tune=tune, chord=chord)) != ""
    assert next(iter((tune * True).events())).pitch == 60 and (tune.duration, tune.length) == (2, Fraction(1, 2))
    with pytest.raises(TypeError):
        tune + tune


def test_values_and_functions_go_in():
    assert heard(evaluate("L/4; for $n in $steps { C + twice($n) }", steps=[1, 2], twice=lambda n: 2 * n)) == "62 64"


def test_saving_and_reading():
    save(evaluate("L/4 C E") * True, "tune.mkl", duration=2.5)
    assert heard(read(Path("tune.mkl"))) == "60 64 60+1/2"
    save(evaluate("C"), "log.txt", format="jsonl")
    assert json.loads(Path("log.txt").read_text())["pitch"] == 60


@pytest.mark.parametrize(
    ("work", "words"),
    [
        (lambda: evaluate("C (D"), "<code>:1:3: this `(` is never closed"),
        (lambda: evaluate("1 + 2"), "gives the number 3, and not music"),
        (lambda: list(evaluate("C; @py { 1 / 0 }").events()), "division by zero"),
        (lambda: read("missing.mkl"), "cannot read missing.mkl"),
        (lambda: save(evaluate("C") * True, "x.jsonl"), "never ends"),
        (lambda: save("C", "x.jsonl"), "music is needed"),
        (lambda: save(evaluate("C"), "no/x.jsonl"), "does not exist"),
        (lambda: save(evaluate("C"), "x.jsonl", gain=2), "no option --gain"),
        (lambda: musikla_core.play(evaluate("C"), "nowhere://"), "no output for nowhere://"),
        (lambda: evaluate("C") / 0, "above zero"),
    ],
)
def test_every_fault_is_a_musikla_error(work, words):
    with pytest.raises(MusiklaError) as caught:
        work()
    assert words in str(caught.value) and not list(Path().iterdir())


def test_warnings_are_python_warnings():
    with pytest.warns(UserWarning, match=":violin has no effect"):
        evaluate(":violin; C")


SUMS = Grammar(
    r"""
    start: sum
    ?sum: atom | sum "+" atom
    ?atom: NUMBER | "(" sum ")"
    NUMBER: /[0-9]+/
    %ignore /\s+/
    """,
    {"NUMBER": "a number"},
)


@pytest.mark.parametrize(
    ("text", "said", "hint"),
    [
        ("1 +\n + 2", "x:2:2: unexpected `+`", "`(` or a number should come here"),
        ("(1 + 2\n", "x:1:7: the program ends too soon", "`)` or `+` should come here"),
        ("", "x:1:1: the program ends too soon", "`(` or a number should come here"),
        ("1 − 2", "x:1:3: unexpected character − (minus sign, U+2212)", "type - instead"),
        ("(" * 200_000, "x:1:4001: this is nested too deeply", None),
    ],
    ids=range(5),
)
def test_another_language_gets_errors_in_our_form(text, said, hint):
    with pytest.raises(MusiklaError) as caught:
        SUMS.parse(Source("x", text))
    assert (str(caught.value), caught.value.hint) == (said, hint)


def test_another_language_gets_our_depth():
    def down(depth, limit):
        return depth if depth == limit else deeper(depth + 1, lambda: down(depth + 1, limit))

    assert down(0, 10_000) == 10_000
    with pytest.raises(MusiklaError, match="too deeply"):
        down(0, 10_001)


@pytest.mark.slow
def test_the_package_is_typed_for_its_users():
    write("use.py", 'import musikla_core as mk\nmusic: mk.Music = mk.evaluate("C") + 2\nmk.save(music, 3)\n')
    done = subprocess.run([sys.executable, "-m", "mypy", "--strict", "use.py"], capture_output=True, text=True)
    assert [line.split(":")[1] for line in done.stdout.splitlines() if ": error" in line] == ["3"], done.stdout


def test_no_name_becomes_public_by_accident():
    """What is added to this file has to be kept for good, once it is released."""
    assert surface.python_names() == Path(__file__).with_name("public_api.txt").read_text().splitlines()


def test_no_heavy_library_is_loaded_unless_it_is_used():
    script = """
        import sys
        from musikla_core.cli.app import dispatch
        dispatch(["-c", "C", "-o", "x.jsonl"])
        assert "typer" not in sys.modules and "importlib.metadata" not in sys.modules
        dispatch(["--help"])
        heavy = "numpy fluidsynth soundfile soxr mido rtmidi supriya_midi pynput Xlib chardet prompt_toolkit verovio pythonosc pygments rich lark"
        print("loaded:", *sorted(sys.modules.keys() & heavy.split()))
    """
    tables.__wrapped__()  # only the very first run needs lark, to build these
    done = subprocess.run([sys.executable, "-c", textwrap.dedent(script)], capture_output=True, text=True)
    assert done.stdout.splitlines()[-1] == "loaded:" and Path("x.jsonl").exists()
