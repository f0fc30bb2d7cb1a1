"""Audio files: formats, level, tail, options and faults."""

import errno
import io
import os
import pty
import resource
import subprocess
import termios
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import soundfile
from musikla_audio.encoding import FileFormat
from pytest import approx

pytestmark = pytest.mark.slow

KINDS = ["wav", "flac", "ogg", "mp3"]
DRY = ["--setting", "synth.reverb.active=no", "--setting", "synth.chorus.active=no"]


def test_every_format_holds_the_music_and_its_title(musikla, hear, tones):
    outputs = [word for kind in KINDS for word in ("-o", f"chanson é.{kind.upper()}", "--fast")]
    musikla("run", "-c", 'title("Étude №1") L/4 C G', "--soundfont", tones, *outputs)
    for kind in KINDS:
        with soundfile.SoundFile(f"chanson é.{kind.upper()}") as file:
            assert (file.format, file.samplerate, file.channels, file.title) == (kind.upper(), 44100, 2, "Étude №1")
        heard = hear(f"chanson é.{kind.upper()}")
        assert (heard.pitches(0.2, 0.8), heard.pitches(1.2, 1.8)) == ([60], [67])
        assert 0.7 < heard.peak < 0.99


def test_a_format_can_be_named_and_sent_down_a_pipe(musikla, hear, tones):
    words = ["run", "-c", "C/4", "--soundfont", tones, "-o", "-", "-f", "wav", "-o", "x.flac", "-f", "fluidsynth"]
    piped = subprocess.run([musikla.path, *words], capture_output=True, check=True, env=os.environ | {"CI": "true"})
    assert np.array_equal(hear(io.BytesIO(piped.stdout)).frames, hear("x.flac").frames)


@pytest.mark.parametrize("code", ["C", " | ".join(["[CEG]"] * 40)], ids=["solo", "crowd"])
def test_the_level_is_healthy_and_nothing_clips(render, code):
    heard = render(code)
    assert heard.peak == approx(0.89, abs=0.01)
    assert set(heard.pitches(0.1, 0.9)) <= {60, 64, 67}  # clipping would add others


def test_very_soft_music_stays_soft(render):
    assert 0.001 < render("V10 C").peak < 0.1


def test_a_gain_is_kept_unless_it_would_clip(render):
    assert render("C", "--gain", "1").peak == approx(2 * render("C", "--gain", "0.5").peak, rel=0.01)
    loud = render("C", "--gain", "10")
    assert loud.peak == approx(0.89, abs=0.01)
    assert "a gain of 10 would clip" in loud.warnings


def test_the_last_note_rings_out_to_nothing(render, font):
    font("bell.sf2", {(0, 0): 0}, release=2400)
    heard = render('sfload("bell.sf2") cc(91, 100) C')
    assert 2.5 < heard.seconds < 6
    assert heard.level(1.2, 1.4) > 0.1
    assert heard.level(heard.seconds - 0.01, heard.seconds) < 0.001


def test_silence_is_never_a_plain_success(render, musikla, home):
    rest = render("r2")
    assert (rest.seconds, rest.peak) == (2, 0)
    assert "is silent" in rest.warnings
    assert "would be silent" in musikla("run", "-c", "cc(7, 0) C/4", "-o", "x.wav", status=1).stderr
    assert not (home / "x.wav").exists()


def test_options_beat_the_settings_files(render, home):
    (home / "musikla.ini").write_text("[FluidSynth.Settings]\nsynth.sample-rate = 22050\nsynth.reverb.activ = 0\n")
    heard = render("A")
    assert (heard.rate, heard.pitches(0.1, 0.9)) == (22050, [69])
    assert "did you mean synth.reverb.active?" in heard.warnings
    (home / "musikla.toml").write_text("[fluidsynth]\nsynth.sample-rate = 32000\nsynth.reverb.active = false\n")
    dry = render("cc(91, 127) A")
    assert (dry.rate, dry.seconds < 1.2) == (32000, True)
    wet = render("cc(91, 127) A", "--sample-rate", "48000", "--setting", "synth.reverb.active=yes")
    assert (wet.rate, wet.seconds > 1.3) == (48000, True)


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("x.wav --gain nan", 2, "a number from 0 to 10"),
        ("x.wav --setting polyphony", 2, "KEY=VALUE"),
        ("x.wav --setting gain=1", 1, "did you mean synth.gain?"),
        ("x.wav --setting synth.polyphony=99999999999", 1, "must be a whole number from 1 to 65535"),
        ("x.wav --setting synth.reverb.active=maybe", 1, "must be yes or no"),
        ("x.wav --setting synth.midi-bank-select=zz", 1, "must be one of"),
        ("x.mp3 --sample-rate 96000", 1, "MP3 has no sample rate of 96000"),
        ("nowhere/x.wav", 1, "the folder nowhere does not exist"),
    ],
)
def test_a_wrong_option_is_explained(musikla, words, status, message):
    assert message in musikla("run", "-c", "C", "-o", *words.split(), status=status).stderr


def test_a_full_disk_leaves_the_old_file(musikla, home):
    (home / "out").mkdir()
    (home / "out/x.wav").write_text("old")

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))

    said = musikla("run", "-c", "C", "-o", "out/x.wav", status=1, preexec_fn=limit).stderr
    assert said.splitlines() == ["musikla: error: cannot write out/x.wav: file too large"]
    assert [file.read_text() for file in (home / "out").iterdir()] == ["old"]


@pytest.mark.parametrize("kind", KINDS)
def test_a_disk_that_fills_while_encoding_is_noticed(kind):
    class SmallDisk(io.BytesIO):
        def write(self, data):
            if self.tell() + len(data) > 5000:
                raise OSError(errno.ENOSPC, "No space left on device")
            return super().write(data)

    noise = np.random.default_rng(1).uniform(-0.5, 0.5, (30000, 2)).astype(np.float32)
    with pytest.raises(OSError, match="No space"):
        FileFormat(kind, 44100).encode([noise] * 3, 90000, SmallDisk())


def test_memory_does_not_grow_with_the_length(musikla, tones):
    def peak(seconds):
        words = ["run", "-c", "C/16 * true", "--duration", seconds, "--soundfont", tones, "-o", "x.wav", *DRY]
        return musikla.peak_memory(*words)

    assert peak(20) * 1.15 > peak(200)
    assert soundfile.info("x.wav").duration == approx(200, abs=0.2)


def test_a_long_render_shows_progress_on_a_terminal_and_can_be_interrupted(musikla, home):
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    words = ["run", "-c", "L/16; [CEGceg] * true", "--duration", "3600", "-o", "x.flac", "--sample-rate", "8000"]
    with musikla.start(*words, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        with suppress(OSError):
            while b"left" not in shown:
                shown += os.read(screen, 1000)
        process.terminate()
        assert process.wait(20) == 130
    os.close(screen)
    assert b"Rendering x.flac" in shown
    assert not list(Path().glob("*x.flac*"))


def test_a_run_that_makes_no_sound_imports_nothing_heavy(musikla):
    imports = musikla("run", "-c", "C", "-o", "x.jsonl", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    names = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
    assert "musikla_fluidsynth.functions" in names
    assert not names & {
        "numpy",
        "soundfile",
        "soxr",
        "fluidsynth",
        "tqdm",
        "musikla_fluidsynth.library",
        "miniaudio",
        "cyfaust",
    }
