"""How the synthesizers sound."""

import numpy as np
import pytest
from musikla_audio.testing import check_instrument
from musikla_faust.plugin import musikla_instruments
from musikla_faust.voices import SYNTHESIZERS

from musikla_core import Patch, testing

pytestmark = pytest.mark.slow

ALL = list(SYNTHESIZERS)
PITCHED = [name for name in ALL if name != "noise"]


def steady(name, notes, more=""):
    """The supersaw's saws are brought into tune, so that it has one pitch."""
    return f"sound(:{name} {notes}; pan = 0{', spread = 0' * (name == 'supersaw')}{more})"


@pytest.mark.parametrize("name", ALL)
def test_it_keeps_an_instruments_promises(name):
    check_instrument(musikla_instruments()[0], Patch(name))


def test_midi_files_get_a_near_instrument():
    notes = testing.run(':drums :saw C :drum_machine drum("kick") :piano C').notes
    voices = [(note.voice.name, note.voice.instrument, note.voice.drums, note.voice.patch) for note in notes]
    assert voices == [("saw", 82, False, Patch("saw")), ("drum_machine", 26, True, Patch("drum_machine")), ("piano", 1, False, None)]  # fmt: skip


@pytest.mark.parametrize("name", PITCHED)
def test_pitch_is_within_a_cent(play, name):
    for rate in (44100, 48000):
        for note, hertz in (("A,,,", 55), ("A", 440), ("a'", 1760)):
            assert abs(play(steady(name, note), rate=rate).cents_from(hertz)) < 1, (rate, note)


def test_the_supersaw_is_wide_and_centred_on_its_pitch(play):
    sound = play(":supersaw a8")
    frequencies, power = sound.spectrum(0.1, 7.9)
    near = abs(frequencies / 880 - 1) < 0.03
    assert abs(1200 * np.log2(frequencies[near][power[near].argmax()] / 880)) < 1
    assert 0.3 < np.corrcoef(sound.sides)[0, 1] < 0.9


@pytest.mark.parametrize("more", ["", ", cutoff = 20000"])
@pytest.mark.parametrize("name", PITCHED)
def test_aliasing_is_45_decibels_down_at_a6(play, name, more):
    frequencies, power = play(f"sound(:{name} a'; pan = 0{more})").spectrum(0.02, 0.5)
    is_harmonic = abs((frequencies + 880) % 1760 - 880) < 60 + frequencies * 0.013 * (name == "supersaw")
    assert 10 * np.log10(power[~is_harmonic].sum() / power[is_harmonic].sum()) < -45


@pytest.mark.parametrize("note", ["C,,", "C", "c'"])
def test_they_are_within_3_decibels_of_one_another(play, note):
    sounds = {name: play(f":{name} ({note} r) * 4") for name in ALL}
    levels = {name: np.mean([sound.level(at, at + 0.4) for at in (0, 2, 4, 6)]) for name, sound in sounds.items()}
    assert max(levels.values()) - min(levels.values()) < 3, levels
    assert all(-33 < level < -28 for level in levels.values())  # a SoundFont's piano has about -31


@pytest.mark.parametrize("name", ALL)
def test_there_is_no_dc(play, name):
    for note in ("C,,", "c'"):
        part = play(f":{name} {note}2").between(0.2, 2)
        assert abs(np.average(part, weights=np.hanning(len(part)))) < 1e-4


@pytest.mark.parametrize("name", ALL)
def test_a_note_starts_and_ends_without_a_click(play, name):
    sound = play(f"r/8 sound(:{name} A,/3; cutoff = 300, resonance = 0{', sweep = 0' * (name == 'acid')})")
    assert sound.click() < -45
    assert abs(sound.left[-20:]).max() < 1e-4


@pytest.mark.parametrize(("name", "slope"), [("saw", 12), ("supersaw", 12), ("acid", 24)])
def test_the_cutoffs_slope(play, name, slope):
    more = ", resonance = 0" + ", sweep = 0" * (name == "acid")
    sound = play(steady(name, "a", f", cutoff = 300{more}"))
    if name == "supersaw":  # its saws have random phases, which the same note with an open filter shares
        whole = play(steady(name, "a", ", cutoff = 20000"))
        assert sound.level_at(880) - sound.level_at(1760) - whole.level_at(880) + whole.level_at(1760) == pytest.approx(slope, abs=1)  # fmt: skip
    else:
        assert sound.level_at(880) - sound.level_at(1760) - 6 == pytest.approx(slope, abs=1)


def test_the_cutoff_is_3_decibels_down_and_resonance_raises_it(play):
    whole, cut, ringing = (play(f"sound(:saw A,; {how})").level_at(880) for how in ("cutoff = 20000", "cutoff = 880", "cutoff = 880, resonance = 1"))  # fmt: skip
    assert whole - cut == pytest.approx(3, abs=0.2)
    assert ringing - whole == pytest.approx(15, abs=0.5)


def test_envelope_times(play):
    full = play(":sine a'").level(0.4, 0.6)

    def at(sound, time):
        return sound.level(time - 0.004, time + 0.004) - full

    sound = play("sound(:sine a'2; attack = 400, decay = 600, sustain = 0.25, release = 1000)")
    expected = {0.1: -12, 0.2: -6, 0.4: 0, 0.6: -9.8, 1.5: -12, 2.25: -27, 2.5: -42}
    assert {time: at(sound, time) for time in expected} == pytest.approx(expected, abs=0.4)
    assert at(play("sound(:sine a'; attack = 0, decay = 500)"), 0.5) == pytest.approx(-60, abs=0.5)


def test_amplitude_follows_the_square_of_velocity(play):
    assert play(":sine V127 A").level(0.2, 0.8) - play(":sine V64 A").level(0.2, 0.8) == pytest.approx(11.9, abs=0.1)
    assert play(":saw V40 A").brightness() < play(":saw V127 A").brightness()


@pytest.mark.parametrize("name", ["sine", "saw", "fm", "acid", "pluck"])
def test_a_glide_starts_from_the_note_before(play, name):
    sound = play(f"sound(:{name} A a2; glide = 800, release = 5)")
    assert sound.cents_from(440, 0.1, 0.9) == pytest.approx(0, abs=1)
    assert sound.cents_from(622, 1.37, 1.43) == pytest.approx(0, abs=40)
    assert sound.cents_from(880, 1.9, 2.5) == pytest.approx(0, abs=1)


def test_a_glide_comes_from_a_note_in_other_effects_but_not_from_its_own_chord(play):
    sound = play("sound(:sine gain(A; -3) a2; glide = 800, release = 5)")
    assert sound.cents_from(622, 1.37, 1.43) == pytest.approx(0, abs=40)
    sound = play("sound(:sine [Aa']; glide = 800)")
    assert [sound.cents_from(hertz, 0.05, 0.4) for hertz in (440, 1760)] == pytest.approx([0, 0], abs=1)


@pytest.mark.parametrize("name", ["sine", "pluck"])
def test_a_bend_is_followed_without_a_click(play, name):
    sound = play(f":{name} (sound(A,2; cutoff = 400) | r/2 r/300 bend(2))")
    assert sound.cents_from(220, 0.7, 1.9) == pytest.approx(200, abs=1)
    assert sound.click() < -45


def test_the_pedal_holds_a_note(play):
    assert play(":saw cc(64, 127) C/4 r cc(64, 0) r").level(1, 1.2) > -31


def test_noise_differs_between_notes_but_not_between_runs_or_in_a_stem(play):
    alone = play(":noise C r C r")
    assert abs(np.corrcoef(alone.between(0, 1), alone.between(2, 3))[0, 1]) < 0.1
    beside = play("(:noise C r C r) | sound(:pluck C/2 * 8; pan = 1)")
    assert abs(alone.between(0, 4) - beside.between(0, 4)).max() < 1e-4


@pytest.mark.parametrize(("name", "dull", "bright"), [("fm", "index = 0", "index = 8"), ("fm", "ratio = 1", "ratio = 3.5"), ("square", "width = 0.5", "width = 0.1"), ("pluck", "damping = 1", "damping = 0"), ("acid", "sweep = 0", "sweep = 4"), ("acid", "sweep_time = 20", "sweep_time = 5000")])  # fmt: skip
def test_parameters_of_their_own(play, name, dull, bright):
    dull, bright = (play(f"sound(:{name} C; {how})") for how in (dull, bright))
    assert bright.overtones(0, 0.4) > dull.overtones(0, 0.4) + 4 and not bright.warnings


@pytest.mark.parametrize(("how", "words"), [("index = 99", "from 0 to 32, so the nearest"), ('index = "x"', "its default"), ("seed = 1", "no sound parameter seed")])  # fmt: skip
def test_a_value_that_cannot_be_used_gets_one_warning(play, how, words):
    (warning,) = play(f"sound(:fm C/8 D/8; {how})").warnings
    assert words in warning


@pytest.mark.parametrize("rate", [8000, 44100, 96000])
@pytest.mark.parametrize("name", ALL)
def test_extremes_are_stable(play, name, rate):
    own = {"fm": ", ratio = 32, index = 32", "acid": ", sweep = 6", "supersaw": ", spread = 100", "pluck": ", damping = 0", "square": ", width = 0.05"}  # fmt: skip
    extremes = ["cutoff = 1", "cutoff = 100000, resonance = 1", "cutoff = 260, resonance = 1, glide = 100", "attack = 0, decay = 0, release = 0", "attack = 1000000, glide = 1000000"]  # fmt: skip
    notes = " ".join(f"sound((C - 60) C (C + 67) (C - 60); {how}{own.get(name, '')})" for how in extremes)
    sound = play(f"L/32 :{name} {notes}", rate=rate)
    assert not sound.warnings and 0.01 < sound.peak < 0.8
