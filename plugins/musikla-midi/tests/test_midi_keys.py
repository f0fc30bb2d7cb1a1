import json
import signal
from pathlib import Path

import pytest
from musikla_midi import plugin

from musikla_core import KeyEvent, MusiklaError, Settings, testing

READER, SOURCE = plugin.musikla_inputs()


def test_the_output_and_the_reader_keep_their_promises(musikla):
    testing.check_output(*plugin.musikla_outputs())
    musikla("run", "-c", "C [EG] sustainon() d", "-o", "x.mid")
    assert testing.check_reader(READER, "x.mid").duration == 12


def test_the_kinds_and_the_source_keep_their_promises(jack):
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


def test_an_unplugged_piano_is_let_go(piano, until):
    process, keys, play = piano
    play(21, (0x90, 60, 80), (0xB0, 64, 127), (0xE0, 0, 0))
    keys.delete()
    assert "was unplugged" in process.stderr.readline()
    until(lambda: "PitchWheel,,value=0" in Path("take.csv").read_text(), "the wheel to be centred")
    assert "release,PianoKey,60" in Path("take.csv").read_text()
    assert [event.get("value", event.get("semitones")) for event in ended(process)] == [None, 127, -12, 0, 0]
