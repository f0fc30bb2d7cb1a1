"""Settings files."""

import sys
from pathlib import Path

import platformdirs
import pytest
from support import musikla, write

from musikla_core import MusiklaError
from musikla_core.settings import load_settings, user_folder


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


def test_an_ini_value_may_have_quotes_and_a_comment(own_home):
    write(own_home / "musikla.ini", '[Musikla]\ncompat = "true" ; as it was\nmidi_input = Piano#2  # the big one')
    found = load_settings(None, [], pytest.fail)
    assert (found.compat, found.midi_input) == (True, "Piano#2")


@pytest.mark.parametrize(
    ("text", "paths"),
    [
        (r"C:\music", [r"C:\music"]),
        ("C:/music", ["C:/music"]),
        (r"C:\music;d:/my tunes; lib", [r"C:\music", "d:/my tunes", "lib"]),
        (r"lib:C:/music:D:\more", ["lib", "C:/music", r"D:\more"]),
        ("a:/opt/tunes:b;c", ["a", "/opt/tunes", "b;c"]),
    ],
)
def test_a_path_is_not_split_at_its_drive(text, paths):
    write("song/musikla.toml", f"path = '{text}'"), Path("song/a").mkdir()
    assert load().path == tuple(Path("song", each) for each in paths)


@pytest.mark.parametrize("kind", ["config", "cache"])
@pytest.mark.parametrize("chosen", ["", "/elsewhere"])
def test_the_short_way_to_the_users_folders_agrees_with_platformdirs(kind, chosen, monkeypatch):
    monkeypatch.setenv(f"XDG_{kind.upper()}_HOME", chosen)
    assert user_folder(kind) == getattr(platformdirs, f"user_{kind}_path")("musikla")


def test_settings_in_the_first_releases_folder_are_still_read(own_home, monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(platformdirs.PlatformDirs, "user_config_path", own_home / "new")
    write(own_home / ".config/musikla/musikla.toml", 'compat = true\nkeys = "old"')
    write(own_home / "new/musikla.toml", 'keys = "new"')
    assert (load().compat, load().keys) == (True, "new")
