"""Finding the FluidSynth library, and its settings that need care."""

import shutil
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from musikla_fluidsynth.configuration import Configuration
from musikla_fluidsynth.library import library
from musikla_fluidsynth.locations import installed_libraries

from musikla_core import MusiklaError, Settings

pytestmark = pytest.mark.slow


@pytest.fixture
def copy_library(home, monkeypatch):
    """Copies the real library into a folder. The command can no longer find the system's own."""
    library(Settings())
    real = next(word for word in Path("/proc/self/maps").read_text().split() if "/libfluidsynth.so" in word)
    (home / "sitecustomize.py").write_text("import ctypes.util\nctypes.util.find_library = lambda name: None\n")
    monkeypatch.setenv("PYTHONPATH", str(home))
    monkeypatch.delenv("HOMEBREW_PREFIX", raising=False)

    def copy_library(folder):
        (home / folder).mkdir(parents=True, exist_ok=True)
        shutil.copy(real, home / folder / "libfluidsynth.so.3")

    return copy_library


@pytest.mark.parametrize("path", ["~/é/lib/libfluidsynth.so.3", "é"])
def test_the_setting_names_the_library_or_its_folder(copy_library, render, home, path):
    copy_library("é/lib")
    (home / "musikla.toml").write_text(f"[fluidsynth]\nlibrary = '{path}'")
    heard = render('sfload("tones.sf2") C')
    assert (heard.pitches(0.1, 0.9), heard.warnings) == ([60], "")


def test_homebrews_is_found_past_one_that_does_not_load(copy_library, render, home, monkeypatch):
    copy_library("brew/opt/fluid-synth/lib")
    (home / "brew/lib").mkdir()
    (home / "brew/lib/libfluidsynth.so.3").write_text("for another processor")
    monkeypatch.setenv("HOMEBREW_PREFIX", str(home / "brew"))
    assert render("C").pitches(0.1, 0.9) == [60]


@pytest.mark.parametrize(
    ("system", "variable", "file"),
    [
        ("darwin", "HOMEBREW_PREFIX", "lib/libfluidsynth.3.dylib"),
        ("win32", "CHOCOLATEYINSTALL", "lib/fluidsynth/tools/bin/libfluidsynth-3.dll"),
        ("win32", "CHOCOLATEYTOOLSLOCATION", "fluidsynth/bin/fluidsynth-3.dll"),
        ("win32", "CHOCOLATEYTOOLSLOCATION", "fluidsynth/fluidsynth-v2.5.6-win10-x64-cpp11/bin/libfluidsynth-3.dll"),
    ],
)
def test_where_other_systems_keep_it(home, monkeypatch, system, variable, file):
    (home / file).parent.mkdir(parents=True)
    (home / file).touch()
    monkeypatch.setenv(variable, str(home))
    assert str(home / file) in installed_libraries(system)


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("none.so", "none.so, which does not exist"),
        ("cache", "holds no FluidSynth library"),
        ("alsa.conf", "alsa.conf cannot be loaded"),
        (np.random.mtrand.__file__, "is not the library of"),
        (3, "must be a path, not 3"),
    ],
)
def test_a_wrong_path_is_an_error_even_with_a_library_on_the_system(path, message):
    with pytest.raises(MusiklaError, match=message) as caught:
        library(Settings(sections={"fluidsynth": {"library": path}}))
    assert "`library` under [fluidsynth]" in caught.value.hint


@pytest.mark.slow
def test_dynamic_sample_loading_is_ignored_with_a_warning(render, beep):
    beep("s.wav")
    code = 'sample("s.wav") I2 C'
    plain, dynamic = (render(code, "--setting", f"synth.dynamic-sample-loading={state}") for state in ("no", "yes"))
    assert dynamic.pitches(0.1, 0.9) == [81]
    assert np.array_equal(plain.frames, dynamic.frames)
    assert (plain.warnings, dynamic.warnings.count("synth.dynamic-sample-loading is ignored")) == ("", 1)


def test_a_misspelt_library_setting_gets_a_hint():
    hints = []
    settings = Settings(sections={"fluidsynth": {"libary": "x"}})
    with closing(Configuration(settings, {}, lambda _, hint: hints.append(hint), {})):
        assert hints == ["did you mean library?"]
