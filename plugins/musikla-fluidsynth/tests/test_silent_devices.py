"""Devices that take sound and play none of it, and names of devices that are not there."""

from contextlib import closing, contextmanager
from ctypes import c_void_p, create_string_buffer

import numpy as np
import pytest
from musikla_audio import checks
from musikla_fluidsynth import plugin
from musikla_fluidsynth.configuration import Configuration
from musikla_fluidsynth.drivers import _check_device, connect

from musikla_core import MusiklaError, Settings


def check_speakers(**settings):
    return checks.check_speakers(Settings(sections={"fluidsynth": settings}, plugins=(plugin,)))


@pytest.fixture
def alsa(home):
    """Sets ALSA's default device."""
    return lambda device: (home / "alsa.conf").write_text(f"pcm.default {{ {device} }}")


def speakers(report):
    """The doctor's lines on the speakers."""
    lines = report.splitlines()
    start = next(at for at, line in enumerate(lines) if " speakers: " in line)
    end = next((at for at in range(start + 1, len(lines)) if lines[at][0] != " "), None)
    return "\n".join(lines[start:end])


@pytest.mark.parametrize(
    ("command", "message", "fix"),
    [
        ("set-sink-mute null 1", "the output null is muted", "pactl set-sink-mute null 0"),
        ("set-sink-volume null 0", "the volume of the output null is 0", "pactl set-sink-volume null 50%"),
    ],
)
def test_a_muted_sink_fails_the_doctor_through_either_driver(musikla, pulse, alsa, home, command, message, fix):
    pulse.ask(*command.split())
    alsa("type pulse")
    for driver in ("pulseaudio", "alsa"):
        (home / "musikla.toml").write_text(f"[fluidsynth]\naudio.driver = '{driver}'")
        said = speakers(musikla("doctor", status=1).stdout)
        assert said.startswith(f"failed  speakers: {message}\n")
        assert fix in said


@pytest.mark.parametrize("pulse", [["null", "second"]], indirect=True)
def test_only_the_sink_that_is_reached_counts(pulse):
    pulse.ask("set-sink-mute", "second", "1")
    pulse.ask("set-sink-volume", "null", "0", "50%")
    assert check_speakers() == "pulseaudio takes the sound"
    pulse.ask("load-module", "module-remap-sink", "sink_name=filter", "master=second")
    for device in ("second", "filter"):
        with pytest.raises(MusiklaError, match="second is muted"):
            check_speakers(**{"audio.pulseaudio.device": device})


def test_a_run_warns_of_a_muted_sink_and_goes_on(musikla, pulse):
    pulse.ask("set-sink-mute", "null", "1")
    assert musikla("run", "-c", "C/16").stderr.count("warning: nothing will be heard, as the output null is muted") == 1


def test_a_mute_that_the_server_remembers_for_this_program(musikla, pulse, until):
    pulse.ask("load-module", "module-stream-restore")
    with musikla.start("run", "-c", "C8"):
        until(lambda: pulse.ask("list", "short", "sink-inputs"), "the stream")
        pulse.ask("set-sink-input-mute", pulse.ask("list", "short", "sink-inputs").split()[0], "1")
    assert "this program is muted" in speakers(musikla("doctor", status=1).stdout)


@pytest.mark.parametrize("pulse", [["auto_null"]], indirect=True)
def test_the_dummy_output_is_named_with_or_without_alsa_in_front_of_it(musikla, pulse, alsa):
    assert "has only its dummy output" in speakers(musikla("doctor", status=1).stdout)
    alsa("type pulse")
    said = speakers(musikla("doctor", status=1).stdout)
    assert said.startswith("failed  speakers: the sound goes to the sound server's dummy output")
    assert "fell back to ALSA after pulseaudio" in said
    assert "fix: connect a sound device" in said


@pytest.mark.device
@pytest.mark.parametrize("device", ["type null", "type plug slave.pcm { type null }"])
def test_alsas_null_device_fails_the_doctor(musikla, alsa, device):
    alsa(device)
    said = speakers(musikla("doctor", status=1).stdout)
    assert said.startswith("failed  speakers: ALSA's device 'default' is the null device")
    assert "~/.asoundrc" in said


def test_a_fall_back_to_an_alsa_that_plays_is_mentioned_unless_it_was_chosen(musikla, pulse, alsa, home):
    alsa("type pulse")
    (home / "musikla.toml").write_text(f"[fluidsynth]\naudio.pulseaudio.server = 'unix:{home}/none'")
    ok, warning, fix = speakers(musikla("doctor").stdout).splitlines()
    assert ok == "ok      speakers: alsa takes the sound"
    assert warning.startswith("        warning: fell back to ALSA after pulseaudio (")
    assert 'audio.driver = "alsa"' in fix
    (home / "musikla.toml").write_text("[fluidsynth]\naudio.driver = 'alsa'")
    assert speakers(musikla("doctor").stdout) == ok


def test_without_pactl_the_doctor_says_what_it_could_not_check(pulse, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert "cannot be noticed without pactl" in check_speakers()


@contextmanager
def connected(settings, *choice, warn=pytest.fail):
    with (
        closing(Configuration(Settings(sections={"fluidsynth": settings}), {}, warn, {})) as configuration,
        closing(connect(configuration, lambda frames: np.zeros((2, frames), np.float32), *choice)),
    ):
        yield configuration


@pytest.fixture
def listed(monkeypatch):
    """Gives ALSA's driver a list of devices, as CoreAudio's and DirectSound's have."""
    real = Configuration._raw_choices
    names = [b"default", b"Built-in Output", b"Haut-parleurs (R\xe9altek)"]
    monkeypatch.setattr(
        Configuration, "_raw_choices", lambda self, key: names if key == "audio.alsa.device" else real(self, key)
    )


@pytest.mark.parametrize("driver", ["alsa", None])
def test_a_device_that_is_not_on_the_drivers_list_is_refused_with_the_nearest(listed, driver):
    with pytest.raises(MusiklaError, match="'Bilt-in Output'") as caught, connected({}, driver, "Bilt-in Output"):
        pass
    assert caught.value.hint.startswith("did you mean 'Built-in Output'?")


def test_a_device_in_the_settings_is_checked_too(listed):
    warnings = []
    settings = {"audio.alsa.device": "built-in"}
    with pytest.raises(MusiklaError), connected(settings, warn=lambda *warning: warnings.append(warning)):
        pass
    [(message, hint)] = warnings
    assert "it has no device 'built-in'" in message
    assert "'Built-in Output'" in hint


def test_a_device_reaches_the_driver_as_the_driver_spells_it(listed):
    with closing(Configuration(Settings(), {}, pytest.fail, {})) as configuration:
        configuration.chosen["audio.alsa.device"] = "haut-parleurs (réaltek)"
        _check_device(configuration, "alsa")
        name = create_string_buffer(64)
        configuration.fluid.fluid_settings_copystr(c_void_p(configuration.pointer), b"audio.alsa.device", name, 64)
    assert name.value == b"Haut-parleurs (R\xe9altek)"


def test_a_mistyped_sink_gets_the_nearest(pulse):
    with pytest.raises(MusiklaError) as caught, connected({}, "pulseaudio", "nul"):
        pass
    assert caught.value.hint.startswith("did you mean 'null'?")
