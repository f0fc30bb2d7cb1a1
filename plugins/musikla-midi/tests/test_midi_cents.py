"""Cents, as a synthesizer hears them from a file."""

import io

import mido
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plugin_fixtures import examples

from musikla_core import Control, Note, Voice
from musikla_core.testing import run


def wheel_times(data, channel):
    now, times = 0, []
    for message in mido.MidiFile(file=io.BytesIO(data)):
        now += message.time
        if message.type == "pitchwheel" and message.channel + 1 == channel:
            times.append(now)
    return times


@pytest.fixture
def play(hear, tmp_path):
    def played(code, *options):
        path = tmp_path / "x.mid"
        warnings = run(f"L/4; {code}", outputs=[[path, *options]]).warnings
        return hear(path.read_bytes()), [warning.message for warning in warnings]

    return played


def exact(notes):
    return [round(note.pitch + note.bend, 2) for note in notes]


NOTES = st.tuples(
    st.integers(0, 12), st.integers(1, 3), st.integers(60, 62), st.sampled_from([0, 0, 50, -13.69, 250]), st.booleans()
)


@settings(max_examples=examples(100), deadline=None)
@given(st.lists(NOTES, min_size=1, max_size=13))
def test_every_note_sounds_at_its_pitch_until_it_has_died_away(write, hear, given):
    voices = Voice(), Voice(name="flute", instrument=74)
    notes = [
        Note(pitch, number + 1, time=time, duration=length, cents=cents, voice=voices[voice])
        for number, (time, length, pitch, cents, voice) in enumerate(given)
    ]
    data = write([*(Control(7, voice.instrument, voice=voice) for voice in voices), *notes])
    for note, heard in zip(notes, sorted(hear(data), key=lambda each: each.velocity), strict=True):
        assert heard.pitch + heard.bend == pytest.approx(note.pitch + note.cents / 100, abs=0.001)
        assert (heard.instrument, round(heard.end)) == (note.instrument, note.end)
        assert heard.controls[7] == note.instrument
        assert not any(heard.start + 0.01 < time < heard.end + 0.9 for time in wheel_times(data, heard.channel))


def test_cents_are_added_to_the_voice_s_bend(play):
    notes, warnings = play('bend(2) tuning([CE]; "just") bend(0) cc(121, 0) tuning(E; "just") E')
    assert exact(notes) == [62, 65.86, 63.86, 64] and not warnings


def test_a_channel_that_the_pedal_holds_is_not_bent(write, hear):
    notes = [Note(60, time=3 * at, duration=1, cents=10 * at) for at in range(4)]
    held = hear(write([Control(64, 127), *notes[:3], Control(64, 0, time=8.5), notes[3]]))
    assert len({note.channel for note in held}) == 4
    assert len({note.channel for note in hear(write(notes))}) == 1


def test_a_long_melody_stays_in_tune_beside_a_band(play):
    band = " | ".join(f'setvoice("v{number}") I{number} C,80' for number in range(2, 16))
    notes, warnings = play(f"{band} | detune(c * 80; fun($n, $i) => $i)")
    assert exact(note for note in notes if note.instrument == 1) == [round(72 + at / 100, 2) for at in range(80)]
    assert not warnings


@pytest.mark.parametrize(
    ("code", "options", "count"),
    [
        ("$m = for $i in 0..17 { detune(C + $i; $i * 5) }; chord($m)", [], 17),
        ('tuning([CE] G; "just")', ["--voice", "default:1"], 3),
        ('drum("kick") | detune(drum("snare"); 50)', [], 2),
    ],
)
def test_running_out_of_channels_is_one_warning(play, code, options, count):
    notes, (warning,) = play(code, *options)
    assert "cents out of tune at 0.000 s" in warning and len(notes) == count


def test_a_melody_needs_only_the_one_channel_that_it_is_given(play):
    notes, warnings = play('tuning(C E G; "just")', "--voice", "default:3")
    assert exact(notes) == [60, 63.86, 67.02] and {note.channel for note in notes} == {3} and not warnings


def test_a_patch_and_a_turn_go_unsaid_but_an_effect_does_not(play):
    notes, warnings = play('I82 sound\\patch("saw") sound\\turn("controller 1", 1) sound\\effect(C D; "echo")')
    assert [note.instrument for note in notes] == [82, 82]
    assert len(warnings) == 1 and warnings[0].endswith("x.mid leaves out the effect echo")
