import io
import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from importlib.util import find_spec
from types import SimpleNamespace
from uuid import uuid4

import mido
import pytest
from musikla_midi.ports.system import BINDINGS, JACK, connect
from musikla_midi.reading.choices import Choices
from musikla_midi.reading.file import read_file
from musikla_midi.writing.file import FileOutput
from plugin_fixtures import COMMAND, missing, module, own_home, program, turn_on_jack

__all__ = ["module", "own_home", "program", "turn_on_jack"]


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
        self._jackd = jackd
        self.start()

    def start(self):
        # Synchronous, so that a busy machine makes a message late and never loses it.
        words = [self._jackd, "-n", self.name, "-r", "-S", "-d", "dummy", "-p", "256"]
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
def jackd(program):
    if not any(find_spec(binding.module) for binding in BINDINGS):
        missing("a binding of RtMidi")
    return program("jackd")


@pytest.fixture(scope="session")
def shared_server(jackd):
    server = Server(jackd)
    yield server
    server.stop()


@pytest.fixture
def own_server(jackd, turn_on_jack, monkeypatch):
    """A server that the test may stop."""
    server = Server(jackd)
    monkeypatch.setenv("JACK_DEFAULT_SERVER", server.name)
    yield server
    server.stop()


# python-rtmidi has no wheels from 3.13 on.
@pytest.fixture(params=["rtmidi", "supriya_midi"] if sys.version_info < (3, 13) else ["supriya_midi"])
def each_binding(request, monkeypatch, tmp_path_factory):
    """Hides the other binding, from this process and from the commands that it starts."""
    if not find_spec(request.param):  # it is not imported here, since the plugin has to choose its libjack first
        missing(request.param)
    (other,) = {"rtmidi", "supriya_midi"} - {request.param}
    folder = tmp_path_factory.mktemp("site")
    (folder / "sitecustomize.py").write_text(f"import sys\nsys.modules[{other!r}] = None\n")
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
    monkeypatch.setitem(sys.modules, other, None)


class Device:
    """A real JACK port. It is polled, since a callback that waits for the GIL holds up the whole server."""

    def __init__(self, name, incoming):
        clients = connect(incoming, name)
        self.client = clients.pop()
        assert self.client.system == JACK
        for other in clients:
            other.close()
        self._messages = []
        self.is_plugged_in = True
        if incoming:
            self.client.midi.ignore_types(timing=False)
        self.client.open_virtual("in" if incoming else "out")

    @property
    def messages(self):
        if self.is_plugged_in:
            self._messages += map(tuple, iter(self.client.receive, None))
        return self._messages

    def expect(self, count):
        wait_for(lambda: len(self.messages) >= count, f"{count} messages")
        return self.messages

    def send_message(self, message):
        self.client.send(message)

    def unplug(self):
        self.is_plugged_in = False
        self.client.close()


@pytest.fixture
def devices(turn_on_jack):
    """Makes synthesizers and keyboards, on whichever server is in use."""
    made = []

    def make(name, incoming):
        made.append(Device(name, incoming))
        return made[-1]

    yield SimpleNamespace(
        synthesizer=lambda name="Test Synth": make(name, True), keyboard=lambda name="Test Keys": make(name, False)
    )
    for each in made:
        each.unplug()


@pytest.fixture
def jack(shared_server, turn_on_jack, devices, monkeypatch):
    """Makes synthesizers and keyboards on the shared server."""
    monkeypatch.setenv("JACK_DEFAULT_SERVER", shared_server.name)
    return devices
