"""synth() and effect(), and the examples in the docstrings."""

import re
import subprocess
from pathlib import Path

import pytest
from live_support import Watched
from musikla_audio import Setup
from musikla_faust import compiler
from musikla_faust.effects import EFFECT_TYPES
from musikla_faust.plugin import musikla_functions

from musikla_core import MusiklaError, Settings, testing

GLASS = """import("stdfaust.lib"); // é
freq = hslider("freq", 440, 20, 500, 1);
octave = hslider("v:tone/upper octave[style:knob]", 0, 0, 1, 0.01);
process = (os.osc(freq) + octave * os.osc(2 * freq)) * hslider("gain", 1, 0, 1, 0.01) * en.asr(0.01, 1, 0.1, button("gate"));
"""
HALF = 'process = *(hslider("level", 0.5, 0.1, 1, 0.01));'


def write(name, text, encoding="utf-8"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_bytes(text.encode(encoding))


def error_of(code):
    with pytest.raises(MusiklaError) as caught:
        testing.run(code)
    return caught.value


@pytest.mark.parametrize("function", [each for each in musikla_functions().values() if callable(each)])
def test_the_example_in_each_docstring_sounds(play, function):
    write("glass.dsp", GLASS), write("tremolo.dsp", HALF.replace("level", "speed").replace(" 1,", " 9,"))
    (example,) = re.findall(">>> (.*)", function.__doc__)
    sound = play(example)
    assert sound.peak > 0.01 and not sound.warnings


def test_a_synth_is_a_voice_with_the_files_controls(play):
    write("glass.dsp", GLASS)
    start = '$g = synth("glass.dsp"); :g '
    assert testing.run(start + "C").notes[0].voice.name == "glass"
    plain, soft, upper = (play(start + notes) for notes in ("a", "V64 a", "sound(a; upper_octave = 0.5, uper = 1)"))
    assert abs(plain.cents_from(880)) < 1 and plain.seconds < 1.3
    assert [plain.level(0.1, 0.9), soft.level(0.1, 0.9)] == pytest.approx([-27.1, -39], abs=0.2)
    assert upper.level_at(880) - upper.level_at(1760) == pytest.approx(6, abs=0.1)
    assert upper.warnings == ["glass.dsp has no sound parameter uper"]


def test_a_stereo_synth_with_no_gain_still_follows_velocity(play):
    write("sides.dsp", 'process = button("gate") <: _, *(0.5);')
    assert play('$s = synth("sides.dsp"); :s V64 C').sides[:, 100] == pytest.approx([0.01587, 0.00794], abs=1e-4)


@pytest.mark.parametrize(("text", "levels"), [(HALF, [0.5, 0]), ("process = _ <: _, *(2);", [0.5, 1]), ("process = -;", [1, 1]), ("process(l, r) = r, l;", [0, 1])])  # fmt: skip
def test_an_effect_has_one_or_two_inputs_and_outputs(play, text, levels):
    write("mine.dsp", text)
    left = "sound(:sine A; pan = -1)"
    assert abs(play(f'effect({left}; "mine.dsp")').sides).max(axis=1) / play(left).peak == pytest.approx(levels, abs=1e-4)  # fmt: skip


def test_an_effects_control_follows_lists_and_signals(play):
    write("half.dsp", HALF)
    for value in ("@[0.1, 1]", 'wave(0.1, 1, 2, "square")'):
        sound = play(f'effect(:sine A A; "half.dsp", level = {value})')
        assert sound.level(1.3, 1.9) - sound.level(0.3, 0.9) == pytest.approx(20, abs=0.1)


def test_an_effects_own_delay_is_waited_for(play):
    write("late.dsp", "process = @(88200);")
    assert play('effect(:sine A/4; "late.dsp")').level(2.05, 2.2) > -31


@pytest.mark.parametrize(("values", "words", "hint"), [("levle = 1", "half.dsp has no control levle", "did you mean level?"), ("x = 1", "no control x", "it has level"), ("level = 2", "from 0.1 to 1, not 2", "wider range"), ("level = ramp(0.5, 3, 1)", "not 3", "wider range"), ('level = "x"', "must be a number", "")])  # fmt: skip
def test_a_wrong_control_is_an_error_at_the_call(values, words, hint):
    write("half.dsp", HALF)
    error = error_of(f'effect(C; "half.dsp", {values})')
    assert words in error.message and hint in (error.hint or "") and error.place.text.startswith("effect(")


FAULTS = [
    ("effect", "\nprocess = *(;\n", 2, "syntax error"),
    ("effect", "\n\na = b;\nprocess = *(a);", 3, "undefined symbol : b"),
    ("effect", 'import("stdfaust.lib");\na = os.oscc(1);\nprocess = *(a);', 2, "oscillators.lib has no oscc"),
    ("effect", '\nimport("none.lib");\nprocess = _;', 2, "unable to open file none.lib"),
    ("effect", "\nprocess = _, _, _ : +;", 2, "number of outputs"),
    ("effect", "", 1, "does not define process"),
    ("effect", "a = 1;", 1, "does not define process"),
    ("effect", "\nprocess = 1;", 2, "bad.dsp has 0 and 1"),
    ("effect", 'process = 0, 0 : soundfile("a", 1) : !, !, _;', 1, "soundfile() is not supported"),
    ("synth", "process = _;", 1, "a synth has no inputs"),
    ("synth", "process = 1;", 1, "gate"),
]


@pytest.mark.parametrize(("function", "text", "line", "words"), FAULTS)
def test_a_fault_names_the_file_and_line(function, text, line, words, capfd):
    write("bad.dsp", text)
    error = error_of('effect(C; "bad.dsp")' if function == "effect" else 'synth("bad.dsp")')
    assert words in error.message and error.hint
    assert (Path(error.place.source.name).name, error.place.line) == ("bad.dsp", line)
    assert capfd.readouterr() == ("", "")


def test_imports_are_found_beside_the_importer_and_are_part_of_the_patch(play):
    write("fx/my échø.dsp", '// import("gone.lib");\nimport("../parts/a.lib"); process = *(level);')
    write("parts/a.lib", 'level = library("b.lib").level;', "utf-16")
    code, levels = 'effect(:sine A; "fx/my échø.dsp")', []
    for level in (1, 0.1):
        write("parts/b.lib", f"level = {level};")
        levels.append(play(code).level(0, 1))
    assert levels[0] - levels[1] == pytest.approx(20, abs=0.01)
    write("parts/b.lib", "\n\nlevel = ;")
    assert str(error_of(code).place).endswith("b.lib:3:1")


@pytest.mark.parametrize(("encoding", "end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-8", "\r")])
def test_any_encoding_and_line_end_will_do(encoding, end):
    write("glass.dsp", GLASS)
    plain = testing.run('$g = synth("glass.dsp"); :g C').notes[0].voice.patch
    write("glass.dsp", GLASS.replace("\n", end), encoding)
    assert testing.run('$g = synth("glass.dsp"); :g C').notes[0].voice.patch == plain


def test_a_file_that_is_broken_later_plays_as_it_was(forget):
    write("half.dsp", HALF)
    (effect,) = testing.run('effect(C; "half.dsp")').notes[0].effects
    write("half.dsp", "process = (")
    forget()
    EFFECT_TYPES["effect"].open(Setup(rate=44100, settings=Settings(), warn=pytest.fail), dict(effect.arguments)).close()  # fmt: skip


@pytest.mark.parametrize("text", ["process = + ~ *(1.01);", "process = _ - 1 : sqrt;"])
def test_an_effect_that_runs_away_is_muted_and_the_rest_plays(play, text):
    write("wild.dsp", text)
    sound = play('effect(:saw C; "wild.dsp") | :sine A')
    assert len(sound.warnings) == 1 and "wild.dsp" in sound.warnings[0] and "muted" in sound.warnings[0]
    assert sound.peak < 0.1 and sound.level(0.5, 0.9) > -31


def test_a_compiler_that_crashes_or_hangs_is_reported(monkeypatch):
    write("slow.dsp", "process = *(0.123);")
    monkeypatch.setattr(compiler, "_START", "import os; os._exit(11)")
    assert "slow.dsp crashed Faust" in error_of('effect(C; "slow.dsp")').message
    monkeypatch.setattr(compiler, "_START", "import sys; sys.stdin.read()")
    monkeypatch.setattr(compiler, "TIME_LIMIT", 0.2)
    assert "did not finish compiling slow.dsp" in error_of('effect(C; "slow.dsp")').message


def test_a_compiler_that_dies_before_it_is_asked_is_reported(monkeypatch):
    class Ended(subprocess.Popen):
        def __enter__(self):
            self.wait()
            return self

    write("early.dsp", "process = *(0.321);")
    monkeypatch.setattr(compiler, "_START", "pass")
    monkeypatch.setattr(subprocess, "Popen", Ended)
    assert "early.dsp crashed Faust" in error_of('effect(C; "early.dsp")').message


@pytest.mark.slow
def test_watch_reloads_the_file_and_its_imports_and_outlives_a_fault():
    write("mine.dsp", 'import("mine.lib"); process = *(level);'), write("mine.lib", "level = 1;")
    with Watched('T600 L/4; print("loaded"); effect(C; "mine.dsp") * true') as run:
        run.until(60)
        write("mine.lib", "level = nonsense;")
        run.reported("undefined symbol : nonsense")
        write("mine.lib", "level = 0.5;"), write("mine.dsp", 'import("mine.lib");\nprocess = *(level) : ;')
        run.reported("mine.dsp:2")
