"""Notes that carry a written time, sound parameters or cents."""

import numpy as np
import pytest
from musikla_audio import testing
from musikla_fluidsynth import plugin
from pytest import approx

DRY = "--setting", "synth.reverb.active=0"


def test_a_file_has_the_times_that_sound(render):
    heard = render("staccato(swing(C/ D/ E/ F/); 1/4)", *DRY)
    assert heard.onsets() == approx([0, 2 / 3, 1, 5 / 3], abs=0.02)
    assert heard.warnings == ""


def test_a_parameter_that_soundfonts_lack_gets_one_warning(render):
    warnings = render("sound(C D; cutof = @[400, 800], glide = 5)").warnings
    assert [warnings.count(f"a SoundFont has no sound parameter {name}") for name in ("cutof", "glide", "")] == [
        1,
        1,
        2,
    ]
    assert "did you mean cutoff?" in warnings


def test_gain_pan_and_cutoff_are_each_notes_own(render):
    heard = render("A sound(A; gain = -12) sound(A; gain = 12) sound(A; pan = -1) sound(a'; cutoff = 440) A")
    plain = heard.level(0.2, 0.8)
    decibels = [20 * np.log10(heard.level(at + 0.2, at + 0.8) / plain) for at in (1, 2, 4, 5)]
    assert decibels == approx([-12, 12, -24, 0], abs=0.5)
    assert heard.level(3.2, 3.8, side=1) < plain / 100 < plain < heard.level(3.2, 3.8, side=0)
    assert render("sound(A; gain = -60) | C").pitches(0.2, 0.8) == [60]


def test_the_envelope_keeps_its_times(render):
    heard = render("sound(a2; attack = 400, decay = 500, sustain = 0.25, release = 600) r")
    levels = [heard.level(at - 0.002, at + 0.002) / heard.peak for at in (0.1, 0.2, 0.4, 0.65, 0.92, 1.9, 2.2)]
    assert levels == approx([0.25, 0.5, 1, 0.5, 0.25, 0.25, 0.025], rel=0.12)


@pytest.mark.parametrize("cents", [-37, 50, 130])
def test_cents_tune_one_note_of_a_chord(render, cents):
    wave = render(f"detune(A2; {cents}) | A,2").between(0.1, 1.9)[:, 0]
    spectrum = np.abs(np.fft.rfft(wave * np.blackman(len(wave)), 44100 * 40))
    low, high = spectrum[: 300 * 40].argmax(), 300 * 40 + spectrum[300 * 40 :].argmax()
    assert 1200 * np.log2(high / low) == approx(1200 + cents, abs=1.1)


def test_it_keeps_the_promises_of_an_instrument():
    testing.check_instrument(*plugin.musikla_instruments())
