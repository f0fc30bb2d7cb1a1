"""The README's live commands, on real ports."""

import json
import signal
from pathlib import Path

from manual import blocks, live_commands

PAGE = "plugins/musikla-midi/README.md"
TO_A_PORT, FROM_A_PIANO = live_commands(PAGE)


def test_a_song_is_played_to_a_port(musikla, jack):
    synth = jack.synthesizer("FLUID Synth")
    Path("song.mkl").write_text("T600 L/4 C E")
    assert musikla(*TO_A_PORT).stderr == ""
    assert [message[1] for message in synth.expect(5) if message[0] == 0x90] == [60, 64]


def test_a_piano_is_played(start, jack, until):
    synth, piano = jack.synthesizer(), jack.keyboard()
    Path("musikla.toml").write_text('output = "-o midi://synth"')  # in place of the speakers
    process = start(*FROM_A_PIANO)

    def is_heard():
        piano.send_message((0x90, 67, 90))
        piano.send_message((0x80, 67, 0))
        return (0x90, 67, 90) in synth.messages

    until(is_heard, "the piano")
    process.send_signal(signal.SIGINT)
    assert (process.communicate(timeout=20), process.returncode) == (("", ""), 130)


def test_a_take_is_recorded_and_saved(start, jack, until, musikla):
    (code,) = (text for text in blocks(PAGE, "musikla") if "port =" in text)
    piano = jack.keyboard("Keystation 49")
    process = start("run", "-c", code)

    def has_ended():
        for pitch in (60, 36, 38):  # a note, and then the cutoff sequence
            piano.send_message((0x90, pitch, 90))
            piano.send_message((0x80, pitch, 0))
        return process.poll() is not None

    assert "Recording" in process.stderr.readline()
    until(has_ended, "the cutoff sequence")
    events = map(json.loads, musikla("take.mid", "-o", "-").stdout.splitlines())
    assert (process.returncode, [event["pitch"] for event in events if event["type"] == "note"]) == (0, [60])
