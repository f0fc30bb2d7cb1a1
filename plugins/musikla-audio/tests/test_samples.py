"""sample() and its companions."""

import json
import resource
import signal
from pathlib import Path

import numpy as np
import pytest
import soundfile
from pytest import approx

pytestmark = pytest.mark.slow


def test_samples_of_any_format_and_rate_keep_their_pitch_and_their_place(render, beep):
    files = {"a.wav": 8000, "b.flac": 96000, "c.ogg": 48000, "d.mp3": 44100, "e é.aiff": 22050}
    for number, (file, rate) in enumerate(files.items()):
        beep(file, 80 + number, 0.5, rate, sides=[[0.5], [0.5, 0.5]][number % 2])
    beep("f.wav", 85, 0.5, sides=[0, 0, 3, 0, 0, 0], subtype="FLOAT")  # surround, and over full scale
    samples = " ".join(f'sample("{file}") r/2' for file in [*files, "f.wav"])
    heard = render(f"C/2 r/2 {samples} C/2", "--sample-rate", "48000")
    assert heard.onsets() == approx(list(range(8)), abs=0.005)
    assert [heard.pitches(at + 0.1, at + 0.4) for at in range(8)] == [[60], [80], [81], [82], [83], [84], [85], [60]]


def test_a_sample_comes_out_as_it_went_in(render):
    noise = np.random.default_rng(1).uniform(-0.5, 0.5, (2, 2205))
    sound = np.stack([np.fft.irfft(np.fft.rfft(side), 22050) * 10 for side in noise], axis=1) / 2
    soundfile.write("noise.wav", sound, 44100)
    frames = render('sample("noise.wav") r').frames
    delay = max(range(256), key=lambda delay: frames[delay : delay + 22050, 0] @ sound[:, 0])
    played = frames[delay : delay + 22050]
    played *= sound.std() / played.std()
    assert np.abs(played - sound).max() < 0.03


def test_a_loop_has_no_seam(render, beep):
    beep("loop.wav", 69, 0.25)  # whole cycles, but not whole blocks of the synthesizer's
    steady = render('sample("loop.wav") * 6').between(0.1, 1.4)[:, 0]
    step = 2 * np.cos(2 * np.pi * 440 / 44100)
    assert np.abs(steady[2:] - step * steady[1:-1] + steady[:-2]).max() < 0.001  # true only of an unbroken sine


def test_len_is_a_note_length_and_duration_is_milliseconds(musikla, beep):
    beep("s.wav", seconds=0.25)
    code = 'T120 L/4 sample("s.wav") sample("s.wav", len = 3) sample("s.wav", duration = 100.5) C'
    log = [json.loads(line) for line in musikla("run", "-c", code, "-o", "-").stdout.splitlines()]
    assert [event["duration"] for event in log] == [0.25, 1.5, 0.1005, 0.5]
    assert (log[0]["type"], Path(log[0]["file"]).name, log[3]["time"]) == ("sample", "s.wav", 1.8505)


def test_a_sample_is_cut_where_its_event_ends_even_under_the_pedal(render, beep):
    beep("s.wav", seconds=3)
    code = 'sustainon() sample("s.wav", len = 1) r slice(sample("s.wav"); 0, 1000) r sample("s.wav")'
    heard = render(code, "--duration", "5")
    assert [heard.pitches(at + 0.1, at + 0.9) for at in range(5)] == [[81], [], [81], [], [81]]
    assert heard.seconds < 5.2


def test_a_sample_follows_its_voice_and_may_overlap_itself(render, beep):
    beep("s.wav", seconds=2)
    one = 'sample("s.wav", len = 1)'
    heard = render(f'(sample("s.wav") | sample("s.wav", len = 1/2)) (V64 {one}) cc(10, 0) bend(2) {one}')
    assert heard.level(0.1, 0.4) == approx(2 * heard.level(1.1, 1.9), rel=0.02)
    assert heard.level(2.1, 2.9) == approx(heard.level(1.1, 1.9) / 4, rel=0.1)
    assert heard.level(3.1, 3.9, side=1) < heard.level(3.1, 3.9, side=0) / 50
    assert heard.pitches(3.1, 3.9) == [83]


def test_source_that_is_written_out_plays_the_same(render, beep, musikla, hear, tones, home):
    beep('a "b" \\ é.wav')
    (home / "elsewhere").mkdir()
    sample = r'sample("a \"b\" \\ é.wav", len = 1/3)'
    heard = render(f"C {sample} (V40 {sample}) E", "-o", "elsewhere/copy.mkl")
    musikla("run", "elsewhere/copy.mkl", "--soundfont", tones, "-o", "copy.wav")
    assert np.array_equal(hear("copy.wav").frames, heard.frames)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ('sample("none.wav")', "no such file"),
        ('sample(".")', "is a directory"),
        ('sample("junk.mp3")', "is damaged, or is not a sound file"),
        ('sample("cut.flac")', "is damaged"),
        ('sample("empty.wav")', "has no sound in it"),
        ('sample("s.flac", len = 1, duration = 1)', "not both"),
        ('sample("s.flac", len = -1)', "cannot be negative"),
        ('optimize_sample("s.flac", "t.mp3")', "must end in .wav"),
        ('optimize_sample("s.flac", "none/t.wav")', "cannot write"),
        ('optimize_sample("s.wav", "./s.wav")', "would overwrite the original"),
        ('optimize_samples_folder(".", ".")', "would overwrite the originals"),
    ],
)
def test_a_fault_points_at_the_call(musikla, beep, home, call, message):
    beep("s.flac")
    beep("s.wav")
    beep("empty.wav", seconds=0)
    (home / "junk.mp3").write_bytes(b"ID3" + bytes(range(256)) * 20)
    (home / "cut.flac").write_bytes((home / "s.flac").read_bytes()[:200])
    first = musikla("run", "-c", call, "-o", "x.jsonl", status=1).stderr.splitlines()[0]
    assert first.startswith("<code>:1:1: error:")
    assert message in first


def test_optimizing_a_file_and_a_folder(musikla, beep, hear, home):
    (home / "kit").mkdir()
    beep("kit/low.OGG", 50, rate=22050, sides=[0.5])
    beep("kit/high.wav", 90, rate=48000, sides=[0.5, 0])
    (home / "kit/notes.txt").write_text("not a sound")
    code = """
        optimize_sample("kit/high.wav", "one.wav");
        optimize_samples_folder("kit");
        for ($file in @["kit/high.wav", "one.wav", "kit/optimized/low.wav"]) { print(is_sample_optimized($file)) }
    """
    assert musikla("run", "-c", code).stdout.lower().split() == ["false", "true", "true"]
    assert sorted(file.name for file in (home / "kit/optimized").iterdir()) == ["high.wav", "low.wav"]
    one = hear("one.wav")
    assert (one.seconds, one.pitches(0, 1), one.level(0, 1, side=1)) == (1, [90], 0)
    assert hear("kit/optimized/low.wav").pitches(0, 1) == [50]
    beep("kit/low.flac")
    assert "would both become low.wav" in musikla("run", "-c", code, status=1).stderr


def test_a_folder_is_optimized_again_only_where_a_sound_has_changed(musikla, beep, hear, home):
    (home / "kit").mkdir()
    for file, pitch in {"older.flac": 50, "kit/a.flac": 60, "kit/b.flac": 70}.items():
        beep(file, pitch)
    musikla("run", "-c", 'optimize_samples_folder("kit")')
    untouched = (home / "kit/optimized/b.wav").stat().st_mtime_ns
    (home / "older.flac").replace("kit/a.flac")
    musikla("run", "-c", 'optimize_samples_folder("kit")')
    assert hear("kit/optimized/a.wav").pitches(0, 1) == [50]
    assert (home / "kit/optimized/b.wav").stat().st_mtime_ns == untouched


@pytest.mark.parametrize("killed", [False, True], ids=["full disk", "kill"])
def test_optimizing_that_is_cut_short_leaves_only_the_old_file(musikla, beep, home, killed):
    beep("s.flac", seconds=5)
    (home / "out").mkdir()
    (home / "out/s.wav").write_text("old")
    # Python ignores the signal for a file that is too large. Otherwise it kills, in the middle of the write.
    code = 'pymodule("signal", "signal")(pymodule("signal", "SIGXFSZ"), pymodule("signal", "SIG_DFL"));' * killed

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    code += 'optimize_sample("s.flac", "out/s.wav")'
    musikla("run", "-c", code, status=-signal.SIGXFSZ if killed else 1, preexec_fn=limit)
    assert [file.read_bytes() for file in (home / "out").iterdir()] == [b"old"]


def test_a_wav_that_claims_more_than_it_has_plays_what_is_there(render, beep, home):
    beep("s.wav")
    data = bytearray((home / "s.wav").read_bytes())
    data[4:8] = data[40:44] = (4_000_000_000).to_bytes(4, "little")
    (home / "s.wav").write_bytes(data)
    heard = render('sample("s.wav") C')
    assert (heard.pitches(0.1, 0.9), heard.pitches(1.1, 1.9)) == ([81], [60])


def test_wild_numbers_in_a_float_file_are_passed_over(render):
    sound = np.sin(2 * np.pi * 880 * np.arange(48000) / 48000)
    sound[:4] = np.nan, np.inf, 3e38, -3e38
    soundfile.write("s.wav", sound, 48000, subtype="FLOAT")
    heard = render('sample("s.wav")')
    assert (heard.pitches(0.1, 0.9), heard.warnings) == ([81], "")


def test_a_sample_takes_little_more_memory_than_its_sound(musikla):
    def peak(seconds):
        soundfile.write("s.wav", np.ones((48000 * seconds, 2), np.int16), 48000)
        return musikla.peak_memory("run", "-c", 'sample("s.wav")', "-o", "x.jsonl")

    assert peak(301) - peak(1) < 1.5 * 300 * 44100 * 4
