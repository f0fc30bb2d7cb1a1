"""Live sound, through real PulseAudio and JACK servers."""

import os
import re
import subprocess
import time
from contextlib import closing
from fractions import Fraction
from types import SimpleNamespace

import pytest
from musikla_fluidsynth.advice import device_fix, library_fix
from musikla_fluidsynth.events import Sample
from musikla_fluidsynth.speakers import Speakers
from pytest import approx

from musikla_core import Note, Settings

#: Roomy enough that a busy machine leaves no gaps.
BUFFERS = ["--audio-bufsize", "512", "--audio-bufcount", "8"]

# A sound server with no real-time rights drops out when the machine is busy.
pytestmark = pytest.mark.flaky(reruns=2)


def test_with_no_output_named_notes_and_samples_play_in_time(musikla, pulse, tones, beep, font, home):
    (home / "musikla.toml").write_text("[fluidsynth]\naudio.periods = 16")
    beep("s.ogg", 81, 0.4, 22050, sides=[0.9])
    font("more.sf2", {(0, 0): 12})
    code = 'L/10 C r/2 sample("s.ogg") r/2 (G | sample("s.ogg")) r/2 sfload("more.sf2") C'
    said = []
    heard = pulse.record(lambda: said.append(musikla("run", "-c", code, "--soundfont", tones).stderr))
    heard = heard.from_first_sound()
    onsets = heard.onsets(after=0.12)
    assert onsets == approx([0, 0.6, 1.2, 1.8], abs=0.1)
    assert [heard.steady_pitches(at + 0.05, at + 0.3) for at in onsets] == [[60], [81], [67, 81], [72]]
    assert said == [""]


@pytest.mark.parametrize("pulse", [["null", "second"]], indirect=True)
def test_a_device_can_be_listed_and_chosen(musikla, pulse, tones):
    listed = musikla("devices").stdout
    assert "-o pulseaudio: ready" in listed
    assert "--device second" in listed
    assert "-o jack: not available" in listed
    words = ["run", "-c", "A/8", "--soundfont", tones, "-o", "pulseaudio", *BUFFERS, "--gain", "1", "--device"]
    heard = pulse.record(lambda: musikla(*words, "second"), "second").from_first_sound()
    assert heard.steady_pitches(0.05, 0.3) == [69]
    assert 0.3 < heard.peak < 0.6
    assert "musikla devices" in musikla(*words, "third", status=1).stderr


def test_pulseaudio_gets_as_many_buffers_as_were_asked_for(musikla, pulse, until):
    def buffered():
        return max(map(int, re.findall(r"Buffer Latency: (\d+)", pulse.ask("list", "sink-inputs"))), default=0) / 1e6

    with musikla.start("run", "-c", "C8", "-o", "pulseaudio", "--audio-bufsize", "512", "--audio-bufcount", "32"):
        until(lambda: 0.15 < buffered() < 0.4, "a third of a second of sound to be buffered")


def test_a_held_key_ends_on_release_and_not_by_its_duration(pulse, tones, beep, home):
    beep("s.wav", seconds=20, sides=[0.9])
    target = SimpleNamespace(
        name="", options={"device": None, "audio-bufcount": 16}, settings=Settings(soundfont=tones), warn=pytest.fail
    )
    brief = Fraction(1, 100)
    short, twin, sample = (
        Note(60, duration=brief),
        Note(60, duration=brief),
        Sample(str(home / "s.wav"), duration=brief),
    )
    long = Note(67, duration=3600)

    def play():
        with closing(Speakers(target)) as speakers:
            for event in (sample, short, twin, long):
                speakers.send(event)
            for events in ([long, twin], [short, sample], []):
                time.sleep(0.7)
                for event in events:
                    speakers.release(event)

    heard = pulse.record(play).from_first_sound()
    assert [heard.steady_pitches(at, at + 0.2) for at in (0.25, 0.95, 1.75)] == [[60, 67, 81], [60, 81], []]


def test_jack_is_connected_and_in_tune_at_the_servers_own_rate(musikla, jack, tones, beep, hear, until):
    beep("s.wav", seconds=30, sides=[0.9])
    with musikla.start("run", "-c", 'A8 | sample("s.wav")', "--soundfont", tones, "-o", "jack") as process:
        until(lambda: "system:playback_2\n   musikla:right" in jack(), "the ports to be connected")
        subprocess.run(["jack_rec", "-f", "j.wav", "-d", "2", "musikla:left"], check=True, capture_output=True)
        process.terminate()
        assert (process.wait(20), process.stderr.read()) == (130, "")
    assert hear("j.wav").steady_pitches(1.5, 2) == [69, 81]


def test_a_device_that_goes_away_is_reported_and_a_file_is_still_written(musikla, pulse, tones, until, hear):
    with musikla.start("run", "-c", "C8 * 2", "--soundfont", tones, "-o", "speakers", "-o", "x.wav") as process:
        until(lambda: pulse.ask("list", "short", "sink-inputs"), "the sound to start")
        time.sleep(0.3)
        pulse.process.terminate()
        assert process.wait(30) == 1
        assert "the device stopped taking sound" in process.stderr.read()
    assert hear("x.wav").seconds == approx(64, abs=0.2)


@pytest.mark.parametrize(
    ("words", "message", "fix"),
    [
        ([], "there is no sound device", "-o song.wav"),
        (["-o", "alsa"], "cannot play through alsa", "aplay -l"),
        (["-o", "jack"], "cannot play through jack", "start the JACK server"),
        (["-o", "wasapi"], "has no wasapi driver", "choose from"),
    ],
)
def test_no_sound_device_gets_one_message_with_the_fix(musikla, words, message, fix):
    error, hint = musikla("run", "-c", "C", *words, status=1).stderr.splitlines()
    assert message in error
    assert fix in hint


@pytest.mark.parametrize("pulse", [["auto_null"]], indirect=True)
def test_pulseaudios_dummy_output_is_not_a_sound_device(musikla, pulse):
    assert "the dummy one" in musikla("run", "-c", "C", "-o", "pulseaudio", status=1).stderr


def test_doctor_passes_only_while_something_can_be_heard(musikla, pulse):
    assert "ok      speakers: pulseaudio" in musikla("doctor").stdout
    pulse.process.terminate()
    pulse.process.wait()
    report = musikla("doctor", status=1).stdout
    assert "ok      audio files: FluidSynth 2" in report
    assert "failed  speakers: there is no sound device" in report


def test_a_missing_library_gets_one_message_and_other_outputs_go_on(musikla, home, tones):
    (home / "sitecustomize.py").write_text("import ctypes.util\nctypes.util.find_library = lambda name: None\n")
    without = os.environ | {"PYTHONPATH": str(home), "HOMEBREW_PREFIX": ""}
    done = musikla("run", "-c", 'sfload("tones.sf2") C', "-o", "x.wav", "-o", "x.jsonl", status=1, env=without)
    assert done.stderr.splitlines() == [
        "musikla: error: the FluidSynth library, which makes the sound, is missing",
        f"hint: {library_fix()}",
    ]
    assert '"pitch": 60' in (home / "x.jsonl").read_text()


def test_the_fix_suits_the_system(monkeypatch):
    assert "brew install" in library_fix("darwin")
    assert "choco install" in library_fix("win32")
    assert "System Settings" in device_fix(None, "darwin")
    monkeypatch.setattr("platform.freedesktop_os_release", lambda: {"ID": "rocky", "ID_LIKE": "rhel fedora"})
    assert "dnf install" in library_fix("linux")
