"""The mixer, with parts whose sound is easy to predict. A bare note lasts a second, and :level plays a steady 0.1."""

import runpy
from pathlib import Path
from types import ModuleType

import numpy as np
import pytest
import soundfile
from musikla_audio import testing as audio_testing
from musikla_audio.device_clock import DeviceClock
from musikla_audio.limiter import Limiter
from pytest import approx

from musikla_core import MusiklaError, testing

RATE = 8000
parts = ModuleType("plain_parts")
vars(parts).update(runpy.run_path(str(Path(__file__).with_name("plain_parts.py"))))


def heard(code, **options):
    parts.COUNTS.clear()
    return audio_testing.render(f"L/4; {code}", rate=RATE, plugins=[parts], **options)


def levels(code, *times, side=0):
    sound = heard(code).sound
    return approx([sound[side, round(at * RATE)] if at * RATE < sound.shape[1] else 0 for at in times], abs=1e-4)


def test_a_note_starts_and_ends_on_its_frame():
    sounding = np.flatnonzero(heard("r/7 :level C/3 r").sound[0])
    assert (sounding[0], sounding[-1] + 1) == (round(RATE / 7), round(RATE * 10 / 21))


@pytest.mark.parametrize(
    ("code", "wanted"),
    [
        (":level scaled(C; 3) C scaled(C; 2)", [0.3, 0.1, 0.2]),
        (":level (scaled(C3; 3) | r C)", [0.3, 0.4, 0.3]),
        (":level C::scaled(3)::clipped(0.2) C::clipped(0.2)::scaled(3) r", [0.2, 0.3, 0]),
        (":level clipped([CE]; 0.15) (clipped(C; 0.15) | clipped(E; 0.15)) r", [0.15, 0.2, 0]),
        ("fun fuzz($m) => clipped($m; 0.15); :level (fuzz(C) | fuzz(E)) r r", [0.2, 0, 0]),
        (":level scaled(C C C; @[1, 2])", [0.1, 0.2, 0.1]),
        (":level scaled(C C C; fun($note, $i) => $i)", [0, 0.1, 0.2]),
        (":level delayed(C; 2) scaled(C; 2)", [0, 0.2, 0.1]),
        (":level (T120 delayed(C2; 2)) r r", [0, 0.1, 0]),
        (":level delayed(C3; 1) | r3/4 panic()", [0, 0, 0]),
    ],
    ids=range(10),
)
def test_an_effect_applies_to_the_music_inside_it(code, wanted):
    assert wanted == levels(code, 0.5, 1.5, 2.5)


@pytest.mark.parametrize(
    ("code", "wanted"),
    [
        ("scaled(C4; ramp(0, 4, 4))", [0.05, 0.15, 0.25, 0.35]),
        ("r scaled(C C C; ramp(0, 2, 2))", [0, 0.05, 0.15, 0.2]),
        ("scaled(C2; ramp(0, 2, 2)) * 2", [0.05, 0.15, 0.05, 0.15]),
        ("scaled(C C; ramp(0, 4, 2)) ** 1", [0.05, 0.15, 0.25, 0.35]),
        ("slice(scaled(C2 C6; ramp(0, 8, 8)); 2000, 6000)", [0.25, 0.35, 0.45, 0.55]),
        ("scaled(C2 T120 C4; ramp(0, 6, 6))", [0.05, 0.15, 0.3, 0.5]),
        ("$m = scaled(C3; ramp(0, 3, 3)); $m | r $m", [0.05, 0.2, 0.4, 0.25]),
        (r'scaled(C4; sound\signal("knob", 0, 4, 0, "k", 1/4)) | r2 sound\turn("k", 1)', [0.1, 0.1, 0.4, 0.4]),
    ],
    ids=range(8),
)
def test_an_effect_follows_a_signal_from_the_start_of_its_music(code, wanted):
    sound = heard(f"setvoice($level); {code}").sound[0]
    assert [sound[round(at * RATE)] for at in (0.5, 1.5, 2.5, 3.5)] == approx(wanted, abs=0.004)


def test_a_note_that_is_entered_late_joins_its_signal_there(musikla):
    code = "L/4; scaled(:level C8; ramp(0, 8, 8))"
    musikla("run", "-i", parts.__file__, "-c", code, "--from", 2, "-o", "x.wav", "--gain", 0.4)
    assert soundfile.read("x.wav")[0][[22050, 110250], 0] == approx([0.45, 0.65], abs=0.002)


def test_a_written_file_sounds_the_same():
    code = ":level clipped([CE] scaled(C C; wave(0, 2, 3)); 0.15) (clipped(C; 0.05) | :tone delayed(E; 1/3))"
    testing.run(f"L/4; {code}", outputs=["x.mkl"], plugins=[parts])
    assert heard(Path("x.mkl").read_text()).sound == approx(heard(code).sound, abs=1e-6)


def test_a_tail_rings_on_and_the_file_waits_for_it():
    assert heard(":level delayed(C; 6)").sound.shape[1] / RATE == approx(7, abs=0.6)


def test_equal_linear_effects_are_one_and_silent_ones_are_closed():
    heard(":level (scaled(C; 2) | scaled(E; 2) | scaled(G; 2))")
    assert max(parts.COUNTS) == 1
    heard(":level; for $n in 0..30 { clipped(C; 1) r9 }")
    assert (max(parts.COUNTS), parts.OPEN) == (1, set())


def test_too_many_effects_at_once_are_refused():
    with pytest.raises(MusiklaError, match="over 128 effects"):
        heard(" | ".join([":level clipped(C; 1)"] * 130))


def test_past_the_most_voices_the_oldest_end():
    rendered = heard(":level V1 (C2 | r (" + " | ".join(["C"] * 200) + "))")
    assert rendered.sound[0, round(1.5 * RATE)] == approx(200 * 0.1 / 127, rel=1e-3)
    assert rendered.warnings == ["an instrument has over 200 notes at once, so the oldest end"]


@pytest.mark.parametrize("fault", [0, 1, 2], ids=["no number", "runs away", "raises"])
def test_an_effect_that_goes_wrong_is_muted_and_reported(fault):
    rendered = heard(f":level (C4 | broken(C C C; {fault}))")
    assert np.abs(rendered.sound).max() == approx(0.1)
    assert [("the effect broken" in said, "is muted" in said) for said in rendered.warnings] == [(True, True)]


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("scaled(C; 11)", "the by of scaled() must be from 0 to 10, not 11"),
        ("scaled(C; wave(0, 12, 1))", "must be from 0 to 10, not 12"),
        ('scaled(C; "loud")', "must be a number, a list, a function or a signal"),
        ("delayed(C; 0)", "must be above zero"),
        ("delayed(C; 9)", "must be from 0 to 8 seconds, not 9"),
        ("sound(C; gain = 49)", "48 dB at most"),
        (r'sound\effect(C; "wah")', "no plugin has the effect wah"),
        (r'sound\patch("harp") C', "no plugin has the instrument harp"),
    ],
)
def test_a_bad_value_is_an_error_with_its_place(code, message):
    with pytest.raises(MusiklaError) as caught:
        testing.run(f"L/4 :level;\n{code}", outputs=["x.wav"], plugins=[parts])
    assert message in caught.value.message
    assert str(caught.value).startswith("<code>:2:")


def test_controls_reach_notes_inside_effects_that_begin_later():
    assert levels(":level volume(50) C sustainon() scaled(C; 2) r sustainoff()", 0.5, 1.5, 2.5) == [0.025, 0.05, 0.05]


def test_the_sostenuto_pedal_holds_only_what_was_down():
    assert levels(":level (C | r/2 cc(66, 127)) E r cc(66, 0) r", 0.5, 1.5, 2.5, 3.5) == [0.1, 0.2, 0.1, 0]


def test_gain_and_pan():
    code = ":level sound(C; gain = -20) sound(C; gain = 26.0206) sound(C; pan = -1) pan(1) C"
    assert levels(code, 0.5, 1.5, 2.5, 3.5) == [0.01, 2, 0.1, 0]
    assert levels(code, 0.5, 1.5, 2.5, 3.5, side=1) == [0.01, 2, 0, 0.1]


def test_a_change_of_volume_does_not_click():
    steps = np.diff(heard(":level (C2 | r volume(0) r/2 volume(100))").sound[0, 10 : 2 * RATE - 10])
    assert 0 < np.abs(steps).max() < 0.002


def test_reverb_reaches_any_instrument_and_dies_away():
    rendered = heard(":tone reverb(127) C/4")
    assert 0.002 < np.abs(rendered.between(0.3, 0.4)).max() < 0.1
    assert 0.6 < rendered.sound.shape[1] / RATE < 2


def test_stems_add_up_to_the_mix_at_one_length_and_level():
    code = 'L/4; :violin reverb(90) C D | :tone delayed(E; 3) | setvoice("a/b") scaled(G; 2) | setvoice("A/B") c'
    testing.run(code, outputs=[["x.wav", "--stems", "--bits", "32"]], plugins=[parts])
    stems = sorted(Path().glob("x-*.wav"))
    assert {stem.name.lower() for stem in stems} == {"x-violin.wav", "x-tone.wav", "x-a_b.wav", "x-a_b-2.wav"}
    mix, sounds = soundfile.read("x.wav")[0], [soundfile.read(stem)[0] for stem in stems]
    assert all(np.abs(sound).max() > 0.05 for sound in sounds)
    assert np.abs(sum(sounds) - mix).max() < 1e-5


@pytest.mark.parametrize(
    ("name", "bits", "subtype"), [("x.wav", 24, "PCM_24"), ("x.wav", 32, "FLOAT"), ("x.flac", 24, "PCM_24")]
)
def test_a_deeper_file_keeps_what_16_bits_would_lose(name, bits, subtype):
    testing.run("L/4 :level C sound(C; gain = -110)", outputs=[[name, "--bits", bits]], plugins=[parts])
    assert soundfile.info(name).subtype == subtype
    assert soundfile.read(name)[0][[20000, 60000], 0] == approx([0.89, 0.89 * 10**-5.5], rel=0.05)


@pytest.mark.parametrize(
    "words", [["x.mp3", "--bits", "24"], ["x.flac", "--bits", "32"], ["-", "-f", "wav", "--stems"]]
)
def test_what_a_format_cannot_hold_is_refused(words):
    with pytest.raises(MusiklaError, match=r"has no depth|standard output"):
        testing.run("C", outputs=[words])


def test_the_checks_for_plugins_can_pass_and_fail():
    audio_testing.check_instrument(parts.TONES)
    audio_testing.check_effect(parts.DELAYED, {"length": 0.1})
    with pytest.raises(AssertionError, match="is a number"):
        audio_testing.check_effect(parts.BROKEN, {"by": 0})


def test_the_limiter_holds_the_peak_and_lets_go():
    wave = np.sin(np.arange(RATE) / 5, dtype=np.float32) * np.repeat(np.float32([0.5, 4, 0.5, 0.5]), RATE // 4)
    sound, limiter = np.stack([wave, wave]), Limiter(RATE)
    for block in np.split(sound, 50, axis=1):
        limiter.process(block, np.abs(block).max())
    assert 0.97 < np.abs(sound).max() <= 0.9801
    assert np.array_equal(sound[0, :1900], wave[:1900]) and np.array_equal(sound[0, -1500:], wave[-1500:])


def block_times(call_times):
    clock = DeviceClock(48000, 0.005)
    return np.array([clock.advance(240, time, is_free=at < 20) for at, time in enumerate(call_times)])


def test_the_clock_ignores_jitter_follows_drift_and_jumps_after_a_dropout():
    even = 100 + 0.005 * np.arange(40_000)
    jitter = np.random.default_rng(1).uniform(0, 0.004, len(even))
    assert np.diff(block_times(even + jitter)[20:]) == approx(0.005)
    drifting = even * 1.0002
    assert np.abs(block_times(drifting) - drifting).max() < 0.007
    dropout = even + 0.3 * (even > 101)
    assert np.abs(block_times(dropout) - dropout)[300:].max() < 0.007
