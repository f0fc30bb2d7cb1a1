"""Live sound, through real PulseAudio and JACK servers."""

import os
import pty
import re
import signal
import subprocess
import time
from contextlib import closing, suppress
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from musikla_audio import plugin as audio_plugin
from musikla_audio.events import Sample
from musikla_audio.speakers import Speakers
from musikla_fluidsynth import plugin as fluidsynth_plugin
from musikla_fluidsynth.advice import device_fix, library_fix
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


def buffered(pulse):
    return max(map(int, re.findall(r"Buffer Latency: (\d+)", pulse.ask("list", "sink-inputs"))), default=0) / 1e6


def test_pulseaudio_gets_as_many_buffers_as_were_asked_for(musikla, pulse, until):
    with musikla.start("run", "-c", "C8", "-o", "pulseaudio", "--audio-bufsize", "512", "--audio-bufcount", "32"):
        until(lambda: 0.15 < buffered(pulse) < 0.4, "a third of a second of sound to be buffered")


def test_a_held_key_ends_when_it_is_told_to_and_a_cancelled_note_never_sounds(pulse, tones, beep, home):
    beep("s.wav", seconds=60, sides=[0.9])
    settings = Settings(soundfont=tones, plugins=(audio_plugin, fluidsynth_plugin))
    target = SimpleNamespace(name="", options={"audio-bufcount": 32}, settings=settings, warn=pytest.fail)
    short, twin, long = (Note(pitch, duration=3600) for pitch in (60, 60, 67))
    sample, never = Sample(str(home / "s.wav"), duration=3600), Note(72, time=1, duration=3600)
    with pulse.listening() as recording, closing(Speakers(target)) as speakers:
        began = time.perf_counter()
        speakers.start(now := lambda: time.perf_counter() - began)
        for event in (sample, short, twin, long, never):
            speakers.send(event)
        speakers.cancel(never)
        recording.hears(60, 67, 81)
        for released, left in (([long, twin], [60, 81]), ([short, sample], [])):
            for event in released:
                speakers.move_end(event, now())
            recording.hears(*left)
    assert not any(72 in chord for chord in recording.so_far().chords())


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


def mixer_of(process):
    (child,) = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
    return int(child)


def is_running(pid):
    with suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    return False


def test_the_sound_comes_back_after_the_run_and_its_mixer_are_suspended(musikla, pulse, tones):
    words = ["run", "-c", "A64", "--soundfont", tones, "-o", "speakers", *BUFFERS]
    with pulse.listening() as recording, musikla.start(*words) as process:
        recording.hears(69)
        both = process.pid, mixer_of(process)
        for pid in both:
            os.kill(pid, signal.SIGSTOP)
        for _ in range(10):  # longer than a device may take no sound
            recording.hears()
        for pid in both:
            os.kill(pid, signal.SIGCONT)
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
    assert "ok      SoundFont: FluidSynth 2" in report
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


def test_if_the_mixer_dies_the_run_says_so_and_its_file_is_written(musikla, pulse, tones, hear):
    words = ["run", "-c", "C8 D", "--soundfont", tones, "-o", "speakers", "-o", "x.wav"]
    with pulse.listening() as recording, musikla.start(*words) as process:
        recording.hears(60)
        os.kill(mixer_of(process), signal.SIGKILL)
        recording.hears()
        assert process.wait(20) == 1
        assert "the mixer was ended by SIGKILL" in process.stderr.read()
    assert hear("x.wav").chords() == [[60], [62]]


@pytest.mark.parametrize("code", ["repeat(C)", "while (true) { C }", "@keyboard { a: D }; C * 64"])
def test_if_the_mixer_dies_in_a_run_with_no_end_its_file_has_what_was_heard(musikla, pulse, tones, hear, code):
    # The notes are short, as one that has begun is written whole.
    words = ["run", "-c", f"L/8; {code}", "--soundfont", tones, "-o", "speakers", "-o", "x.wav"]
    screen, terminal = pty.openpty()
    with (
        os.fdopen(screen),
        os.fdopen(terminal),
        pulse.listening() as recording,
        musikla.start(*words, "--keys", "terminal", stdin=terminal) as process,
    ):
        began = time.monotonic()
        recording.hears(60)
        os.kill(mixer_of(process), signal.SIGKILL)
        assert process.wait(30) == 1
        assert "the mixer was ended by SIGKILL" in process.stderr.read()
    assert {tuple(chord) for chord in hear("x.wav").chords()} == {(60,)}
    assert hear("x.wav").seconds < time.monotonic() - began + 1  # with the last note and its tail


def test_if_the_run_is_killed_the_mixer_ends_too(musikla, pulse, tones, until):
    with pulse.listening() as recording, musikla.start("run", "-c", "C64", "--soundfont", tones) as process:
        recording.hears(60)
        mixer = mixer_of(process)
        assert is_running(mixer)
        process.kill()
        recording.hears()
        until(lambda: not is_running(mixer), "the mixer to end")


def test_an_interrupted_note_fades_out(musikla, pulse, tones):
    words = ["run", "-c", "sound(A64; release = 9000)", "--soundfont", tones, "-o", "speakers", *BUFFERS]
    with pulse.listening() as recording, musikla.start(*words) as process:
        recording.hears(69)
        process.terminate()
        process.wait(20)
        recording.hears()
    heard = recording.so_far()
    assert abs(np.trim_zeros(heard.frames[:, 0])[-100:]).max() < heard.peak / 4


def test_loud_music_is_limited_and_not_clipped(musikla, pulse, tones):
    with (
        pulse.listening() as recording,
        musikla.start("run", "-c", "[CG]64", "--soundfont", tones, "-o", "speakers", "--gain", "10"),
    ):
        recording.hears(60, 67)  # clipping would add others
    assert 0.9 < recording.so_far().peak <= 0.981


def test_a_piece_has_long_buffers_until_a_keyboard_opens(musikla, pulse, tones, until, home):
    code = 'while (not pymodule("os.path", "exists")("go")) { C/16 }; @keyboard { a: C }; G64'
    with (
        pulse.listening() as recording,
        musikla.start("run", "-c", code, "--soundfont", tones, stdin=subprocess.DEVNULL),
    ):
        until(lambda: 0.03 < buffered(pulse) < 0.08, "long buffers")
        (home / "go").touch()
        until(lambda: 0 < buffered(pulse) < 0.024, "short buffers")
        recording.hears(67)


def test_samples_are_heard_without_fluidsynth(musikla, pulse, beep, home):
    beep("s.wav", 81, sides=[0.9])
    (home / "musikla.toml").write_text('disable = ["fluidsynth"]')
    with pulse.listening() as recording:
        assert musikla("run", "-c", 'sample("s.wav") sample("s.wav", rate = 1/2)').stderr == ""
        recording.hears()
    assert recording.so_far().chords() == [[81], [69]]
    assert "musikla-fluidsynth as disabled" in musikla("run", "-c", "C", status=1).stderr


def test_a_plugin_that_is_only_a_file_is_heard_on_the_speakers(musikla, pulse):
    plugin = Path(__file__).with_name("plain_parts.py")
    with pulse.listening() as recording:
        said = musikla("run", "-i", plugin, "-c", "L/4; scaled(sound(:tone A; colour = 1); 2)").stderr
        recording.hears()
    assert recording.so_far().chords() == [[69]]
    assert recording.so_far().peak == approx(0.2, abs=0.01)
    assert "<code>:1:25: warning: :tone has no sound parameter colour" in said
