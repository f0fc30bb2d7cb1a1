"""Live sound, through real PulseAudio and JACK servers."""

import os
import re
import signal
import subprocess
from contextlib import closing
from fractions import Fraction
from types import SimpleNamespace

import pytest
from musikla_fluidsynth.advice import device_fix, library_fix
from musikla_fluidsynth.events import Sample
from musikla_fluidsynth.speakers import Speakers
from pytest import approx

from musikla_core import Note, Settings

#: Roomy enough that a busy machine leaves few gaps.
BUFFERS = ["--audio-bufsize", "512", "--audio-bufcount", "16"]


def test_with_no_output_named_notes_and_samples_play_in_order(musikla, pulse, tones, beep, font, home):
    (home / "musikla.toml").write_text("[fluidsynth]\naudio.periods = 32")
    beep("s.ogg", 81, 1, 22050, sides=[0.9])
    font("more.sf2", {(0, 0): 12})
    code = 'L/4 C sample("s.ogg") (G | sample("s.ogg")) sfload("more.sf2") C'
    with pulse.listening() as recording:
        assert musikla("run", "-c", code, "--soundfont", tones).stderr == ""
        recording.hears()
    assert recording.so_far().chords() == [[60], [81], [67, 81], [72]]


@pytest.mark.parametrize("pulse", [["null", "second"]], indirect=True)
def test_a_device_can_be_listed_and_chosen(musikla, pulse, tones):
    listed = musikla("devices").stdout
    assert "-o pulseaudio: ready" in listed
    assert "--device second" in listed
    assert "-o jack: not available" in listed
    words = ["run", "-c", "A8", "--soundfont", tones, "-o", "pulseaudio", *BUFFERS, "--gain", "1", "--device"]
    with pulse.listening("second") as recording, musikla.start(*words, "second"):
        recording.hears(69)
    assert 0.3 < recording.so_far().peak < 0.6
    assert "musikla devices" in musikla(*words, "third", status=1).stderr


def test_pulseaudio_gets_as_many_buffers_as_were_asked_for(musikla, pulse, until):
    def buffered():
        return max(map(int, re.findall(r"Buffer Latency: (\d+)", pulse.ask("list", "sink-inputs"))), default=0) / 1e6

    with musikla.start("run", "-c", "C8", "-o", "pulseaudio", "--audio-bufsize", "512", "--audio-bufcount", "32"):
        until(lambda: 0.15 < buffered() < 0.4, "a third of a second of sound to be buffered")


def test_a_held_key_ends_on_release_and_not_by_its_duration(pulse, tones, beep, home):
    beep("s.wav", seconds=60, sides=[0.9])
    target = SimpleNamespace(
        name="", options={"device": None, "audio-bufcount": 32}, settings=Settings(soundfont=tones), warn=pytest.fail
    )
    brief = Fraction(1, 100)
    short, twin, long = Note(60, duration=brief), Note(60, duration=brief), Note(67, duration=3600)
    sample = Sample(str(home / "s.wav"), duration=brief)
    with pulse.listening() as recording, closing(Speakers(target)) as speakers:
        for event in (sample, short, twin, long):
            speakers.send(event)
        recording.hears(60, 67, 81)
        for released, left in (([long, twin], [60, 81]), ([short, sample], [])):
            for event in released:
                speakers.release(event)
            recording.hears(*left)


def test_jack_is_connected_and_in_tune_at_the_servers_own_rate(musikla, jack, tones, beep, hear, until):
    def recorded():
        subprocess.run(["jack_rec", "-f", "j.wav", "-d", "1", "musikla:left"], check=True, capture_output=True)
        return hear("j.wav").chords()

    beep("s.wav", seconds=30, sides=[0.9])
    with musikla.start("run", "-c", 'A8 | sample("s.wav")', "--soundfont", tones, "-o", "jack") as process:
        until(lambda: "system:playback_2\n   musikla:right" in jack(), "the ports to be connected")
        until(lambda: recorded() == [[69, 81]], "the note and the sample")
        process.terminate()
        assert (process.wait(20), process.stderr.read()) == (130, "")


def test_a_device_that_goes_away_is_reported_and_a_file_is_still_written(musikla, pulse, tones, hear):
    words = ["run", "-c", "C8 * 2", "--soundfont", tones, "-o", "speakers", *BUFFERS, "-o", "x.wav"]
    with musikla.start(*words) as process:
        with pulse.listening() as recording:
            recording.hears(60)
        pulse.process.terminate()
        assert process.wait(30) == 1
        assert "the device stopped taking sound" in process.stderr.read()
    assert hear("x.wav").seconds == approx(64, abs=0.2)


def test_the_sound_comes_back_after_the_run_is_suspended(musikla, pulse, tones):
    words = ["run", "-c", "A64", "--soundfont", tones, "-o", "speakers", *BUFFERS]
    with pulse.listening() as recording, musikla.start(*words) as process:
        recording.hears(69)
        process.send_signal(signal.SIGSTOP)
        for _ in range(10):  # longer than a device may take no sound
            recording.hears()
        process.send_signal(signal.SIGCONT)
        recording.hears(69)
        process.terminate()
        assert (process.wait(20), process.stderr.read()) == (130, "")


def test_a_take_outlives_a_sample_that_is_removed_and_a_damaged_soundfont(musikla, pulse, tones, beep, hear, home):
    beep("s.wav", 81, sides=[0.9])
    (home / "bad.sf2").write_text("hello")
    code = """$beep = sample("s.wav");
        while (pymodule("os.path", "exists")("s.wav")) { $beep };
        $beep | setinstrument(1, 0, "bad.sf2") C64"""
    words = ["run", "-c", code, "--soundfont", tones, "-o", "speakers", *BUFFERS, "-o", "x.wav"]
    with pulse.listening() as recording, musikla.start(*words) as process:
        recording.hears(81)
        (home / "s.wav").unlink()
        recording.hears(60)
        process.terminate()
        assert process.wait(20) == 130
        said = process.stderr.read()
    assert "no such file or directory; it plays as it was" in said
    assert "bad.sf2 is not a SoundFont; tones.sf2 plays in its place" in said
    assert hear("x.wav").chords() == [[81], [60, 81], [60]]


def test_the_speakers_play_on_when_the_channels_run_out(musikla, pulse, tones):
    code = " | ".join(f'setvoice("v{n}") V40 C/8' for n in range(20))
    words = ["run", "-c", f"({code}) G8", "--soundfont", tones, "-o", "speakers", *BUFFERS]
    with pulse.listening() as recording, musikla.start(*words, "--setting", "synth.midi-channels=16") as process:
        recording.hears(67)
        process.terminate()
        assert process.stderr.read().count("warning: too much sounds at once") == 1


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
