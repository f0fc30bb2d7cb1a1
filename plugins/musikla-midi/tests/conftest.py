import io
import json
import os
import subprocess
import time
from contextlib import suppress
from types import SimpleNamespace
from uuid import uuid4

import mido
import pytest
from musikla_midi.reading.choices import Choices
from musikla_midi.reading.file import read_file
from musikla_midi.writing.file import FileOutput
from plugin_fixtures import COMMAND, module, own_home, program

__all__ = ["module", "own_home", "program"]


@pytest.fixture
def musikla():
    def run(*words, status=0, **options):
        done = subprocess.run([COMMAND, *words], capture_output=True, text=True, timeout=60, **options)
        assert "Traceback" not in done.stderr
        assert status is None or done.returncode == status, done.stderr
        return done

    return run


@pytest.fixture
def start():
    """Starts the command and leaves it running."""
    started = []

    def run(*words):
        started.append(subprocess.Popen([COMMAND, *words], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True))
        return started[-1]

    yield run
    for process in started:
        with process:
            process.terminate()  # a client that is killed holds up the server for everyone
            with suppress(subprocess.TimeoutExpired):
                process.wait(10)
            process.kill()


@pytest.fixture
def log(musikla):
    """The event log of a run."""
    return lambda *words: [json.loads(line) for line in musikla("run", *words, "-o", "-").stdout.splitlines()]


@pytest.fixture(scope="session")
def write():
    """From events to the bytes of a file, in this process."""

    def run(events, duration=0, voices=()):
        target = SimpleNamespace(name="x.mid", file=io.BytesIO(), options={"voice": voices}, warn=pytest.fail)
        output = FileOutput(target)
        output.send_all(sorted(events, key=lambda event: event.time))
        output.finish(max([duration, *(event.end for event in events)]))
        return target.file.getvalue()

    return run


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """From the bytes of a file to music, in this process."""
    path = tmp_path_factory.mktemp("read") / "x.mid"

    def run(data, **choices):
        path.write_bytes(data)
        warnings = []
        music = read_file(path, Choices(**choices), warnings.append)
        events = list(music.events())
        notes = [event for event in events if event.type == "note"]
        return SimpleNamespace(events=events, notes=notes, duration=music.duration, warnings=warnings)

    return run


@pytest.fixture(scope="session")
def hear():
    """The notes that a plain synthesizer plays from a file, as mido reads it. Any release ends a key's sound."""

    def run(data):
        channels = [SimpleNamespace(program=None, bank=None, controls={}, wheel=0, keys={}) for _ in range(16)]
        notes, now = [], 0
        for message in mido.MidiFile(file=io.BytesIO(data), charset="utf-8"):
            now += message.time
            if message.is_meta:
                continue
            channel = channels[message.channel]
            if message.type == "program_change":
                channel.program = message.program + 1
                channel.bank = channel.controls.get(0, 0), channel.controls.get(32, 0)
            elif message.type == "control_change":
                channel.controls[message.control] = message.value
            elif message.type == "pitchwheel":
                channel.wheel = message.pitch
            elif message.type == "note_on":
                note = SimpleNamespace(
                    start=now,
                    end=None,
                    pitch=message.note,
                    velocity=message.velocity,
                    channel=message.channel + 1,
                    instrument=channel.program,
                    bank=channel.bank,
                    controls=dict(channel.controls),
                    bend=channel.wheel / 8192 * channel.controls.get(6, 2),
                )
                notes.append(note)
                channel.keys.setdefault(note.pitch, []).append(note)
            else:
                for note in channel.keys.pop(message.note, []):
                    note.end = now
        return notes

    return run


def wait_for(condition, what):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline, f"still waiting for {what}"
        time.sleep(0.01)


@pytest.fixture(scope="session")
def until():
    return wait_for


class Server:
    """A JACK server with no sound card."""

    def __init__(self, jackd):
        self.name = f"musikla-{uuid4().hex[:8]}"
        # Synchronous, so that a busy machine makes a message late and never loses it.
        words = [jackd, "-n", self.name, "-r", "-S", "-d", "dummy", "-p", "256"]
        env = os.environ | {"JACK_NO_AUDIO_RESERVATION": "1"}
        self.process = subprocess.Popen(words, env=env, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        try:
            subprocess.run(["jack_wait", "-s", self.name, "-w", "-t", "20"], check=True, capture_output=True)
        except BaseException:
            self.stop()
            raise

    def stop(self):
        self.process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(10)
        self.process.kill()
        self.process.wait()


@pytest.fixture(scope="session")
def shared_server(program, module):
    module("rtmidi")
    server = Server(program("jackd"))
    yield server
    server.stop()


@pytest.fixture
def own_server(program, module, monkeypatch):
    """A server that the test may stop."""
    module("rtmidi")
    server = Server(program("jackd"))
    monkeypatch.setenv("JACK_DEFAULT_SERVER", server.name)
    yield server
    server.stop()


class Synthesizer:
    """A real JACK port that remembers what it is sent, and when."""

    def __init__(self, rtmidi, name):
        self.messages = []
        self.times = []
        self.midi = rtmidi.MidiIn(rtmidi.API_UNIX_JACK, name=name)
        self.midi.ignore_types(timing=False)
        self.midi.set_callback(self._receive)
        self.midi.open_virtual_port("in")

    def _receive(self, arrival, _):
        self.times.append((self.times[-1] if self.times else 0) + arrival[1])
        self.messages.append(tuple(arrival[0]))

    def expect(self, count):
        wait_for(lambda: len(self.messages) >= count, f"{count} messages")
        return self.messages

    def unplug(self):
        if not self.midi.is_deleted:
            self.midi.close_port()
            self.midi.delete()


@pytest.fixture
def jack(shared_server, module, monkeypatch):
    """Makes synthesizers and keyboards on the server."""
    monkeypatch.setenv("JACK_DEFAULT_SERVER", shared_server.name)
    rtmidi = module("rtmidi")
    synthesizers, keyboards = [], []

    def synthesizer(name="Test Synth"):
        synthesizers.append(Synthesizer(rtmidi, name))
        return synthesizers[-1]

    def keyboard(name="Test Keys"):
        keyboards.append(rtmidi.MidiOut(rtmidi.API_UNIX_JACK, name=name))
        keyboards[-1].open_virtual_port("out")
        return keyboards[-1]

    yield SimpleNamespace(synthesizer=synthesizer, keyboard=keyboard)
    for each in synthesizers:
        each.unplug()
    for each in keyboards:
        if not each.is_deleted:
            each.delete()
