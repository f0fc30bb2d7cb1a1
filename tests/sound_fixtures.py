"""A home for each test, a SoundFont of pure tones, real sound servers, and an ear."""

import os
import shutil
import struct
import subprocess
import sys
import tempfile
import time
import uuid
from contextlib import contextmanager
from ctypes.util import find_library
from itertools import groupby
from pathlib import Path
from statistics import mode

import numpy as np
import pytest
import soundfile
from plugin_fixtures import turn_on_jack

__all__ = ["turn_on_jack"]

MUSIKLA = str(Path(sys.executable).with_name("musikla"))


def need(found, what):
    if not found:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{what} is not installed")


def wait_for(condition, what):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)


@contextmanager
def running(*command, **options):
    process = subprocess.Popen(command, **{"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL} | options)
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


@pytest.fixture(scope="session")
def has_library():
    return find_library("fluidsynth") or find_library("libfluidsynth-3")


@pytest.fixture(scope="session")
def warm_cache(tmp_path_factory):
    """What the command caches on its first run. Each test gets a copy, rather than wait for its own."""
    folder = tmp_path_factory.mktemp("cache")
    own = dict.fromkeys(("HOME", "XDG_CONFIG_HOME", "XDG_CACHE_HOME"), str(folder))
    subprocess.run(
        [MUSIKLA, "run", "-c", "print(1)"], env=os.environ | own, cwd=folder, capture_output=True, check=True
    )
    return folder


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch, has_library, warm_cache):
    """No settings, and no way to reach this machine's real sound devices."""
    need(has_library, "libfluidsynth")
    shutil.copytree(warm_cache, tmp_path / "cache")
    with tempfile.TemporaryDirectory() as sockets:  # a socket's path must be short
        (tmp_path / "alsa.conf").touch()
        for name, value in {
            "HOME": tmp_path,
            "XDG_CONFIG_HOME": tmp_path / "config",
            "XDG_CACHE_HOME": tmp_path / "cache",
            "XDG_DATA_HOME": tmp_path / "data",
            "XDG_DATA_DIRS": tmp_path / "share",
            "XDG_RUNTIME_DIR": sockets,
            "PULSE_SERVER": f"unix:{sockets}/pulse/native",
            "ALSA_CONFIG_PATH": tmp_path / "alsa.conf",
            "JACK_DEFAULT_SERVER": f"musikla-{uuid.uuid4().hex[:12]}",
            "JACK_NO_AUDIO_RESERVATION": "1",
        }.items():
            monkeypatch.setenv(name, str(value))
        for name in (
            "DISPLAY",
            "DBUS_SESSION_BUS_ADDRESS",
            "PULSE_SINK",
            "PULSE_LATENCY_MSEC",
            "PULSE_RUNTIME_PATH",
            "PIPEWIRE_RUNTIME_DIR",
        ):
            monkeypatch.delenv(name, raising=False)
        monkeypatch.setenv("LC_MESSAGES", "C")  # pactl's words are read
        monkeypatch.chdir(tmp_path)
        yield tmp_path


class Heard:
    """Recorded sound, and what can be heard in it."""

    def __init__(self, frames, rate):
        self.frames, self.rate = frames, rate
        self.seconds = len(frames) / rate
        self.peak = np.abs(frames).max()

    def between(self, start, end):
        return self.frames[round(start * self.rate) : round(end * self.rate)]

    def level(self, start, end, side=slice(None)):
        return np.abs(self.between(start, end)[:, side]).max(initial=0)

    def pitches(self, start, end):
        """The MIDI pitches of the pure tones in a span."""
        if self.level(start, end) <= self.peak / 100:
            return []
        mono = self.between(start, end).sum(axis=1)
        spectrum = np.abs(np.fft.rfft(mono * np.blackman(len(mono)), self.rate))
        middle = spectrum[1:-1]
        hertz = 1 + np.flatnonzero((middle > spectrum[:-2]) & (middle >= spectrum[2:]) & (middle > middle.max() / 8))
        return sorted({round(69 + 12 * np.log2(each / 440)) for each in hertz})

    def steady_pitches(self, start, end):
        """What most of a span holds. A busy machine leaves gaps in live sound, and each smears the spectrum."""
        return list(mode(tuple(self.pitches(at, at + 0.04)) for at in np.arange(start, end - 0.04, 0.01)))

    def onsets(self, after=0.05):
        """When sound begins, after at least so many seconds of quiet."""
        loud = np.flatnonzero(np.abs(self.frames).max(axis=1) > self.peak / 10)
        return list(loud[np.diff(loud, prepend=-self.rate) > after * self.rate] / self.rate)

    def chords(self):
        """Each set of pitches that is held for a tenth of a second, in order, however long the gaps between."""
        moments = (self.pitches(at, at + 0.04) for at in np.arange(0, self.seconds - 0.04, 0.02))
        steady = (chord for chord, same in groupby(moments) if chord and len(list(same)) >= 5)
        return [chord for chord, _ in groupby(steady)]


class Command:
    path = MUSIKLA

    def __call__(self, *words, status=0, **options):
        done = subprocess.run([MUSIKLA, *map(str, words)], capture_output=True, text=True, timeout=120, **options)
        assert "Traceback" not in done.stderr
        assert done.returncode == status, done.stderr
        return done

    def peak_memory(self, *words):
        """In bytes. It is measured through a small parent, since a child's peak starts from its parent's."""
        watcher = "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
        return 1024 * int(subprocess.check_output([sys.executable, "-c", watcher, MUSIKLA, *map(str, words)]))

    def start(self, *words, **options):
        return running(MUSIKLA, *map(str, words), **{"stderr": subprocess.PIPE, "text": True} | options)


@pytest.fixture
def musikla():
    return Command()


@pytest.fixture
def hear():
    return lambda file: Heard(*soundfile.read(file, always_2d=True))


@pytest.fixture
def until():
    return wait_for


@pytest.fixture
def render(musikla, hear, tones):
    """Plays code to a WAV file, in pure tones. A bare note lasts a second."""

    def render(code, *options):
        done = musikla("run", "-c", f"L/4; {code}", "--soundfont", tones, "-o", "out.wav", *options)
        heard = hear("out.wav")
        heard.warnings = done.stderr
        return heard

    return render


@pytest.fixture
def beep():
    """Writes a sound file of one pure tone."""

    def beep(file, pitch=81, seconds=1.0, rate=44100, sides=(0.5, 0.5), **options):
        wave = np.sin(2 * np.pi * 440 * 2 ** ((pitch - 69) / 12) * np.arange(round(seconds * rate)) / rate)
        soundfile.write(file, np.outer(wave, sides), rate, **options)

    return beep


@pytest.fixture
def font(home):
    """Writes a SoundFont. Each (bank, program from 0) is a sine, known by how many semitones sharp it plays."""

    def chunk(name, *parts):
        return name + struct.pack("<I", sum(map(len, parts))) + b"".join(parts)

    def font(name, presets, release=-12000, highest=127):
        count = len(presets)
        headers = [struct.pack("<20s3H12x", b"Tone", program, bank, at) for at, (bank, program) in enumerate(presets)]
        # Generators: 51 coarse tuning, 41 instrument; then 43 key range, 38 release, 54 looping, 53 sample.
        zones = [struct.pack("<HhHH", 51, sharp, 41, 0) for sharp in presets.values()]
        sine = (np.sin(2 * np.pi * np.arange(1000) / 100) * 30000).astype("<i2").tobytes()
        body = [
            chunk(b"LIST", b"INFO", chunk(b"ifil", struct.pack("<HH", 2, 1)), chunk(b"INAM", b"Tones\0")),
            chunk(b"LIST", b"sdta", chunk(b"smpl", sine, bytes(92))),
            chunk(
                b"LIST",
                b"pdta",
                chunk(b"phdr", *headers, struct.pack("<20s3H12x", b"EOP", 0, 0, count)),
                chunk(b"pbag", *(struct.pack("<HH", 2 * at, 0) for at in range(count + 1))),
                chunk(b"pmod", bytes(10)),
                chunk(b"pgen", *zones, bytes(4)),
                chunk(b"inst", struct.pack("<20sH20sH", b"Sine", 0, b"EOI", 1)),
                chunk(b"ibag", struct.pack("<4H", 0, 0, 4, 0)),
                chunk(b"imod", bytes(10)),
                chunk(b"igen", struct.pack("<HBBHh4H", 43, 0, highest, 38, release, 54, 1, 53, 0), bytes(4)),
                chunk(b"shdr", struct.pack("<20s5IBbHH", b"Sine", 0, 1000, 100, 900, 44000, 69, 0, 0, 1), bytes(46)),
            ),
        ]
        file = home / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(chunk(b"RIFF", b"sfbk", *body))
        return file

    return font


@pytest.fixture
def tones(font):
    """Instrument n plays n - 1 semitones sharp. Bank 8 is an octave down, and the kits are two and three up."""
    return font("tones.sf2", {(0, n): n for n in range(48)} | {(8, 0): -12, (128, 0): 24, (128, 8): 36})


class PulseAudio:
    def __init__(self, process):
        self.process = process

    def ask(self, *words):
        return subprocess.run(["pactl", *words], capture_output=True, text=True).stdout

    @contextmanager
    def listening(self, sink="null"):
        recording = Recording(Path(f"{sink}.raw"))
        words = ["-d", f"{sink}.monitor", "--format=float32le", "--rate=44100", "--channels=2", "--latency-msec=20"]
        with recording.file.open("wb") as file, running("parec", *words, stdout=file):
            wait_for(lambda: recording.file.stat().st_size, "parec")
            yield recording


class Recording:
    """It grows as a test goes on. Tests wait for what they expect, so a busy machine only makes them slower."""

    def __init__(self, file):
        self.file = file

    def so_far(self):
        return Heard(np.fromfile(self.file, "<f4", self.file.stat().st_size // 8 * 2).reshape(-1, 2), 44100)

    def hears(self, *pitches):
        """Waits until these are all that sounds, in sound that is recorded from now on."""
        since = self.so_far().seconds

        def is_heard():
            heard = self.so_far()
            end = heard.seconds
            return end > since + 0.3 and all(heard.pitches(end - at, end - at + 0.1) == [*pitches] for at in (0.1, 0.2))

        wait_for(is_heard, f"the pitches {pitches}")


@pytest.fixture
def pulse(home, request):
    """A server with null sinks: one called null, unless the test names others."""
    need(all(map(shutil.which, ("pulseaudio", "parec", "pactl"))), "pulseaudio or pulseaudio-utils")
    sinks = getattr(request, "param", ["null"])
    modules = ["module-native-protocol-unix", *(f"module-null-sink sink_name={sink} norewinds=1" for sink in sinks)]
    with running("pulseaudio", "-n", "--exit-idle-time=-1", *(f"--load={module}" for module in modules)) as process:
        server = PulseAudio(process)
        wait_for(lambda: sinks[-1] in server.ask("list", "short", "sinks"), "PulseAudio")
        yield server


@pytest.fixture
def jack(home, turn_on_jack):
    """A server at 48,000 Hz. Gives a function that lists its ports and their connections."""
    need(all(map(shutil.which, ("jackd", "jack_lsp", "jack_rec"))), "jackd2")

    def ports():
        quiet = os.environ | {"JACK_NO_START_SERVER": "1"}
        return subprocess.run(["jack_lsp", "-c"], capture_output=True, text=True, env=quiet).stdout

    with running("jackd", "-n", os.environ["JACK_DEFAULT_SERVER"], "-r", "-d", "dummy", "-r", "48000", "-p", "2048"):
        wait_for(lambda: "system:playback_1" in ports(), "JACK")
        yield ports
