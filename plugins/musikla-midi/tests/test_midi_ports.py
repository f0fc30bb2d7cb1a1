import json
import signal
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest
from musikla_midi.ports.listening import listening
from musikla_midi.ports.names import match
from musikla_midi.ports.port import Port
from musikla_midi.ports.system import Client

from musikla_core import MusiklaError

NAMES = [
    "Midi Through:Port-0 14:0",
    "FLUID Synth (812):Synth input port 128:0",
    "UM-ONE:MIDI 1 20:0",
    "UM-ONE:MIDI 10 20:9",
]


@pytest.mark.parametrize(
    ("wanted", "index"),
    [("", 1), ("fluid", 1), ("FluidSynth", 1), ("128:0", 1), ("midi 1", 2), ("one 10", 3), (NAMES[0], 0)],
)
def test_port_names_are_matched_forgivingly(wanted, index):
    assert match(wanted, NAMES, incoming=False) == NAMES[index]


@pytest.mark.parametrize(
    ("wanted", "message"), [("um-one", "more than one"), ("korg", "no MIDI output"), ("?", "no MIDI output")]
)
def test_a_name_must_fit_just_one_port(wanted, message):
    with pytest.raises(MusiklaError, match=message) as caught:
        match(wanted, NAMES, incoming=False)
    assert NAMES[2] in caught.value.hint


@pytest.mark.parametrize(
    ("platform", "saved", "names"),
    [
        ("win32", "Keystation 49 2", ["Keystation 49 0", "Keystation 49 MIDI 2 1", "Other Keystation 49 2"]),
        ("win32", "Keystation 49", ["Keystation 49 0", "Keystation 49 MIDI 2 1"]),
        ("win32", "loopMIDI Port 1", ["loopMIDI Port 1 2", "loopMIDI Port 0"]),
        ("win32", "Piano 1", ["Piano 1", "Piano 0"]),
        ("linux", "UM-ONE:MIDI 1 24:0", NAMES[2:]),
        ("linux", "um-one", [NAMES[2], "Midi-Bridge:UM-ONE:(capture_0) MIDI 1"]),
        ("darwin", "Réseau", ["Re\u0301seau Session 1", "IAC Bus 1"]),
    ],
)
def test_a_saved_name_still_matches(monkeypatch, platform, saved, names):
    monkeypatch.setattr(sys, "platform", platform)
    assert match(saved, names, incoming=True) == names[0]


def test_a_number_that_is_part_of_the_name_counts():
    with pytest.raises(MusiklaError, match="no MIDI input called"):
        match("Mixer:port 1", ["Mixer:port 2"], incoming=True)


def test_a_name_outside_ascii(musikla, each_binding, jack):
    synth = jack.synthesizer("Flûte 電子")
    assert "Flûte 電子:in" in musikla("devices").stdout
    musikla("run", "-c", "T600 C/4", "-o", "midi://FLÛTE 電子")
    assert synth.expect(3)[1] == (0x90, 60, 127)


def test_a_port_is_not_lost_because_another_goes_while_they_are_listed(each_binding, jack, monkeypatch, until):
    lost, _ = jack.synthesizer("Lost"), jack.synthesizer("Kept")
    name_of = Client._name

    def name_then_unplug(client, index):
        if (name := name_of(client, index)) == "Lost:in":
            lost.unplug()
            until(lambda: name_of(client, index) == "Kept:in", "the list to move up")
        return name

    with closing(Port("kept", incoming=False)) as port:
        monkeypatch.setattr(Client, "_name", name_then_unplug)
        port.check()
        assert not lost.is_plugged_in


@pytest.mark.parametrize("is_last", [False, True])
def test_the_right_port_is_opened_though_another_goes_meanwhile(each_binding, jack, monkeypatch, until, is_last):
    lost, kept = jack.synthesizer("Lost"), jack.synthesizer("Kept")
    others = [] if is_last else [jack.synthesizer("Other")]
    open_port = Client.open

    def unplug_then_open(client, *arguments):
        lost.unplug()
        until(lambda: "Lost:in" not in client.names(), "the list to move up")
        open_port(client, *arguments)

    monkeypatch.setattr(Client, "open", unplug_then_open)
    with closing(Port("kept", incoming=False)) as port:
        port.send(0xC0, 1)
    assert kept.expect(1) == [(0xC0, 1)]
    assert not any(other.messages for other in others)


FLOOD = """
import select, sys
from musikla_midi.ports.port import Port
port = Port("Flood", incoming=False, virtual=True)
print(flush=True)
while not select.select([sys.stdin], [], [], 0.002)[0]:
    for pitch in range(20):
        port.send(0x90, pitch, 1)
port.close()
"""


def test_inputs_are_opened_and_closed_in_a_flood_and_another_misses_nothing(each_binding, jack, until):
    with subprocess.Popen([sys.executable, "-c", FLOOD], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as flood:
        flood.stdout.readline()
        steady = []
        with listening("flood", steady.append):
            for _ in range(10):
                heard = []
                with listening("flood", heard.append):
                    until(heard.__len__, "the flood")
    assert [message[1] for message in steady] == [(steady[0][1] + index) % 20 for index in range(len(steady))]


def test_without_a_binding_files_work_and_ports_say_what_to_install(musikla, monkeypatch, tmp_path):
    Path("sitecustomize.py").write_text("import sys\nsys.modules['rtmidi'] = sys.modules['supriya_midi'] = None\n")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    done = musikla("run", "-c", "C", "-o", "midi://synth", "-o", "x.mid", status=1)
    assert "MIDI ports need python-rtmidi" in done.stderr
    assert "musikla-midi[ports]" in done.stderr
    assert Path("x.mid").exists()
    assert "failed  MIDI ports" in musikla("doctor", status=None).stdout


def test_a_missing_port_gets_one_message_and_none_of_the_libraries_noise(musikla, each_binding):
    lines = musikla("run", "-c", "C", "-o", "midi://no such port", status=1).stderr.splitlines()
    assert "error: " in lines[0]
    assert len(lines) <= 2


def test_devices_and_doctor(musikla, each_binding, jack):
    synth = jack.synthesizer()
    jack.keyboard()
    outputs, inputs = musikla("devices").stdout.split("MIDI inputs:")
    assert "Test Synth:in" in outputs
    assert "Test Keys:out" in inputs
    assert "ok      MIDI ports: a message went through" in musikla("doctor", status=None).stdout
    assert synth.messages == []


@pytest.mark.parametrize("target", [["midi://test synth"], ["TESTSYNTH", "-f", "midi", "--port"]])
def test_notes_reach_a_port(musikla, each_binding, jack, target):
    synth = jack.synthesizer()
    done = musikla("run", "-c", "T600 L/4 (:violin V80 C C | :flute D)", "-o", *target, "--voice", "violin:2")
    assert synth.expect(5) == [(0xC1, 40), (0x91, 60, 80), (0x81, 60, 64), (0x91, 60, 80), (0x81, 60, 64)]
    assert done.stderr == ""


def test_overlapping_notes_on_a_port(musikla, jack):
    synth = jack.synthesizer()
    code = "T600 L/4 (:piano C3 | :piano r C)"
    musikla("run", "-c", code, "-o", "midi://test synth")
    assert [message[0] for message in synth.expect(6)] == [0xC0, 0x90, 0xC1, 0x91, 0x81, 0x80]
    musikla("run", "-c", code, "-o", "midi://test synth", "--voice", "piano:1")
    assert [message[0] for message in synth.expect(11)[6:]] == [0xC0, 0x90, 0x80, 0x90, 0x80]


def test_forty_instruments_in_turn_on_a_port(musikla, jack):
    synth = jack.synthesizer()
    code = "T6000 L/4 " + " ".join(f'setvoice("v{number}") I{number} C' for number in range(1, 41))
    musikla("run", "-c", code, "-o", "midi://test synth")
    messages = synth.expect(120)
    assert [message[1] for message in messages[::3]] == list(range(40))
    assert [message[0] - 0xC0 for message in messages[::3]] == [message[0] - 0x90 for message in messages[1::3]]


def test_the_clock_follows_the_tempo(musikla, jack, until):
    synth = jack.synthesizer()
    musikla("run", "-c", "L/4 T300 C D T150 E r F", "-o", "midi://test synth", "--clock")
    until(lambda: (0xFC,) in synth.messages, "Stop")
    statuses = [message[0] for message in synth.messages]
    assert statuses.index(0xFA) < statuses.index(0xF8)
    pulses_before = [statuses[:index].count(0xF8) for index, status in enumerate(statuses) if status == 0x90]
    assert pulses_before == pytest.approx([0, 24, 48, 96], abs=1)


def test_a_virtual_port_can_be_connected_to(start, each_binding, jack, until):
    synth = jack.synthesizer()
    start("run", "-c", "T600 (C/4 * true)", "-o", "midi://Studio", "--virtual")
    until(lambda: "Musikla:Studio" in synth.client.names(), "the port")
    heard = []
    with listening("studio", heard.append):
        until(lambda: b"\x90\x3c\x7f" in heard, "a note")


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, "error", "panic"])
def test_no_ending_leaves_a_note_sounding(start, jack, until, ending):
    synth = jack.synthesizer()
    last = {"error": "(for ($n in 0..2) { r/16; $x = 1 / (1 - $n) })", "panic": "r/16 panic()"}.get(ending, "r")
    code = f"(:organ sustainon() bend(5) [CEG]100 | :drums C,,100 | {last})"
    process = start("run", "-c", code, "-o", "midi://test synth", *(["--duration", "0.5"] * (ending == "panic")))

    def keys(kind):
        return sorted((message[0] & 15, message[1]) for message in synth.messages if message[0] & 0xF0 == kind)

    until(lambda: len(keys(0x90)) == 4, "the chord")
    if isinstance(ending, signal.Signals):
        process.send_signal(ending)
    assert process.wait(20) == {"error": 1, "panic": 0}.get(ending, 130), process.stderr.read()
    until(lambda: (0xB0, 6, 2) in synth.messages, "the bend range to be put back")
    assert keys(0x80) == keys(0x90)
    assert [message[2] for message in synth.messages if message[:2] == (0xB0, 64)][-1] == 0
    assert [message for message in synth.messages if message[0] == 0xE0][-1] == (0xE0, 0, 64)


def test_an_unplugged_port_is_reported_and_the_others_go_on(start, each_binding, jack):
    lost, kept = jack.synthesizer("Lost"), jack.synthesizer("Kept")
    process = start("run", "-c", "T600 (C/4 * 15)", "-o", "midi://lost:in", "-o", "midi://kept:in", "-o", "x.mid")
    lost.expect(2)
    lost.unplug()
    assert process.wait(20) == 1
    assert process.stderr.read() == "musikla: error: the MIDI port 'Lost:in' was unplugged\n"
    assert len(kept.expect(31)) == 31
    assert Path("x.mid").exists()


def test_a_server_that_stops_is_reported(start, each_binding, own_server, monkeypatch):
    monkeypatch.setenv("PYTHONUNBUFFERED", "1")
    process = start("run", "-c", 'T600 C; print("playing"); C * true', "-o", "midi://x", "--virtual")
    assert process.stdout.readline() == "playing\n"
    own_server.stop()
    assert process.wait(20) == 1
    assert "the JACK server stopped" in process.stderr.read()


def play(keyboard, *messages):
    for message in messages:
        keyboard.send_message(message)
        time.sleep(0.03)


def tap(pitch):
    return (0x90, pitch, 90), (0x90, pitch, 0)


def recording(start, arguments, *words):
    process = start("run", "-c", f":violin readmidi({arguments})", *words, "-o", "-")
    assert process.stderr.readline().startswith("Recording from")
    return process


def taken(process):
    assert process.wait(20) == 0, process.stderr.read()
    return [json.loads(line) for line in process.stdout]


def test_recording_ends_at_the_cutoff_sequence(start, jack):
    keyboard = jack.keyboard()
    process = recording(start, 'port = "test keys", cutoff_sequence = [CE] G; ignore_message_types = @["pitchwheel"]')
    play(keyboard, *tap(60), (0xB0, 64, 127), (0xE0, 0, 0), *tap(62), *tap(64), *tap(60), *tap(67))
    first, pedal, second = taken(process)
    assert (first["time"], first["pitch"], first["velocity"], first["voice"], first["instrument"]) == (
        0,
        60,
        90,
        "violin",
        41,
    )
    assert (pedal["control"], second["pitch"]) == (64, 62)
    assert 0 < first["duration"] <= pedal["time"] <= second["time"]


def test_two_ports_are_recorded_as_one_until_the_pedal(start, jack):
    upper, lower = jack.keyboard("Upper"), jack.keyboard("Lower")
    process = recording(
        start, 'port = @["upper:out", "lower:out"], voices = @[none, $bass], cutoff_sequence = sustainon()'
    )
    play(upper, *tap(72))
    play(lower, (0x91, 36, 90), (0xB1, 64, 100))
    assert [(note["pitch"], note["voice"]) for note in taken(process)] == [(72, "violin"), (36, "bass")]


@pytest.mark.parametrize("ending", ["interrupted", "unplugged"])
def test_a_take_that_is_cut_off_is_kept(start, jack, ending):
    keyboard = jack.keyboard()
    process = recording(start, "port = true", "--midi", "test keys")
    play(keyboard, *tap(60), (0x90, 62, 90))
    time.sleep(0.3)
    process.send_signal(signal.SIGINT) if ending == "interrupted" else keyboard.unplug()
    first, held = taken(process)
    assert (first["pitch"], held["pitch"]) == (60, 62)
    assert held["duration"] > 0


def test_a_sound_parameter_is_left_out_with_one_warning(musikla, jack):
    synth = jack.synthesizer("Synth")
    done = musikla("run", "-c", "T600 sound(C/4 D/4; cutoff = 400)", "-o", "midi://Synth")
    assert done.stderr.count("midi://Synth leaves out the sound parameter cutoff") == 1
    assert synth.expect(5)[1] == (0x90, 60, 127)


def test_cents_are_bends_on_a_port_and_are_straightened_at_the_end(musikla, jack):
    synth = jack.synthesizer("Synth")
    musikla("run", "-c", "T600 L/4 detune([CE]; $n => ($n::pitch - 60) * 25 + 50)", "-o", "midi://Synth")
    messages = synth.expect(10)
    struck = [message for message in messages if message[0] >> 4 in (0x9, 0xE)]
    assert struck[:4] == [(0xE0, 0, 80), (0x90, 60, 127), (0xE1, 0, 48), (0x91, 66, 127)]
    assert (0x81, 66, 64) in messages and struck[4:] == [(0xE0, 0, 64), (0xE1, 0, 64)]
