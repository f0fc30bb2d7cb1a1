"""How the effects sound."""

from contextlib import closing
from itertools import product

import numpy as np
import pytest
from musikla_audio import Setup
from musikla_audio.testing import check_effect
from musikla_faust.effects import EFFECT_TYPES

from musikla_core import MusiklaError, Settings

pytestmark = pytest.mark.slow

BUILT_IN = [name for name in EFFECT_TYPES if name != "effect"]


def through(name, signal, sample_rate=44100, **values):
    block = np.array(np.broadcast_to(signal, (2, signal.shape[-1])), np.float32)
    setup = Setup(rate=sample_rate, settings=Settings(), warn=pytest.fail)
    with closing(EFFECT_TYPES[name].open(setup, values)) as processor:
        processor.process(block)
    return block


def impulse(seconds, rate=44100):
    return np.eye(1, round(seconds * rate))[0]


def tone(hertz, peak, seconds=1):
    return peak * np.sin(2 * np.pi * hertz * np.arange(44100 * seconds) / 44100)


def decibels(signal):
    return 10 * np.log10(np.mean(signal.astype(float) ** 2) + 1e-30)


def response(name, **values):
    """In decibels, by Hz."""
    return 20 * np.log10(abs(np.fft.rfft(through(name, impulse(1), **values)[0])) + 1e-12)


@pytest.mark.parametrize("name", BUILT_IN)
def test_it_keeps_an_effects_promises(name):
    check_effect(EFFECT_TYPES[name])


@pytest.mark.parametrize("name", BUILT_IN)
def test_it_is_linear_and_the_same_at_any_time_only_if_it_says_so(name):
    one, other = np.random.default_rng(0).uniform(-0.1, 0.1, (2, 20000))
    late = np.concatenate([np.zeros(777), other[:-777]])
    apart = through(name, one)
    apart[:, 777:] += through(name, other)[:, :-777]
    assert (abs(through(name, one + late) - apart).max() < 1e-5) == EFFECT_TYPES[name].is_linear


@pytest.mark.parametrize("name", BUILT_IN)
def test_its_defaults_keep_the_level_and_add_no_dc(play, name):
    dry, wet = play(":saw C G"), play(f"{name}(:saw C G)")
    assert abs(wet.level(0, 2) - dry.level(0, 2)) < 4 and not wet.warnings
    assert abs(wet.left.mean()) < 1e-4


def test_the_filters_slopes():
    low, high = response("lowpass", cutoff=500), response("highpass", cutoff=2000)
    assert [low[20], low[500], low[1500] - low[3000]] == pytest.approx([0, -3, 12.2], abs=0.2)
    assert [high[18000], high[2000], high[400] - high[200]] == pytest.approx([0, -3, 12], abs=0.2)
    assert response("lowpass", cutoff=500, resonance=1)[500] == pytest.approx(15, abs=0.2)


@pytest.mark.parametrize("bands", [(0, 0, 0), (6, 0, 0), (0, -9, 0), (0, 0, 12), (-12, 3, -6)])
def test_each_band_of_eq(bands):
    heard = response("eq", **dict(zip(("low", "mid", "high"), bands, strict=True)))
    assert [heard[30], heard[1000], heard[18000]] == pytest.approx(bands, abs=0.4)


def test_a_first_value_holds_from_the_first_frame():
    assert through("gain", np.ones(100), dB=-20) == pytest.approx(0.1)


@pytest.mark.parametrize(("rate", "length"), [(44100, 0.3628), (8000, 0.001), (48000, 10), (96000, 5)])
def test_each_echo_is_on_its_frame(rate, length):
    heard, step = through("echo", impulse(3.5 * length, rate), rate, length=length)[0], round(length * rate)
    assert np.flatnonzero(heard[: step + 2]).tolist() == [0, step] and heard[step] == 0.5
    for count in (2, 3):
        near = heard[count * step - 3 : count * step + 4]
        assert near.argmax() == 3 and near.sum() == pytest.approx(0.5 * 0.4 ** (count - 1))


def test_an_echo_follows_the_tempo_and_outlasts_a_long_silence(play):
    sound = play("T30 echo(:sine A/32; 2, feedback = 0)")
    assert sound.between(4, 4.05) == pytest.approx(sound.between(0, 0.05) * 0.5 / 0.75**0.5, abs=1e-6)


@pytest.mark.parametrize(("code", "rate", "words"), [("echo(:saw C; 11)", 44100, "to 10 seconds"), ("echo(:saw C; 6)", 96000, "5.5 seconds at most"), ("room(:saw C; 2)", 44100, "size of room"), ("echo(:saw C; 1, 1)", 44100, "from 0 to 0.99")])  # fmt: skip
def test_a_value_out_of_range_is_refused(play, code, rate, words):
    with pytest.raises(MusiklaError, match=words):
        play(code, rate=rate)


@pytest.mark.parametrize(("size", "seconds"), [(0.2, 0.58), (0.5, 1.56), (1, 8.1)])
def test_the_rooms_tail_has_its_time_and_is_wide_and_dense(size, seconds):
    heard = through("room", impulse(seconds + 0.3), size=size, mix=1)

    def bass(time):
        return decibels(abs(np.fft.rfft(heard[:, round(time * 44100) :][:, :8820] * np.hanning(8820)))[:, 30:160])

    assert bass(0.1) - bass(0.1 + seconds / 2) == pytest.approx(30, abs=4)
    assert abs(np.corrcoef(heard[:, 4410:])[0, 1]) < 0.25
    part = heard[0, 6615:8820]
    assert np.mean(abs(part) > part.std()) > 0.25  # noise has 0.32, and separate echoes far less


@pytest.mark.parametrize("amount", [0.3, 0.6, 1])
def test_drive_adds_harmonics_and_keeps_the_level(amount):
    heard = through("drive", tone(440, 0.05, 2), amount=amount)[0, 44100:]
    power = abs(np.fft.rfft(heard)) ** 2
    assert 10 * np.log10(power[1320] / power[440]) > -30 + 18 * amount
    assert abs(decibels(heard) - decibels(tone(440, 0.05))) < 2
    assert 1 - power[::440].sum() / power.sum() < 1e-4


@pytest.mark.parametrize(("name", "values"), [("drive", {"amount": 0}), ("chorus", {"depth": 0}), ("compress", {"ratio": 1}), ("crush", {"bits": 24, "rate": 44100}), ("room", {"mix": 0}), ("echo", {"mix": 0})])  # fmt: skip
def test_none_of_an_effect_changes_nothing(name, values):
    assert abs(through(name, tone(440, 0.1), **values) - tone(440, 0.1)).max() < 1e-6


def test_crush_has_its_bits_and_its_rate():
    assert len(np.unique(through("crush", tone(50, 0.0625), bits=3))) == 9
    held = through("crush", np.linspace(0, 1, 44100), bits=24, rate=3000)[0]
    assert np.count_nonzero(np.diff(held)) == pytest.approx(3000, abs=2)


def test_chorus_widens(play):
    assert np.corrcoef(play("chorus(:saw C4)").sides)[0, 1] < 0.9


def test_compress_divides_a_rise_by_its_ratio():
    quiet, soft, note, loud = (decibels(through("compress", tone(440, 10 ** (peak / 20)), threshold=-40, ratio=4)[0, 22050:]) for peak in (-70, -60, -24, -4))  # fmt: skip
    assert [soft - quiet, loud - note, note] == pytest.approx([10, 5, -27], abs=0.3)


MOVES = [(name, value, limits) for name in BUILT_IN if name != "crush" for value, limits in EFFECT_TYPES[name].ranges.items()]  # fmt: skip


@pytest.mark.parametrize(("name", "value", "limits"), MOVES)
def test_a_value_that_jumps_makes_no_click(play, name, value, limits):
    low, high = {"cutoff": (100, 5000), "length": (0.05, 0.21), "dB": (-40, 6), "feedback": (0, 0.7), "amount": (0, 0.5)}.get(value, limits[:2])  # fmt: skip
    more = {"echo": ", length = 0.1", "highpass": ", cutoff = 200"}.get(name, "") * (value not in ("length", "cutoff"))
    tone = "sound(:sine A,; attack = 100, release = 500)"
    assert play(f'{name}({tone}; {value} = wave({low}, {high}, 0.31, "square"){more})').click() < -50


@pytest.mark.parametrize("rate", [8000, 44100, 96000])
@pytest.mark.parametrize("name", BUILT_IN)
def test_extremes_are_stable(name, rate):
    ranges = EFFECT_TYPES[name].ranges
    noise = np.random.default_rng(0).uniform(-0.02, 0.02, rate)
    for ends in product(*((each.least, 5 if each.is_length else each.most) for each in ranges.values())):
        assert abs(through(name, noise, rate, **dict(zip(ranges, ends, strict=True)))).max() < 6, ends
