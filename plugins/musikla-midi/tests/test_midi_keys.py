import json
import os
import pty
import re
import select
import signal
import subprocess
import termios
from contextlib import ExitStack, closing
from pathlib import Path
from types import SimpleNamespace

import pytest
from musikla_midi import plugin
from musikla_midi.ports.device import InputDevice
from plugin_fixtures import COMMAND

from musikla_core import KeyEvent, MusiklaError, Settings, testing

READER, SOURCE = plugin.musikla_inputs()


def test_the_output_and_the_reader_keep_their_promises(musikla):
    testing.check_output(*plugin.musikla_outputs())
    musikla("run", "-c", "C [EG] sustainon() d", "-o", "x.mid")
    assert testing.check_reader(READER, "x.mid").duration == 12


def test_the_kinds_and_the_source_keep_their_promises(each_binding, jack):
    for kind in plugin.musikla_key_kinds():
        testing.check_key_kind(kind, "0", "60", "127")
    jack.keyboard()
    testing.check_key_source(SOURCE, Settings(midi_input="test keys"))


@pytest.mark.parametrize("function", plugin.musikla_functions().values())
def test_the_examples_in_the_manual_run(function):
    (example,) = [line.strip()[4:] for line in function.__doc__.splitlines() if ">>> " in line]
    assert testing.run(example, keys=[(0, KeyEvent("PianoKey", 60))]).notes


@pytest.mark.parametrize(
    ("code", "message"), [("keyboard\\midi(bend = 25)", "0 to 24"), ("keyboard\\Knob(128)", "0 to 127")]
)
def test_numbers_out_of_range_are_refused(code, message):
    with pytest.raises(MusiklaError, match=message):
        testing.run(code)


def test_a_change_of_voice_leaves_no_pedal_down():
    down, up = (KeyEvent("Knob", 64, parameters={"value": value}) for value in (127, 0))
    code = "keyboard\\midi() + @keyboard { [C]: setvoice($cello) }"
    events = testing.run(code, keys=[(0, down), (1, KeyEvent("PianoKey", 60)), (2, up)]).events
    pedals = [(event.voice.name, event.value) for event in events if event.type == "control"]
    assert pedals == [("default", 127), ("default", 0), ("cello", 0)]


def test_no_instrument_is_one_warning(musikla):
    done = musikla("run", "-c", "keyboard\\midi(); C/8", "--midi", "no such piano", "--duration", "0.1", "-o", "-")
    assert done.stderr.count("warning:") == 1
    assert json.loads(done.stdout)["pitch"] == 60


@pytest.fixture
def piano(start, jack, until):
    """Starts keyboard\\midi(), and gives the instrument and a way to wait until all that it sent has been heard."""
    keys, take = jack.keyboard(), Path("take.csv")
    code = 'keyboard\\record("take.csv"); :violin keyboard\\midi(bend = 12); @keyboard { [keyboard\\Knob]: none }'
    process = start("run", "-c", code, "--midi", "test keys", "-o", "x.jsonl")

    def play(mark, *messages):
        for message in messages:
            keys.send_message(message)
        until(
            lambda: keys.send_message((0xB0, mark, 0)) or (take.exists() and f"Knob,{mark}," in take.read_text()), mark
        )

    play(20)
    return process, keys, play


def ended(process):
    process.send_signal(signal.SIGINT)
    assert process.wait(20) == 130
    return [json.loads(line) for line in Path("x.jsonl").read_text().splitlines()]


def test_a_piano_is_played_with_velocity_pedal_and_wheel(piano):
    process, _, play = piano
    play(21, (0x90, 60, 33), (0xB0, 64, 127), (0xE0, 127, 127), (0xD0, 9))
    play(22, (0x90, 60, 90), (0x91, 64, 120))
    play(23, (0x90, 60, 0), (0x81, 64, 64), (0xE0, 0, 64), (0xB0, 64, 0))
    events = ended(process)
    notes = [(event["pitch"], event["velocity"], event["instrument"]) for event in events if event["type"] == "note"]
    assert notes == [(60, 33, 41), (60, 90, 41), (64, 120, 41)]
    assert [(event["control"], event["value"]) for event in events if event["type"] == "control"] == [
        (64, 127),
        (64, 0),
    ]
    assert [event["semitones"] for event in events if event["type"] == "bend"] == [12, 0]
    assert Path("take.csv").read_text().count("release,PianoKey") == 3
    assert process.communicate() == ("", "")


def test_an_unplugged_piano_is_let_go(piano, until):
    process, keys, play = piano
    play(21, (0x90, 60, 80), (0xB0, 64, 127), (0xE0, 0, 0))
    keys.unplug()
    assert "was unplugged" in process.stderr.readline()
    until(lambda: "PitchWheel,,value=0" in Path("take.csv").read_text(), "the wheel to be centred")
    assert "release,PianoKey,60" in Path("take.csv").read_text()
    assert [event.get("value", event.get("semitones")) for event in ended(process)] == [None, 127, -12, 0, 0]


@pytest.fixture
def player(until):
    """The source in this process, with what it sends and says."""
    events, warnings, shown = [], [], {}
    live = SimpleNamespace(send=events.append, warn=lambda message, hint: warnings.append(message))
    live.show = shown.__setitem__

    def listen(wanted):
        live.settings = Settings(midi_input=wanted)
        return SOURCE.listen(live)

    def strike(keyboard, pitch):
        until(lambda: any(each.key == pitch for each in events) or keyboard.send_message((0x90, pitch, 9)), pitch)

    return SimpleNamespace(listen=listen, strike=strike, events=events, warnings=warnings, shown=shown)


@pytest.mark.parametrize("at_once", [False, True])
def test_a_piano_that_is_plugged_in_again_is_heard(each_binding, jack, player, until, at_once):
    keys = jack.keyboard()
    with player.listen("test keys"):
        for times, pitch in enumerate((60, 62), 1):
            player.strike(keys, pitch)
            keys.unplug()
            until(lambda times=times: at_once or len(player.warnings) == times, "the warning")
            keys = jack.keyboard()
        player.strike(keys, 64)
    assert {each.key: each.pressed for each in player.events} == {60: False, 62: False, 64: True}
    assert player.warnings == ["the MIDI port 'Test Keys:out' was unplugged"] * 2


def test_a_piano_that_comes_after_the_start_is_heard(jack, player, until):
    with player.listen(None):
        until(lambda: player.shown == {"midi": "waiting for a MIDI instrument"}, "the status")
        keys = jack.keyboard()
        player.strike(keys, 60)
        until(lambda: player.shown["midi"].endswith("[C4]"), "the key")
    assert player.shown == {"midi": ""}
    assert player.warnings == ["there is no MIDI input"]


def test_a_piano_is_heard_on_a_server_that_was_started_again(each_binding, own_server, devices, player, until):
    keys = devices.keyboard()
    with player.listen("test keys"):
        player.strike(keys, 60)
        own_server.stop()
        until(lambda: player.warnings, "the warning")
        keys.unplug()
        own_server.start()
        player.strike(devices.keyboard(), 62)
    assert len(player.warnings) == 1


def test_another_instrument_does_not_take_the_place_of_one_that_went(jack, until):
    first, _ = jack.keyboard("First"), jack.keyboard("Second")
    with closing(InputDevice("", lambda _: None)) as instrument:
        instrument.connect()
        first.unplug()
        until(lambda: instrument.port.is_cut_off, "the server")
        with pytest.raises(MusiklaError, match="'First:out' was unplugged"):
            instrument.check()
        with pytest.raises(MusiklaError, match="no MIDI input"):
            instrument.connect()
        jack.keyboard("First")
        instrument.connect()
        assert instrument.port.name == "First:out"


@pytest.fixture
def terminal(jack, module, until, monkeypatch):
    """Runs a program in a pty, and gives a way to wait for what its screen shows."""
    monkeypatch.setenv("TERM", "xterm")
    pyte = module("pyte")
    screen = pyte.Screen(60, 24)
    stream = pyte.ByteStream(screen)
    master, slave = pty.openpty()
    termios.tcsetwinsize(slave, (24, 60))

    def lines():
        while select.select([master], [], [], 0)[0]:
            stream.feed(os.read(master, 65536))
        return [line.rstrip() for line in screen.display if line.strip()]

    def run(code, *options):
        Path("song.mkl").write_text(code)
        words = [COMMAND, "run", "song.mkl", *options, "--midi", "test keys", "--keys", "plain", "-o", "x.jsonl"]
        process = stack.enter_context(subprocess.Popen(words, stdin=slave, stdout=slave, stderr=slave))
        stack.callback(process.terminate)
        return process

    with ExitStack() as stack:
        stack.callback(os.close, master)
        stack.callback(os.close, slave)
        yield SimpleNamespace(run=run, lines=lines, shows=lambda *all: until(lambda: lines() == [*all], all))


LISTENING = "Listening to the MIDI port 'Test Keys:out'."


def test_a_terminal_shows_the_port_and_the_keys_beneath_the_prints(jack, terminal):
    keys = jack.keyboard()
    process = terminal.run('keyboard\\midi() + @keyboard { [D]: print("D") }')
    terminal.shows(LISTENING, "keys: none yet")
    for message in [(0x90, 60, 9), (0x90, 66, 9), (0x80, 60, 0), (0xB0, 64, 127)]:
        keys.send_message(message)
    terminal.shows(LISTENING, "keys: C4 [F#4] +sustain")
    keys.send_message((0x90, 62, 9))
    terminal.shows(LISTENING, "D", "keys: C4 [F#4] [D4] +sustain")
    keys.send_message((0xB0, 64, 0))
    for pitch in range(72, 84):
        keys.send_message((0x90, pitch, 9))
    terminal.shows(LISTENING, "D", "keys: [D5] [Eb5] [E5] [F5] [F#5] [G5] [Ab5] [A5] [Bb5] [B5]")
    process.send_signal(signal.SIGINT)
    assert process.wait(20) == 130
    assert terminal.lines() == [LISTENING, "D"]


@pytest.mark.parametrize("options", [[], ["--watch"]])
def test_the_keys_share_their_line_with_the_position(jack, terminal, until, options):
    keys = jack.keyboard()
    terminal.run("keyboard\\midi(); T240 C * true", *options)
    until(lambda: LISTENING in terminal.lines(), "the port")
    keys.send_message((0x90, 62, 9))
    screen = re.escape(LISTENING) + r"\nbar ([2-9]|\d\d+)  beat \d  0:\d\d   keys: \[D4\]"
    until(lambda: re.fullmatch(screen, "\n".join(terminal.lines())), "the position and the key")


def test_the_line_gives_way_to_the_view_of_the_computers_keys(jack, terminal, module, until):
    module("musikla_keys")
    keys = jack.keyboard()
    terminal.run('keyboard\\midi() + @keyboard { a: C; [D]: print("D") }')
    until(lambda: LISTENING in terminal.lines(), "the port")
    keys.send_message((0x90, 62, 9))
    until(lambda: "D" in terminal.lines() and terminal.lines()[-1].startswith("quit"), "the view")
    assert not any("keys:" in line for line in terminal.lines())


def test_a_knob_is_heard_with_no_keyboard_open(start, jack, until):
    keys, synth = jack.keyboard(), jack.synthesizer()
    code = "T600 dynamics(C/4; knob(74, 10, 90)) * true"
    start("run", "-c", code, "--midi", "test keys", "-o", "midi://test synth")
    assert synth.expect(2)[1] == (0x90, 60, 10)
    until(lambda: keys.send_message((0xB0, 74, 127)) or (0x90, 60, 90) in synth.expect(2), "a louder note")
