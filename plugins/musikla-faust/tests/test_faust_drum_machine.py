"""How the drum machine sounds."""

import numpy as np
import pytest
from musikla_audio.testing import check_instrument
from musikla_faust.kit import KIT
from musikla_faust.plugin import musikla_instruments

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("key", [36, 42, 39, 56])
def test_it_keeps_an_instruments_promises(key):
    check_instrument(musikla_instruments()[1], pitch=key)


@pytest.mark.parametrize("rate", [8000, 44100, 96000])
def test_every_general_midi_drum_sounds_and_dies_away(play, rate):
    assert set(range(35, 82)) <= set(KIT)
    for key in KIT if rate == 44100 else (36, 38, 39, 42, 49, 56, 70, 75):
        sound = play(f":drum_machine (C/16 + {key - 60})", rate=rate)
        assert (0.02 if rate > 8000 else 0.01) < sound.peak < 0.35 and sound.seconds < 5 and not sound.warnings, key
        assert abs(sound.left[-5:]).max() < 1e-4 and abs(sound.left.mean()) < 1e-3, key


def test_the_drums_lie_from_low_to_high(play):
    names = ("kick", "floor tom", "high tom", "cowbell", "clap", "crash", "hat")
    brightness = [play(f'revoice(drum("{name}"), $drum_machine)').brightness(0, 0.1) for name in names]
    assert brightness == sorted(brightness) and brightness[0] < 100 and brightness[-1] > 8000


def test_a_drum_rings_past_its_note_unless_it_has_a_release(play):
    assert play(':drum_machine drum("crash", 1/16) r').level(0.3, 0.4) > -55
    assert play(':drum_machine sound(drum("crash", 1/16); release = 50) r').level(0.3, 0.4) < -100


def test_a_closed_hat_stops_the_open_one_on_time(play):
    free, choked = (play(f':drum_machine r/3 drum("open hat", 1/4) V1 drum("{name}") r') for name in ("claves", "hat"))
    assert np.array_equal(free.between(0, 0.58), choked.between(0, 0.58))
    assert choked.level(0.64, 0.7) < free.level(0.64, 0.7) - 30


def test_no_two_hits_are_alike(play):
    sound = play(':drum_machine drum("hat") * 2')
    assert abs(sound.between(0, 0.1) - sound.between(1, 1.1)).max() > 0.01


def test_a_key_with_no_drum_is_a_tuned_tom_with_one_warning(play):
    sound = play(":drum_machine a' (C - 60) (C + 67)")
    assert len(sound.warnings) == 1 and "tuned toms" in sound.warnings[0]
    assert abs(sound.cents_from(1760, 0.1, 0.2)) < 50
