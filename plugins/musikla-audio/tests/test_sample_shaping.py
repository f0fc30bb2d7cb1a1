"""A sample's speed, part, envelope and filter, and sampler() and chop()."""

import numpy as np
import pytest
import soundfile
from musikla_audio.testing import render
from pytest import approx
from sound_fixtures import Heard

from musikla_core import MusiklaError, testing


def heard(code):
    rendered = render(f"L/4; {code}")
    assert rendered.warnings == []
    return Heard(rendered.sound.T, rendered.rate)


@pytest.fixture(autouse=True)
def sounds(home, beep):
    """scale.wav has four pitches in a second, and noise.wav is white."""
    beep("a.wav", 69, 3)
    times = np.arange(11025) / 44100
    tones = [np.sin(2 * np.pi * 440 * 2 ** ((pitch - 69) / 12) * times) / 2 for pitch in (72, 74, 76, 77)]
    soundfile.write("scale.wav", np.concatenate(tones), 44100)
    soundfile.write("noise.wav", np.random.default_rng(1).uniform(-0.5, 0.5, 88200), 44100)


@pytest.mark.parametrize(
    ("code", "pitches", "seconds"),
    [
        ('sample("scale.wav", rate = 1/2)', [60, 62, 64, 65], 2),
        ('sample("scale.wav", rate = -1)', [77, 76, 74, 72], 1),
        ('sample("scale.wav", start = 1/4, end = 0.75)', [74, 76], 0.5),
        ('sample("scale.wav", end = 1/2, rate = -1)', [74, 72], 0.5),
        ('sample("scale.wav", fit = 4)', [48, 50, 52, 53], 4),
        ('sample("scale.wav", len = 1/4, ring = true)', [72, 74, 76, 77], 0.25),
        ('$s = chop(sample("scale.wav"); 4); $s::[2] $s::[0] $s::[3]', [76, 72, 77], 0.75),
        ('$s = chop(sample("scale.wav", rate = -1/2); 4); $s::[0] $s::[2]', [65, 62], 1),
        ('$s = chop(sample("scale.wav", len = 1/2); 2); $s::[1] $s::[0]', [74, 72], 0.5),
        ('$a = sampler("a.wav", root = A); :a C/ e/ a\'/', [60, 76, 93], 1.5),
    ],
    ids=range(10),
)
@pytest.mark.slow
def test_what_is_heard_and_how_long_it_counts(code, pitches, seconds):
    assert [chord for chord in heard(code).chords() if len(chord) == 1] == [[pitch] for pitch in pitches]
    assert testing.run(f"L/4; {code}", outputs=["x.mkl"]).duration == seconds
    assert heard('read("x.mkl")').frames == approx(heard(code).frames, abs=1e-6)


def test_slices_in_their_order_are_the_whole_and_out_of_it_do_not_click():
    whole = heard('sample("a.wav")').frames
    assert heard('for $slice in chop(sample("a.wav"); 7) { $slice }').frames[: len(whole)] == approx(whole, abs=2e-4)
    shuffled = heard('$s = chop(sample("a.wav"); 7); $s::[3] r/8 $s::[1] $s::[5]').frames[:, 0]
    assert np.abs(np.diff(shuffled)).max() < 1.2 * np.abs(np.diff(whole[:, 0])).max()


def test_a_sampler_is_in_tune_and_does_not_alias(beep):
    wave = heard('$a = sampler("a.wav", root = A); :a e').between(0.1, 0.9)[:, 0]
    spectrum = np.abs(np.fft.rfft(wave * np.blackman(len(wave)), 44100 * 20))
    assert 1200 * np.log2(spectrum.argmax() / 20 / 440) == approx(700, abs=0.2)
    beep("high.wav", 127)  # two octaves up, it is past what the rate can hold
    assert heard('sample("high.wav", rate = 4)').level(0.05, 0.2) < heard('sample("high.wav")').peak / 1000


def test_the_envelope_keeps_its_times():
    full = heard('sample("a.wav")').peak
    shaped = heard('sound(sample("a.wav", len = 2); attack = 400, decay = 500, sustain = 0.5, release = 600)')
    levels = [shaped.level(at - 0.002, at + 0.002) / full for at in (0.1, 0.2, 0.4, 0.9, 1.9, 2.2, 2.6)]
    assert levels == approx([0.25, 0.5, 1, 0.5, 0.5, 0.05, 0.0005], rel=0.04)


def test_the_filter_falls_12_db_an_octave_and_resonates():
    def gain(more, hertz):
        spectra = (
            heard(code).between(0, 2)[:, 0] for code in (f'sound(sample("noise.wav"); {more})', 'sample("noise.wav")')
        )
        shaped, plain = (
            np.abs(np.fft.rfft(each * np.hanning(88200))[2 * hertz - 8 : 2 * hertz + 8]).sum() for each in spectra
        )
        return 20 * np.log10(shaped / plain)

    assert [gain("cutoff = 500", hertz) for hertz in (50, 500, 2000, 4000)] == approx([0, -3, -24, -36.5], abs=0.5)
    assert gain("cutoff = 500, resonance = 0.8", 500) > 9
    assert gain("cutoff = 11025", 1000) == approx(0, abs=0.1)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ('sample("a.wav", rate = 0)', "rate must be from"),
        ('sample("a.wav", start = 0.5, end = 0.5)', "shares from 0 to 1, in order"),
        ('sample("a.wav", fit = 1, rate = 2)', "its rate is then 1 or -1"),
        ("chop(C; 4)", "needs one sample"),
        ('chop(sample("a.wav") * true; 4)', "needs one sample"),
        ('chop(sample("a.wav"); 0)', "from 1 to 10,000"),
        ('sampler("a.wav", root = C D)', "must be one note"),
        ('sampler("none.wav")', "no such file"),
    ],
)
def test_a_fault_points_at_the_call(code, message):
    with pytest.raises(MusiklaError, match=message) as caught:
        testing.run(code)
    assert str(caught.value).startswith("<code>:1:1:")
