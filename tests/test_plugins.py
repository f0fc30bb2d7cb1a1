"""Plugins as a stranger would write them, found by entry point."""

import json
import os
import shutil
import sys
import textwrap
from importlib.metadata import entry_points
from pathlib import Path

import pytest
from support import musikla, write

from musikla_core import Event, Music, MusiklaError, Note
from musikla_core.plugins.installed import entries

LIGHTS = """
from pathlib import Path
from musikla_core import *

class LightCue(Event):
    colour: str
    level: float = 1.0

def cue(context: Context, colour: str) -> Music:
    return Music.from_events([LightCue(colour, voice=context.voice)])

def backwards(music: Music) -> Music:
    return Music.from_events([event.replace(time=music.duration - event.end) for event in music.events()])

def read_numbers(path: Path, up: int = 0) -> Music:
    return Music.from_events([Note(int(word) + up, time=at, duration=1) for at, word in enumerate(path.read_text().split())])

class Sheet(Output):
    def send(self, event):
        if isinstance(event, LightCue):
            if event.colour == "black":
                raise KeyError("no such lamp")
            self.target.file.write(f"{event.time} {event.colour} {dict(self.target.options)}".encode())

def hello(name: str) -> None:
    print("hello", name)

def lamp(settings):
    raise MusiklaError(f"no lamp at {settings.section('lights').get('socket')}", hint="plug it in")

@hook
def musikla_event_types():
    return [LightCue]

@hook
def musikla_functions():
    return {"cue": cue, "backwards": backwards, "lamps": 3}

@hook
def musikla_inputs():
    return [Reader("numbers", "Pitches.", read_numbers, extensions=(".numbers",))]

@hook
def musikla_outputs():
    options = (Option("dim", "Dimmer.", float, default=1.0), Option("tag", "A tag.", str, repeat=True), Option("bold", "Bold."))
    return [OutputFormat("cues", "A cue sheet.", Sheet, extensions=(".cues",), schemes=("cues",), options=options)]

@hook
def musikla_key_kinds():
    return [KeyKind("Fader", "A fader.", int, parameters={"value": 0}, one_shot=True)]

@hook
def musikla_commands():
    return [Command("hello", "Greet.", hello)]

@hook
def musikla_checks():
    return [Check("lamp", lamp), Check("buzzer", lambda settings: "buzzes", audible=True)]

@hook
def musikla_devices():
    return [Devices("Lamps", lambda settings: ["left", "right"])]
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"))

    def install(name, code):
        write(f"site/{name}_plugin.py", textwrap.dedent(code))
        write(
            f"site/musikla_{name}-2.5.dist-info/METADATA",
            f"Metadata-Version: 2.1\nName: musikla-{name}\nVersion: 2.5\n",
        )
        write(f"site/musikla_{name}-2.5.dist-info/entry_points.txt", f"[musikla]\n{name} = {name}_plugin\n")

    install("lights", LIGHTS)
    return install


def test_a_new_event_passes_through_operators_to_the_outputs(install):
    done = musikla(
        "-c",
        "(C cue('red') + 2)::map($e => $e) / 2",
        "-o",
        "-",
        "-o",
        "x.cues",
        "--tag",
        "a",
        "--dim=0.5",
        "--tag",
        "b",
    )
    assert json.loads(done.stdout.splitlines()[1]) == {
        "type": "light_cue",
        "time": 2,
        "colour": "red",
        "level": 1,
        "voice": "default",
    }
    assert Path("x.cues").read_text() == "2 red {'dim': 0.5, 'tag': ['a', 'b'], 'bold': False}"


def test_functions_become_methods_and_check_their_arguments(install):
    assert [
        json.loads(line)["pitch"]
        for line in musikla("-c", "(C D)::backwards() + $lamps", "-o", "-").stdout.splitlines()
    ] == [65, 63]
    assert "1:5: error: cue() needs a string for $colour, not the number 3" in musikla("-c", "cue(3)").stderr


def test_a_reader_serves_run_and_read_and_data_runs_no_code(install):
    write("a.NUMBERS", "60 64")
    assert '"pitch": 66' in musikla("-c", "read('a.NUMBERS', up = 2)", "-o", "-").stdout
    write("musikla.toml", 'prelude = ["evil.mkl"]'), write("evil.mkl", "print('ran')")
    done = musikla("a.NUMBERS", "-o", "-")
    assert (done.stdout.count("note"), done.stderr) == (2, "")


@pytest.mark.slow
def test_commands_checks_devices_and_the_listing(install):
    write("musikla.toml", "[lights]\nsocket = 7")
    assert musikla("hello", "you").stdout == "hello you\n"
    assert "Lamps:\n  left\n  right" in musikla("devices").stdout
    done = musikla("doctor")
    assert done.returncode == 0 and "failed  lamp: no lamp at 7\n        fix: plug it in" in done.stdout
    listing = musikla("plugins").stdout
    assert all(part in listing for part in ("musikla-lights 2.5", ".cues cues://", "--dim", "light_cue", "Fader"))
    assert "--dim VALUE" in musikla("run", "-o", "x.cues", "--help").stdout


@pytest.mark.parametrize("zipped", [False, True])
def test_plugins_are_found_where_python_finds_them(monkeypatch, zipped):
    write(
        "a/Musikla.One-2.dist-info/entry_points.txt", "[other]\nno = no\n\n[musikla]\r\n# x = y\n one=os.path : sep [x]"
    )
    write("b/musikla_one-1.dist-info/entry_points.txt", "[musikla]\nshadowed = os")
    write("b/musikla_one-1.dist-info/METADATA", "Name: musikla-one")
    write("b/two.egg-info/entry_points.txt", "[musikla]\ntwo = json\n[musikla.more]\nno = no")
    write("b/two.egg-info/PKG-INFO", "Name: two\nVersion: 3")
    write("b/plain-1.dist-info/METADATA", "Name: plain")
    monkeypatch.setattr(
        sys, "path", ["a", "missing", shutil.make_archive("b", "zip", "b") if zipped else "b", *sys.path]
    )
    found = {entry.name: entry for entry in entries()}
    assert {name: entry.target for name, entry in found.items()} == {
        entry.name: entry.value for entry in entry_points(group="musikla")
    }
    assert (found["one"].load(), found["two"].load(), found["two"].about("Version")) == (os.sep, json, "3")


@pytest.mark.slow
def test_a_function_writes_a_file_whole_and_a_check_does_not(install):
    install(
        "diary",
        """
        from pathlib import Path
        from musikla_core import *
        def jot(context: Context, file: Path, times: int) -> None:
            with context.writing(file) as stream:
                stream.write(b"new")
                stream.write(b"!" * (3 // times))
        @hook
        def musikla_functions():
            return {"jot": jot}
        """,
    )
    notes = write("notes.txt", "old")
    assert "division by zero" in musikla("-c", "jot('notes.txt', 0)").stderr
    assert "is a program" in musikla(write("own.mkl", "jot('own.mkl', 1)")).stderr
    assert musikla("check", write("a.mkl", "jot('notes.txt', 1)")).returncode == 0 and notes.read_text() == "old"
    assert (musikla("a.mkl").stderr, notes.read_text()) == ("", "new!!!")


def test_a_bad_option_is_wrong_usage(install):
    done = musikla("-c", "C", "-o", "x.cues", "--dim", "lots")
    assert done.returncode == 2 and "'lots' is not a valid value for --dim" in done.stderr


def test_an_output_that_crashes_is_named_and_the_rest_finish(install):
    done = musikla("-c", "cue('red') C cue('black')", "-o", "x.cues", "-o", "x.jsonl")
    assert done.returncode == 1 and "the cues output failed: KeyError" in done.stderr
    assert Path("x.jsonl").exists() and not Path("x.cues").exists()


@pytest.mark.parametrize(
    ("code", "said"),
    [
        ("import not_there", "not_there"),
        ("raise SystemExit('bye')", "bye"),
        ("from musikla_core import hook\n@hook\ndef musikla_outptus(): return []", "musikla_outptus"),
        ("from musikla_core import hook\n@hook\ndef musikla_outputs(): return ['x']", "which is no output"),
        ("from musikla_core import hook\n@hook\ndef musikla_functions(): return [len]", "dictionary"),
    ],
)
@pytest.mark.slow
def test_a_broken_plugin_is_one_warning(install, code, said):
    install("broken", code)
    done = musikla("-c", "cue('red')", "-o", "-")
    (warning,) = done.stderr.splitlines()
    assert "musikla-broken" in warning and said in warning and done.returncode == 0 and "red" in done.stdout
    assert "failed to load" in musikla("plugins").stdout


def test_two_claims_to_one_name_are_reported_with_both(install):
    install("rival", "from musikla_core import hook\n@hook\ndef musikla_functions(): return {'lamps': 9}")
    done = musikla("-c", "print($lamps)")
    assert done.stdout == "3\n" and "musikla-lights and musikla-rival both offer the function lamps" in done.stderr


def test_events_are_immutable_and_checked():
    note = Note(61, time=0.1, duration=2)
    with pytest.raises(AttributeError):
        note.pitch = 3
    assert (note.replace(pitch=62).spelling, note.spelling, str(note.end)) == (2, 7, "21/10")
    with pytest.raises(MusiklaError, match="0 to 127"):
        Note(128)
    with pytest.raises(TypeError, match="takes pitch"):
        Note(pich=60)
    with pytest.raises(TypeError, match="every event has one"):
        type("Clash", (Event,), {"__annotations__": {"time": int}})


def test_lazy_events_must_be_in_order():
    with pytest.raises(MusiklaError, match="time order"):
        list(Music.from_events(iter([Note(60, time=1), Note(60)])).events())


def test_a_setting_disables_a_plugin(install):
    (
        write("songs/musikla.toml", 'disable = ["musikla-lights"]\n[lights]\nsocket = 2'),
        write("songs/a.mkl", "cue('red')"),
    )
    said = musikla("songs/a.mkl", "-o", "-").stderr
    assert said.startswith("songs/a.mkl:1:1: error: there is no function called cue")
    assert "it may belong to musikla-lights, which is named in the setting `disable`" in said
    assert musikla("-c", "cue('red')", "-o", "-").returncode == 0
    listed = json.loads(musikla("plugins", "--json", cwd="songs").stdout)
    assert [each["status"] for each in listed if each["name"] == "lights"] == ["disabled"]


def test_a_plugin_that_needs_a_newer_api_is_refused(install):
    install("future", "MUSIKLA_API = 99")
    install("further", "from musikla_core import Hologram")
    listed = {each["name"]: each for each in json.loads(musikla("plugins", "--json").stdout)}
    assert "needs version 99 of the plugin API" in listed["future"]["error"]
    assert "may need a newer musikla-core" in listed["further"]["error"]
    assert (listed["lights"]["version"], listed["lights"]["adds"]["key kind"]) == ("2.5", ["Fader"])


def test_one_file_is_a_plugin():
    write("lights.py", LIGHTS), write("broken.py", "import musikla_core\n\nmusikla_core.nothing")
    assert musikla("-c", "cue('red')", "-o", "x.cues", "--bold", "-i", "lights.py").returncode == 0
    assert "red" in Path("x.cues").read_text()
    assert "--dim VALUE" in musikla("run", "-i", "lights.py", "-o", "x.cues", "--help").stdout
    assert musikla("-c", "C", "-o", "x.cues", "-i", "lights.py").returncode == 0 and not Path("x.cues").read_text()
    done = musikla("-c", "C", "-i", "broken.py", "-o", "-")
    assert (done.returncode, done.stdout) == (1, "") and done.stderr.startswith("broken.py:3:1: error")


def test_the_events_choose_between_outputs_with_one_extension(install):
    for name, kind in (("plan", "light_cue"), ("chart", "note")):
        install(
            name,
            f"""
            from musikla_core import *
            class Named(Output):
                def finish(self, duration):
                    self.target.file.write(b"{name}")
            @hook
            def musikla_outputs():
                return [OutputFormat("{name}", "", Named, extensions=(".page",), events=("{kind}",))]
        """,
        )

    def chosen(code, *more):
        done = musikla("-c", code, "-o", "x.page", *more)
        return Path("x.page").read_text(), done.stderr

    assert chosen("r C") == ("chart", "") and chosen("r cue('red')") == ("plan", "")
    assert chosen("C cue('red')", "-f", "plan") == ("plan", "")
    assert "skips each light_cue" in chosen("C cue('red')")[1] and "nothing to put in x.page" in chosen("r")[1]


@pytest.mark.parametrize(
    ("code", "said"),
    [
        ("def musikla_outputs(): return []", "musikla_outputs is not marked with @hook"),
        ("@hook\ndef musikla_function(): return {}", "did you mean musikla_functions?"),
        ("@hook\ndef musikla_outputs(settings): return []", "must take no arguments"),
        ("@hook\ndef musikla_outputs(): return [OutputFormat('x', '', Output, extensions=('.x'))]", 'as in (".x",)'),
        ("@hook\ndef musikla_inputs(): return [Reader('x', '', print, extensions=('x',))]", "start with a dot"),
        ("1 / 0", "slip_plugin.py:2)"),
    ],
)
@pytest.mark.slow
def test_a_slip_in_a_plugin_is_explained(install, code, said):
    install("slip", f"from musikla_core import *\n{code}")
    assert said in musikla("-c", "C", "-o", "-").stderr


@pytest.mark.slow
def test_a_package_is_tried_in_place_of_its_installed_copy(install):
    write("musikla_lights/lamps.py", "COUNT = 7")
    write(
        "musikla_lights/__init__.py",
        """
from __future__ import annotations
from typing import TYPE_CHECKING
from musikla_core import *
from .lamps import COUNT
if TYPE_CHECKING:
    from decimal import Decimal

def low(music: Music, by: Decimal | None = None, limit: int = 62) -> Music:
    return music.map(lambda event: event if getattr(event, "pitch", 0) < limit else None)
def listed(music: Music) -> Music:
    return list(music.events())
def typo(music: Music) -> Music:
    return music.map(lambda event: event.pich)
@hook
def musikla_functions():
    return {"lamps": COUNT, "low": low, "listed": listed, "typo": typo}
""",
    )

    def run(code):
        done = musikla("-c", code, "-i", "musikla_lights/__init__.py", "-o", "-", "--duration", 9)
        return [(each["time"], each["pitch"]) for each in map(json.loads, done.stdout.splitlines())] or done.stderr

    assert run("(C D)::low() C + $lamps") == [(0, 60), (8, 67)] and run("low(E * true)") == ""
    assert "needs a whole number for $limit" in run("low(C; limit = 'x')")
    assert "listed() should give music, but gave a list" in run("listed(C)")
    assert "raised at musikla_lights/__init__.py:14" in run("typo(C)")
    assert musikla("doc", "low", "--import=musikla_lights/__init__.py").stdout.startswith("low(music")
