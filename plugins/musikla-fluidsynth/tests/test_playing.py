"""Notes, voices and controls, as heard in a rendered file."""

import pytest
from pytest import approx

pytestmark = pytest.mark.slow


def each_second(heard, count):
    return [heard.pitches(second + 0.2, second + 0.8) for second in range(count)]


def test_notes_sound_at_their_pitches_and_times(render):
    heard = render("C/2 r/2 [EG]/2 r/2 r V0 D V127 c/2 r/2")
    assert heard.onsets() == approx([0, 1, 4], abs=0.005)
    assert [heard.pitches(at + 0.1, at + 0.4) for at in (0, 0.5, 1, 3, 4)] == [[60], [], [64, 67], [], [72]]
    assert heard.seconds == approx(5, abs=0.01)
    assert heard.warnings == ""


def test_overlapping_notes_of_one_pitch_do_not_cut_each_other_short(render):
    heard = render("(C3 | r V64 C) r (C2 | r V64 C2)")
    full = heard.level(0.2, 0.8)
    assert heard.level(2.2, 2.8) == approx(full, rel=0.02)
    assert heard.level(6.2, 6.8) == approx(full / 4, rel=0.1)
    assert each_second(heard, 7) == [[60], [60], [60], [], [60], [60], [60]]


def test_a_bend_reaches_two_octaves_and_only_its_own_voice(render):
    heard = render('(setvoice("low") C,4) | A4 | r bend(24) r bend(-24) r bend(0) r')
    assert each_second(heard, 4) == [[48, 69], [48, 93], [45, 48], [48, 69]]


def test_a_bend_stays_in_semitones_when_a_midi_file_sets_the_range(render):
    assert each_second(render("bend(12) cc(101, 0) cc(100, 0) cc(6, 2) C bend(7) C"), 2) == [[72], [67]]


def test_controls_follow_a_voice_to_each_of_its_instruments_and_channels(render):
    heard = render("cc(10, 0) bend(2) (C2 | C2 | I8 C2 | r bend(0) r)")
    assert each_second(heard, 2) == [[62, 69], [60, 67]]
    assert heard.level(0, 2, side=1) < heard.level(0, 2, side=0) / 50


def test_the_pedal_holds_its_own_voice_until_it_is_lifted_or_the_piece_ends(render):
    heard = render('(setvoice("other") G) | sustainon() C r sustainoff() r sustainon() E')
    assert each_second(heard, 4) == [[60, 67], [60], [], [64]]
    assert heard.seconds < 4.5


def test_all_notes_off_and_all_sound_off_reach_every_voice(render, beep):
    beep("beep.wav", seconds=3)
    held = '(setvoice("a") sustainon() C3) | (setvoice("b") sample("beep.wav"))'
    heard = render(f'({held} | r cc(123, 0)) ({held} | r cc(120, 0) r (setvoice("a") C2))')
    assert each_second(heard, 7) == [[60, 81], [], [], [60, 81], [], [60], [60]]


def test_resetting_controllers_straightens_a_bend_and_keeps_the_pan(render):
    heard = render("cc(10, 127) bend(5) (C2 | r cc(121, 0) r) (E | E)")
    assert each_second(heard, 3) == [[65], [60], [64]]
    assert heard.level(0, 3, side=0) < heard.peak / 20


def test_a_mode_message_does_not_switch_other_voices_off(render):
    assert render('C/8 cc(124, 0) cc(126, 1) (C | setvoice("b") G)').pitches(0.3, 0.9) == [60, 67]


def test_forty_instruments_sound_at_once(render):
    heard = render(" | ".join(f'setvoice("v{n}") I{n} C' for n in range(1, 41)))
    assert heard.pitches(0.05, 0.95) == list(range(60, 100))


def test_a_channel_that_is_lent_again_forgets_its_last_voice(render):
    crowd = " ".join(f'(setvoice("v{n}") cc(7, 20) bend(3) C/16)' for n in range(32))
    heard = render(f'cc(7, 100) bend(1) C {crowd} C (setvoice("new") C)', "--setting", "synth.midi-channels=16")
    assert (heard.pitches(3.2, 3.8), heard.pitches(4.2, 4.8)) == ([61], [60])
    assert heard.level(4.2, 4.8) == approx(heard.level(0.2, 0.8), rel=0.02)


def test_more_voices_at_once_than_channels_is_an_error(musikla):
    code = " | ".join(f'setvoice("v{n}") C' for n in range(257))
    assert "too much sounds at once" in musikla("run", "-c", code, "-o", "x.wav", status=1).stderr


def test_a_flood_of_notes_at_one_instant_leaves_none_stuck(render):
    heard = render("C0 * 3000 r E")
    assert (heard.pitches(0.5, 0.9), heard.pitches(1.2, 1.8)) == ([], [64])


def test_banks_and_drum_kits(render):
    heard = render("(setinstrument(1, 8) C) (setinstrument(1, 1025) C) (:drums C I9 C) C")
    assert each_second(heard, 5) == [[48], [48], [84], [96], [60]]
    assert heard.warnings == ""


def test_a_missing_sound_is_replaced_with_one_warning(render):
    heard = render("(setinstrument(3, 5) C C) (:drums I3 C) I100 C")
    assert each_second(heard, 4) == [[62], [62], [84], [60]]
    wanted = ["instrument 3 in bank 5", "drum kit 3", "instrument 100"]
    assert [heard.warnings.count(f"there is no {each} in tones.sf2") for each in wanted] == [1, 1, 1]
