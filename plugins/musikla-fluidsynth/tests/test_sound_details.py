"""Notes that carry a written time, marks or sound parameters."""

from pathlib import Path

from pytest import approx

WARNING = "FluidSynth does not play the sound parameter"


def test_a_file_has_the_times_that_sound(render):
    heard = render("staccato(swing(C/ D/ E/ F/); 1/4)", "--setting", "synth.reverb.active=0")
    assert heard.onsets() == approx([0, 2 / 3, 1, 5 / 3], abs=0.02)
    assert heard.warnings == ""


def test_a_file_warns_once_of_each_parameter_and_sounds_the_same(render, beep):
    beep("s.wav")
    render('C D sample("s.wav")')
    plain = Path("out.wav").read_bytes()
    warnings = render('sound(C D; cutoff = @[400, 800]) sound(sample("s.wav"); pan = 1)').warnings
    assert [warnings.count(f"{WARNING} {name}") for name in ("cutoff", "pan", "")] == [1, 1, 2]
    assert Path("out.wav").read_bytes() == plain


def test_the_speakers_warn_once_of_each_parameter(musikla, pulse, tones):
    said = musikla("run", "-c", "T600 sound(C D E; cutoff = 400, pan = 1)", "--soundfont", tones).stderr
    assert [said.count(f"{WARNING} {name}") for name in ("cutoff", "pan", "")] == [1, 1, 2]
