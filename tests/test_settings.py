"""Settings files, and text files as people save them."""

import codecs
from pathlib import Path

import pytest
from support import musikla, write

from musikla_core import MusiklaError
from musikla_core.settings import load_settings
from musikla_core.text import read_source


def load(warnings=None):
    return load_settings(Path("song"), ["fluidsynth"], (warnings if warnings is not None else []).append)


def test_stronger_files_win_key_by_key(own_home):
    write(
        own_home / "musikla.ini",
        "[Musikla]\nsoundfont = a.sf2\nmidi_input = Old Piano\noutput = -o alsa --gain 1\npath = lib : /opt/tunes\n"
        "[FluidSynth.Settings]\naudio.periods = 2\nsynth.gain = 0.1\n",
    )
    write(
        own_home / ".config/musikla/musikla.toml", 'soundfont = "b.sf2"\ncompat = true\n[fluidsynth]\nsynth.gain = 0.5'
    )
    write("song/musikla.toml", 'soundfont = "c.sf2"\nprelude = ["~/p.mkl"]')
    found = load()
    assert (found.soundfont, found.midi_input, found.compat) == (Path("song/c.sf2"), "Old Piano", True)
    assert (found.path, found.prelude) == ((own_home / "lib", Path("/opt/tunes")), (own_home / "p.mkl",))
    assert found.output == ("-o", "alsa", "--gain", "1")
    assert found.section("fluidsynth") == {"audio.periods": "2", "synth.gain": 0.5}


def test_unknown_keys_are_pointed_out():
    write("song/musikla.toml", 'compat = true\nsoundfnt = "x"\n[fluidsinth]\na = 1')
    warnings = []
    assert load(warnings).compat
    assert [(each.place.line, each.hint) for each in warnings] == [
        (2, "did you mean soundfont?"),
        (3, "did you mean fluidsynth?"),
    ]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("song/musikla.toml", "\ncompat = maybe"),
        ("song/musikla.toml", "\ncompat = 3"),
        ("song/musikla.toml", "\npath = 3"),
        ("song/musikla.toml", "\noutput = '-o \"x'"),
        ("~/musikla.ini", "[Musikla]\nsoundfont"),
        ("~/musikla.ini", "\nsoundfont = a.sf2"),
    ],
)
def test_a_bad_setting_has_its_line(name, text):
    write(Path(name).expanduser(), text)
    with pytest.raises(MusiklaError) as caught:
        load()
    assert caught.value.place.line == 2


@pytest.mark.parametrize("name", ["song/musikla.toml", "~/musikla.ini"])
def test_a_curly_quote_is_named(name):
    write(Path(name).expanduser(), "[Musikla] # Bach’s\nsoundfont = “a.sf2”")
    with pytest.raises(MusiklaError, match=r"2:13: .*left double quotation mark") as caught:
        load()
    assert caught.value.hint == 'type " instead'


def test_settings_choose_the_output_and_flags_win():
    write("song/a.mkl", "C"), write("song/musikla.toml", 'output = "-"\ncompat = true')
    assert '"pitch": 48' in musikla("song/a.mkl").stdout
    assert musikla("song/a.mkl", "-o", "x.jsonl").stdout == ""


TEXT = "# Café\n$é = C;\n$é\n"


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        TEXT.encode("utf-16-le"),
        TEXT.encode("cp1252"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
    ],
)
def test_text_reads_the_same_however_it_was_saved(data):
    assert read_source(write("a.mkl", data)).text == TEXT


def test_odd_spaces_and_names():
    assert musikla(write("my sóng/A.MKL", "C\u00a0D\tE"), "-o", "-").stdout.count("note") == 3


def test_no_break_spaces_in_python_are_spaces_except_in_strings():
    code = 'print(@py {~ord("~")~}, one())\n@python\n# it\'s one\n@export()\ndef~one():\n~~return~1'
    assert musikla("-c", code.replace("~", "\xa0"), "-o", "x.jsonl").stdout == "160 1\n"


def test_a_binary_file_is_refused():
    with pytest.raises(MusiklaError, match="not a text file"):
        read_source(write("a.mkl", bytes(range(256))))


def test_one_pasted_byte_does_not_spoil_the_rest():
    assert read_source(write("a.mkl", "é ".encode() + "é".encode("cp1252"))).text == "é é"


def test_an_ini_value_may_have_quotes_and_a_comment(own_home):
    write(own_home / "musikla.ini", '[Musikla]\ncompat = "true" ; as it was\nmidi_input = Piano#2  # the big one')
    found = load_settings(None, [], pytest.fail)
    assert (found.compat, found.midi_input) == (True, "Piano#2")
