"""Compiling, the cache, and Faust's interpreter."""

import os
import subprocess
import sys

import numpy as np
import pytest
from musikla_audio import Setup
from musikla_faust import cache, compiler, instances, libfaust, loading, plugin
from musikla_faust.sources import BUILT_IN
from musikla_faust.synthesizers import Synthesizers

from musikla_core import Settings

PIECE = "gain(:sine A/8; -6)"


@pytest.fixture
def compilations(forget, monkeypatch, tmp_path):
    """The names of the files that are compiled, starting from an empty cache."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    names, run = [], compiler._run_compiler
    monkeypatch.setattr(compiler, "_run_compiler", lambda files, *more: names.append(files.name) or run(files, *more))
    return names


def test_the_entry_point_loads_neither_numpy_nor_faust():
    code = "import sys, musikla_faust.plugin; print({'numpy', 'cyfaust', 'musikla_faust.libfaust'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_a_second_run_compiles_nothing(play, compilations, forget):
    first = play(PIECE)
    forget()
    assert np.array_equal(play(PIECE).sides, first.sides) and compilations == ["sine.dsp", "gain.dsp"]


DAMAGE = {
    "emptied": lambda file: file.write_bytes(b""),
    "cut short": lambda file: file.write_bytes(file.read_bytes()[:-100]),
    "altered": lambda file: file.write_bytes(file.read_bytes().replace(b'"outputs": 1', b'"outputs": 2')),
    "open to other users": lambda file: file.chmod(0o666),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_cache_is_rebuilt(play, compilations, forget, damage):
    first = play(":sine A/8")
    (entry,) = cache.folder().iterdir()
    DAMAGE[damage](entry)
    for _ in range(2):
        forget()
        assert np.array_equal(play(":sine A/8").sides, first.sides) and len(compilations) == 2


def test_a_cache_that_cannot_be_written_is_done_without(play, compilations, tmp_path):
    (tmp_path / "cache").write_text("a file in the folder's place")
    assert play(":sine A/8 A/8").peak > 0.01 and compilations == ["sine.dsp"]


def test_the_cache_keeps_the_entries_that_were_used_last(compilations, monkeypatch):
    monkeypatch.setattr(cache, "MOST_ENTRIES", 2)
    for age, key in enumerate("ab"):
        cache.write(key, b"code")
        os.utime(cache.folder() / key, (age, age))
    assert cache.read("a") == b"code"
    cache.write("c", b"code")
    assert sorted(entry.name for entry in cache.folder().iterdir()) == ["a", "c"]


@pytest.mark.skipif(not libfaust.has_llvm(), reason="the interpreter's code suits any processor")
def test_code_for_another_processor_is_not_used(play, compilations, forget, monkeypatch):
    play(":sine A/8")
    monkeypatch.setattr(libfaust.backend(True), "target", "another")
    forget()
    assert compiler.already_compiled(loading.Sources(BUILT_IN / "sine.dsp").digest) is None


def test_an_instance_that_is_used_again_remembers_nothing(play):
    plain = "room(echo(:pluck C/4; 1/8))"
    first = play(plain)
    play("room(echo(sound(:pluck G/4; damping = 1, cutoff = 200); 1/3, 0.8); 1, 1)", rate=8000)
    assert np.array_equal(play(plain).sides, first.sides)


def test_only_a_live_mixer_compiles_ahead(monkeypatch):
    calls = []
    monkeypatch.setattr(loading, "_compile_the_rest_soon", lambda: calls.append("ahead"))
    for is_live in (False, True):
        loading.built_in("gain", Setup(rate=44100, settings=Settings(), warn=pytest.fail, is_live=is_live))
        assert calls == ["ahead"] * is_live


def test_with_keys_what_is_compiled_is_loaded_before_the_first_press(play, compilations, forget):
    play(PIECE)
    forget()
    Synthesizers(Setup(rate=44100, settings=Settings(), warn=pytest.fail, is_live=True)).expect_keys()
    assert len(instances._factories) == len(compilations) == 2


def test_doctor_tries_a_note():
    (check,) = plugin.musikla_checks()
    assert check.run(Settings()).startswith("Faust 2.")


@pytest.mark.slow
def test_after_compiling_ahead_no_built_in_needs_the_compiler(forget, monkeypatch):
    loading.compile_built_ins()
    forget()
    monkeypatch.setattr(compiler, "_run_compiler", None)
    assert all(loading._built_in(file.stem) for file in BUILT_IN.glob("*.dsp"))


def test_the_compiler_ends_and_cleans_up_when_its_parent_does(tmp_path):
    (folder := tmp_path / "work").mkdir()
    request = {"files": {"a.dsp": "process = seq(i, 30000, sin : +(i) ~ _);"}, "options": [], "is_llvm": False}
    line = compiler.json.dumps(request | {"folder": str(folder), "in_background": True}) + "\n"
    done = subprocess.run([sys.executable, "-c", compiler._START, *sys.path], input=line.encode(), capture_output=True)
    assert done.returncode and not done.stdout and not folder.exists()


@pytest.mark.slow
@pytest.mark.parametrize("code", [":saw A/4", ":supersaw A/4", "room(echo(:pluck A/4; 1/8); 0.1)", "drive(:acid A,/4)", ':drum_machine drum("snare") drum("hat")'])  # fmt: skip
def test_the_interpreter_sounds_the_same(play, code, request):
    compiled = play(code)
    request.getfixturevalue("interpreter")
    interpreted = play(code)
    assert not any(program.is_llvm for program in compiler._programs.values())
    assert abs(interpreted.between(0, 0.24) - compiled.between(0, 0.24)).max() < 1e-3
