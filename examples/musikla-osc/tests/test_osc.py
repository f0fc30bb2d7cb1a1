"""Over real sockets, all on this machine and all opened here."""

import re
import socket
import subprocess
import sys
from pathlib import Path

import musikla_osc
import pytest
from pythonosc.osc_message import OscMessage
from pythonosc.udp_client import SimpleUDPClient

from musikla_core import KeyEvent, MusiklaError, Settings, testing


@pytest.fixture
def receiver():
    with socket.socket(type=socket.SOCK_DGRAM) as listening:
        listening.bind(("127.0.0.1", 0))
        listening.settimeout(30)
        yield listening


@pytest.fixture
def free_port():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def target(receiver):
    return f"osc://127.0.0.1:{receiver.getsockname()[1]}"


def received(receiver, count):
    messages = [OscMessage(receiver.recv(1000)) for _ in range(count)]
    return [(message.address, *message.params) for message in messages]


def test_it_keeps_the_promises_of_a_plugin(receiver, free_port):
    testing.check_output(musikla_osc.musikla_outputs()[0], target(receiver))
    testing.check_key_source(musikla_osc.musikla_inputs()[0], Settings(sections={"osc": {"port": free_port}}))
    for kind in musikla_osc.musikla_key_kinds():
        testing.check_key_kind(kind, "/pad/1")


def test_the_readmes_command(receiver, tmp_path):
    (line,) = re.findall("(?m)^musikla .*", Path(__file__).parents[1].joinpath("README.md").read_text())
    (tmp_path / "song.mkl").write_text("T600 L/4 C")
    words = re.sub(r"osc://\S+", target(receiver), line).split()[1:]
    subprocess.run([Path(sys.executable).with_name("musikla"), *words], cwd=tmp_path, check=True)
    assert received(receiver, 2) == [("/musikla/note", "default", 60, 127), ("/musikla/note", "default", 60, 0)]


def test_notes_and_lights_are_sent(receiver):
    testing.run(':flute light("red", 1/2) V90 c', outputs=[[target(receiver), "--prefix", "/show"]])
    assert received(receiver, 3) == [
        ("/show/light", "red", 0.5),
        ("/show/note", "flute", 72, 90),
        ("/show/note", "flute", 72, 0),
    ]


def test_a_fader_is_a_key():
    keys = [(2, KeyEvent("OscMessage", "/fader", parameters={"value": 0.5}))]
    heard = testing.run(r'@keyboard { [keyboard\OscMessage("/fader")] ($value): light("red", $value) }', keys=keys)
    assert [(event.time, event.level) for event in heard.events] == [(2, 0.5)]


def test_mistakes_are_explained():
    with pytest.raises(MusiklaError, match="names no port"):
        testing.run("C", outputs=["osc://127.0.0.1"])
    with pytest.raises(MusiklaError, match="from 0 to 1"):
        testing.run('light("red", 7)')


def test_remote_control_of_the_real_command(receiver, free_port, tmp_path):
    (tmp_path / "musikla.toml").write_text(f"[osc]\nport = {free_port}\n")
    (tmp_path / "pad.mkl").write_text(r'@keyboard hold extend { [keyboard\OscButton("/pad/1")]: E }; light("ready")')
    command = [Path(sys.executable).with_name("musikla"), tmp_path / "pad.mkl", "-o", target(receiver)]
    process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
    with SimpleUDPClient("127.0.0.1", free_port) as remote:
        try:
            assert received(receiver, 1) == [("/musikla/light", "ready", 1)]
            receiver.sendto(b"/\xff\0\0", ("127.0.0.1", free_port))
            for address, value in [("/pad/2", 1), ("/pad/1", 1), ("/pad/1", 0)]:
                remote.send_message(address, value)
            assert received(receiver, 2) == [("/musikla/note", "default", 64, 127), ("/musikla/note", "default", 64, 0)]
        finally:
            process.terminate()
            said = process.communicate()[1]
    assert (process.returncode, said) == (130, "musikla: warning: an OSC message could not be read, and is ignored\n")
