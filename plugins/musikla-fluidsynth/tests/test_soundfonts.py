"""Finding, loading and refusing SoundFonts."""

import pytest

pytestmark = pytest.mark.slow


def test_the_flag_beats_the_settings_which_beat_the_system(musikla, font, hear, home):
    def pitch(*words):
        musikla("run", "-c", "C/8", "-o", "x.wav", *words)
        return hear("x.wav").pitches(0.1, 0.4)

    font("share/sounds/sf2/default-GM.sf2", {(0, 0): 1})
    assert pitch() == [61]
    (home / "musikla.toml").write_text(f"soundfont = '{font('set.sf2', {(0, 0): 2})}'")
    assert pitch() == [62]
    assert pitch("--soundfont", font("flag é.sf2", {(0, 0): 3})) == [63]


def test_with_none_on_the_system_a_dependency_supplies_general_midi(musikla, hear):
    done = musikla("run", "-c", "L/4 A (:drums D,,) :violin A", "-o", "x.wav")
    heard = hear("x.wav")
    assert done.stderr == ""
    assert (heard.pitches(0.1, 0.9)[0], heard.pitches(2.3, 2.9)[0]) == (69, 69)
    assert heard.level(1, 1.2) > 0.1


def test_sfload_covers_instruments_until_sfunload(render, font, musikla, hear, tones):
    font("more.sf2", {(0, 0): 12})
    code = 'C sfload("more.sf2") C (I2 C) (C2 | r sfunload("more.sf2") E) setinstrument(1, 0, "more.sf2") C'
    wanted = [[60], [72], [61], [72], [64, 72], [72]]
    heard = render(code, "-o", "copy.mkl")
    assert [heard.pitches(at + 0.2, at + 0.8) for at in range(6)] == wanted
    musikla("run", "copy.mkl", "--soundfont", tones, "-o", "copy.wav")
    assert [hear("copy.wav").pitches(at + 0.2, at + 0.8) for at in range(6)] == wanted


def test_unloading_what_is_not_loaded_warns(render):
    assert "sfload has not loaded" in render('sfunload("other.sf2") C').warnings


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: b"hello", "is not a SoundFont"),
        (lambda data: data[:-100], "is damaged: its end is missing"),
        (lambda data: data.replace(b"pbag", b"oops"), "is damaged"),
    ],
)
def test_a_corrupt_soundfont_gets_one_message(musikla, tones, home, spoil, message):
    tones.write_bytes(spoil(tones.read_bytes()))
    error, hint = musikla("run", "-c", "C", "--soundfont", tones, "-o", "x.wav", status=1).stderr.splitlines()
    assert message in error
    assert hint.startswith("hint:")
    assert not (home / "x.wav").exists()


def test_sfload_points_at_the_call_with_a_missing_file(musikla):
    said = musikla("run", "-c", 'C sfload("none.sf2")', "-o", "x.wav", status=1).stderr
    assert said.startswith("<code>:1:3: error: cannot read the SoundFont")


def test_notes_that_the_soundfont_cannot_sound_are_not_a_success(musikla, font):
    low = font("low.sf2", {(0, 0): 0}, highest=50)
    assert "no sound for any" in musikla("run", "-c", "C", "--soundfont", low, "-o", "x.wav", status=1).stderr
