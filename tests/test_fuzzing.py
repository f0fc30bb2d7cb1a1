"""Whatever is typed or stored, only our own errors come out."""

import re
from contextlib import suppress
from itertools import islice
from pathlib import Path

from hypothesis import example, given, settings
from hypothesis import strategies as st
from keys_support import Rig
from plugin_fixtures import examples
from support import music, write

from musikla_core import MusiklaError, Score
from musikla_core.cli import early, groups
from musikla_core.cli.options import OPTION_SIZES, read_plainly
from musikla_core.cli.report import render
from musikla_core.controls.takes import read_take
from musikla_core.interpreter import load_plugins
from musikla_core.settings import load_settings
from musikla_core.stdlib import MODULES

ROUNDS = settings(max_examples=examples(300))
PYTHON_ERROR = re.compile(r"^\w+(Error|Exception|Iteration)\b")


def scrambled(*pieces):
    return st.lists(st.sampled_from(pieces) | st.text(max_size=2), max_size=14).map(
        lambda parts: "".join(parts).encode(errors="replace")
    )


@ROUNDS
@given(
    scrambled(
        "0", "125", "1e9", "9" * 30, ",", ";", "\t", '"', "\n", "press", "release", "a", "PianoKey", "Wheel",
        "vel=", "{", "[", "'", "sep=", ",press,PianoKey,1,",
    )
)  # fmt: skip
def test_takes(data):
    with suppress(MusiklaError):
        read_take(write("take.csv", data), REGISTRY)


@ROUNDS
@given(
    st.sampled_from(["musikla.toml", "musikla.ini"]),
    scrambled(
        "[Musikla]\n", "[DEFAULT]\n", "[", "]", "\n", " = ", '"', "'", "1", "true", "{", "}", "~no-such-user/",
        "\\u0000", "path = ", "output = ", "disable = ", "compat = ", "soundfont = ", "[[midi]]\n",
    ),
)  # fmt: skip
def test_settings(name, data):
    file = write(Path.home() / name if name.endswith(".ini") else name, data)
    with suppress(MusiklaError):
        load_settings(Path(), ["midi"], render)
    file.unlink()


@ROUNDS
@given(
    scrambled(
        "$buffers::set(", "1;", "$buffers = @{};", ")", "(", "C", " ", ":violin", "cc(1, 2)", "|", "*", "/", "0",
        '"x"', "title(", "-", "T0", "r", "\n",
    )
)  # fmt: skip
def test_saved_buffers(data):
    write("buffers.mkl", data)
    rig = Rig()
    rig.play("keyboard\\bufpad()", "f7@0")
    assert not any(PYTHON_ERROR.match(error.message) for error in rig.errors)


WORDS = "-o -o -f -v -i -c -- - = --output= -ox.mid x.jsonl x.mid x.svg x.wav ~no-such-user.mid midi:// a:// jsonl --gain --gain=x nan --voice :: a:99 --seed --duration 1"


@ROUNDS
@given(st.lists(st.sampled_from(WORDS.split()) | st.text(st.characters(min_codepoint=1), max_size=3), max_size=7))
def test_the_command_line(words):
    early.program_folder(early.plugin_files(words)[1])
    with suppress(MusiklaError):
        read_plainly(groups.split(words, OPTION_SIZES, INSTALLED).words)


INSTALLED = load_plugins(print)
REGISTRY = Rig().state.registry
# These run Python, or write files.
FUNCTIONS = sorted(
    name
    for module in MODULES
    for name, value in module.NAMES.items()
    if callable(value) and not re.match(r"py|save|keyboard\\(rec|save)|print|debug|help", name)
)
ATOMS = st.sampled_from([
    "C", "r", "()", "r0", "C0", "[Am]", "c'''", "0", "1", "3", "(-1)", "(1/3)", "2.5", "99999999999", "true", "none", "''",
    "'x'", "'major'", "'I'", "@[]", "@[1]", "@{}", "$violin", "Grid(1)", "cc(1,1)", "(C*true)", "(0..3)", "($x=>$x)",
    "(C D | E3)", "(T90 S6/8 C)",
])  # fmt: skip


def larger(inner):
    calls = st.builds(
        lambda name, arguments: f"{name}({'; '.join(arguments)})",
        st.sampled_from(FUNCTIONS),
        st.lists(inner, max_size=3),
    )
    return calls | st.builds(
        "({}{}{})".format, inner, st.sampled_from([" + ", " * ", " ** ", " / ", " | ", " ", " - ", " == "]), inner
    )


@ROUNDS
@given(larger(st.recursive(ATOMS, larger, max_leaves=3)))
@example("dict(C)")
def test_programs(code):
    try:
        events = list(islice(music(code).events(), 50))
        Score.from_events(events)
    except MusiklaError as error:
        assert not PYTHON_ERROR.match(error.message), error.message
        render(error)
