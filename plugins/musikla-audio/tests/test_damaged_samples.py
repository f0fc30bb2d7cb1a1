"""Samples that were cut short, streamed or spoilt."""

import os
import struct
from pathlib import Path

import numpy as np
import pytest
import soundfile
from musikla_audio.sounds import load_sound
from pytest import approx

from musikla_core import MusiklaError

pytestmark = pytest.mark.slow

FORMATS = [
    ("s.wav", {}),
    ("s.wav", {"format": "WAVEX", "subtype": "PCM_24"}),
    ("s.wav", {"format": "RF64"}),
    ("s.wav", {"endian": "BIG"}),
    ("s.wav", {"subtype": "IMA_ADPCM"}),
    ("s.w64", {}),
    ("s.aiff", {}),
    ("s.aiff", {"subtype": "FLOAT"}),
    ("s.au", {}),
    ("s.flac", {}),
    ("s.ogg", {}),
    ("s.ogg", {"subtype": "OPUS"}),
    ("s.mp3", {}),
]
ID3V1 = b"TAG" + bytes(125)
ID3V2 = b"ID3\3\0\0\0\0\1\0" + bytes(128)


def noise(file, rate=48000, gap=False, **options):
    """Two seconds. A gap in it makes an MP3's frames differ in size."""
    frames = np.random.default_rng(1).uniform(-0.5, 0.5, (2 * rate, 2))
    if gap:
        frames[rate // 2 : -rate // 2] = 0
    soundfile.write(file, frames, rate, **options)
    return Path(file).read_bytes()


def load(data):
    file = Path(os.urandom(8).hex())
    file.write_bytes(data)
    sound = load_sound(str(file))
    return float(sound.seconds), sound.is_cut_short


@pytest.mark.parametrize(("file", "options"), FORMATS, ids=str)
def test_a_cut_is_noticed_in_every_format(file, options):
    data = noise(file, **options)
    assert load(data) == (approx(2, abs=0.05), False)
    assert load(data + ID3V1)[1] is False
    assert load(data[: len(data) * 3 // 4]) == (approx(1.25, abs=0.35), True)
    assert load(data[:-3])[1] is True


def test_an_ogg_that_is_cut_between_pages():
    data = noise("s.ogg")
    assert load(data[: data.rindex(b"OggS")])[1] is True


@pytest.mark.parametrize("length", [0, 0xFFFFFFFF, 0x7FFFFFFF, 0x7FFFF000, 0x80000000], ids=hex)
def test_a_streamed_wav_is_whole(length):
    data = bytearray(noise("s.wav"))
    data[4:8] = data[40:44] = struct.pack("<I", length)
    assert load(data) == (2, False)


def test_a_streamed_flac_is_whole_unless_it_is_cut():
    data = bytearray(noise("s.flac"))
    data[22:26] = bytes(4)  # the count of frames
    assert load(data) == (2, False)
    assert load(data[:-100])[1] is True


@pytest.mark.parametrize("rate", [48000, 22050])
def test_a_streamed_mp3_plays_to_its_end_unless_it_is_cut(rate):
    data = noise("s.mp3", rate, gap=True)
    data = ID3V2 + data[data.index(data[:2], data.index(b"LAME") + 36) :]  # without the frame that counts the others
    assert load(data + ID3V1) == (approx(2.05, abs=0.05), False)
    assert load(data[:-3])[1] is True


def test_a_wav_that_lacks_only_the_end_of_its_tags_is_whole():
    data = bytearray(noise("s.wav") + b"LIST" + struct.pack("<I", 100) + b"INFO")
    data[4:8] = struct.pack("<I", len(data) + 88)
    assert load(data) == (2, False)


def test_the_tags_of_an_empty_wav_are_not_sound():
    with pytest.raises(MusiklaError, match="no sound in it"):
        load(noise("s.wav")[:40] + bytes(4) + b"LIST" + struct.pack("<I", 4) + b"INFO")


def test_a_cut_sample_plays_what_is_there_with_one_warning_at_the_call(render, beep, home):
    beep("s.wav", seconds=2)
    os.truncate("s.wav", 44 + 4 * 44100)
    heard = render('for ($n in @[1, 2]) { sample("s.wav") }; C')
    assert [heard.pitches(at + 0.1, at + 0.9) for at in range(3)] == [[81], [81], [60]]
    assert heard.warnings.count("warning:") == 1
    assert heard.warnings.startswith("<code>:1:28: warning: the sample s.wav is cut short")
    assert "only its first 1 s" in heard.warnings


@pytest.mark.slow
def test_bad_files_in_a_folder_are_each_named_and_the_rest_are_optimized(musikla, beep, home):
    (home / "kit").mkdir()
    (home / "kit/a.wav").write_text("not a sound")
    (home / "kit/b.wav").symlink_to("gone.wav")
    beep("kit/c.wav", seconds=0)
    code = 'optimize_samples_folder("kit")'
    assert "none of the sound files" in musikla("run", "-c", code, status=1).stderr
    (home / "kit/d.flac").write_bytes(noise("s.flac")[:-100])
    beep("kit/e.ogg")
    warnings = [line for line in musikla("run", "-c", code).stderr.splitlines() if "1:1: warning:" in line]
    assert all(name in line for name, line in zip(["a.wav", "b.wav", "c.wav", "d.flac"], warnings, strict=True))
    assert sorted(file.name for file in (home / "kit/optimized").iterdir()) == ["d.wav", "e.wav"]


def test_on_windows_a_sample_is_opened_by_name_and_never_guessed_from_it(monkeypatch, home):
    noise("é♯.wav")
    (home / "text.au").write_text("not a sound" * 100)
    monkeypatch.setattr("musikla_audio.decoding.sys", type("Windows", (), {"platform": "win32"}))
    assert load_sound(str(home / "é♯.wav")).seconds == 2
    with pytest.raises(MusiklaError, match="not a sound file"):
        load_sound(str(home / "text.au"))
