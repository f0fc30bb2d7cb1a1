import io
from fractions import Fraction
from pathlib import Path

import mido
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from plugin_fixtures import examples

from musikla_core import Bend, Control, MusiklaError, Note, Voice

seeded = settings(
    derandomize=True, suppress_health_check=list(HealthCheck), database=None, deadline=None, max_examples=examples(60)
)


def player(number, **settings):
    return Voice(**{"name": f"player {number}", "instrument": number} | settings)


def band(numbers, time=0, duration=1):
    return [Note(60, time=time, duration=duration, voice=player(number)) for number in numbers]


def spans(notes):
    return [(round(note.start, 2), round(note.end, 2)) for note in notes]


def controls(data):
    messages = mido.MidiFile(file=io.BytesIO(data))
    return [(each.channel + 1, each.control, each.value) for each in messages if each.type == "control_change"]


def test_forty_instruments_in_turn(write, hear):
    notes = hear(write([note for number in range(1, 41) for note in band([number], time=number)]))
    assert [note.instrument for note in notes] == list(range(1, 41))
    assert {note.channel for note in notes} == set(range(1, 17)) - {10}


def test_two_full_bands_take_turns_without_cutting_each_other(write, hear):
    first, second = range(1, 16), range(16, 31)
    fades = [Control(7, 5, time=2, voice=player(number)) for number in second]
    notes = hear(write(band(first) + band(second, time=1) + fades + band(first, time=2)))
    assert [note.instrument for note in notes] == [*first, *second, *first]
    assert spans(notes) == [(0, 1)] * 15 + [(1, 2)] * 15 + [(2, 3)] * 15
    assert {note.controls.get(7, 100) for note in notes} == {100}


@pytest.mark.parametrize("names", [True, False])
def test_sixteen_instruments_at_once_is_an_error(write, names):
    notes = [Note(60, duration=1, voice=player(n) if names else Voice(instrument=n)) for n in range(1, 17)]
    with pytest.raises(MusiklaError, match=r"too many instruments sound at once at 0\.000 s"):
        write(notes)


def test_the_error_points_at_the_note_and_spares_other_outputs(musikla):
    code = " | ".join(f'setvoice("v{number}") I{number} C' for number in range(1, 17))
    done = musikla("run", "-c", code, "-o", "x.mid", "-o", "x.jsonl", status=1)
    assert f"<code>:1:{len(code)}: error: too many instruments" in done.stderr
    assert [path.name for path in Path().iterdir()] == ["x.jsonl"]


def test_many_voices_of_one_instrument_share_channels(write, hear):
    notes = hear(write([Note(30 + n, duration=n, voice=player(n, instrument=41)) for n in range(1, 41)]))
    assert [(note.instrument, round(note.end)) for note in notes] == [(41, n) for n in range(1, 41)]


def test_controls_follow_their_voice_and_a_reused_channel_is_reset(write, hear):
    solo = player(100)
    setting = [Control(7, 30, voice=solo), Control(10, 0, voice=solo), Bend(7, voice=solo)]
    back = Note(72, time=2, duration=1, voice=solo)
    notes = hear(write([*setting, *band([100]), *band(range(1, 15), 1), *band([15], 1, 5), back]))
    first, *others, again = notes
    assert others[-1].channel == first.channel != again.channel
    for note in (first, again):
        assert (note.controls[7], note.controls[10], round(note.bend, 2)) == (30, 0, 7)
    assert {(n.controls.get(7, 100), n.controls.get(10, 64), n.controls.get(6, 2), n.bend) for n in others} == {
        (100, 64, 2, 0)
    }


def test_a_channel_held_by_its_pedal_is_taken_last(write, hear):
    events = [Control(64, 127, voice=player(1)), *band([1]), *band(range(2, 16), 1), *band([16], 3)]
    assert hear(write(events))[-1].channel == 2


def test_registered_parameters_follow_their_voice(write):
    tuning = [Control(number, value) for number, value in [(101, 0), (100, 2), (6, 70)]]
    sent = controls(write([*tuning, Note(60, duration=2), Note(60, time=1, duration=2)]))
    assert sent == [(channel, *move) for channel in (1, 2) for move in [(101, 0), (100, 2), (6, 70)]]


def test_overlapping_notes_of_one_pitch_each_last(write, hear):
    notes = hear(write([Control(7, 50), Note(60, duration=3), Note(60, time=1, duration=1)]))
    assert spans(notes) == [(0, 3), (1, 2)]
    assert [note.controls[7] for note in notes] == [50, 50]


def test_on_a_fixed_channel_the_key_is_struck_again_and_held(write, hear):
    notes = hear(write([Note(60, duration=3), Note(60, time=1, duration=1)], voices=[("default", 4)]))
    assert spans(notes) == [(0, 1), (1, 3)]
    assert {note.channel for note in notes} == {5}


def test_a_channel_borrowed_for_an_overlap_is_given_up_to_a_new_instrument(write, hear):
    notes = hear(write(band(range(1, 15), 0, 9) + band([1], 1, 5) + band([99], 2)))
    assert (notes[-1].instrument, notes[-1].channel) == (99, notes[-2].channel)


@pytest.mark.parametrize(("semitones", "reach"), [(-2, None), (0.5, None), (2, None), (3, 12), (-24, 24), (24, 24)])
def test_the_bend_range_is_set_only_when_needed(write, hear, semitones, reach):
    (note,) = hear(write([Bend(semitones), Note(60, duration=1)]))
    assert note.bend == pytest.approx(semitones, abs=0.003)
    assert note.controls.get(6) == reach


def test_a_bend_respects_a_range_that_the_program_set(write, hear):
    events = [Control(101, 0), Control(100, 0), Control(6, 7), Bend(3.5), Note(60, duration=1)]
    (note,) = hear(write(events))
    assert (note.controls[6], note.bend) == (7, 3.5)


@pytest.mark.parametrize("control", [120, 123])
def test_silencing_reaches_every_voice(write, hear, control):
    data = write(
        [Control(64, 127, voice=player(2)), *band([1, 2], 0, 9), Control(control, 0, time=1), *band([1], 2, 9)]
    )
    assert spans(hear(data)) == [(0, 1), (0, 1), (2, 11)]
    assert {(1, control, 0), (2, control, 0), (1, 64, 0)} <= set(controls(data))


def test_banks(write, hear):
    notes = [Note(60, time=time, duration=1, voice=Voice(bank=bank)) for time, bank in enumerate([8, 15489, 0])]
    by_hand = [Control(32, 3, time=3), Note(60, time=3, duration=1)]
    assert [note.bank for note in hear(write(notes + by_hand))] == [(8, 0), (121, 1), (0, 0), (0, 3)]


def test_a_soundfonts_drum_bank_goes_to_the_drum_channel(write, hear):
    (note,) = hear(write([Note(36, duration=1, voice=Voice(instrument=26, bank=128))]))
    assert (note.channel, note.instrument, note.bank) == (10, 26, (0, 0))


def test_drum_kits_take_turns_on_channel_ten_but_not_at_one_instant(write, hear):
    kits = [player(number, drums=True) for number in (1, 26)]
    notes = hear(write([Note(36, time=time, duration=1, voice=kits[time % 2]) for time in range(3)]))
    assert [(note.channel, note.instrument) for note in notes] == [(10, 1), (10, 26), (10, 1)]
    assert spans(notes) == [(0, 1), (1, 2), (2, 3)]
    with pytest.raises(MusiklaError, match="two drum kits"):
        write([Note(36, duration=1, voice=kit) for kit in kits])


def test_a_silent_note_ends_no_other_and_an_instant_one_is_released(write, hear):
    notes = hear(write([Note(60, duration=2), Note(60, 0, time=1, duration=0.5), Note(62, time=1)]))
    assert spans(notes) == [(0, 2), (1, 1)]


def test_an_instant_note_leaves_room_for_another_instrument(write, hear):
    notes = hear(write([Note(60), Note(62, duration=1, voice=Voice(instrument=9))]))
    assert [note.instrument for note in notes] == [1, 9]


phrases = st.lists(st.tuples(st.integers(1, 40), st.integers(59, 61), st.integers(1, 3)), max_size=5)


@seeded
@given(st.lists(phrases, min_size=8, max_size=20), st.integers(20, 200))
def test_every_note_keeps_its_time_instrument_and_volume(write, hear, read, moments, tempo):
    voices = {number: player(number, tempo=tempo + number % 3) for number in range(1, 41)}
    notes = [
        Note(pitch, 1 + 5 * beat + index, time=Fraction(beat, 7), duration=Fraction(beats, 7), voice=voices[number])
        for beat, moment in enumerate(moments)
        for index, (number, pitch, beats) in enumerate(moment)
    ]
    data = write([Control(7, number, voice=voice) for number, voice in voices.items()] + notes)
    again = write(read(data).events)
    for file in (data, again):
        # Each note has a velocity of its own, to know it by.
        for note, heard in zip(notes, sorted(hear(file), key=lambda note: note.velocity), strict=True):
            assert (heard.pitch, heard.instrument, heard.controls[7]) == (note.pitch, note.instrument, note.instrument)
            assert (heard.start, heard.end) == pytest.approx((note.time, note.end), abs=1e-3)
