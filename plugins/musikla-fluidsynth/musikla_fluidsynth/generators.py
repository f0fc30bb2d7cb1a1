"""Sound parameters, as the generators of the SoundFont standard."""

from collections.abc import Callable
from math import log2, log10

from musikla_audio import PlayedNote

PARAMETERS = ("cutoff", "resonance", "attack", "decay", "sustain", "release", "gain", "pan")

# By their numbers in the standard.
_CUTOFF, _RESONANCE, _ENVELOPE_TO_CUTOFF, _PAN = 8, 9, 11, 17
_ATTACK, _HOLD, _DECAY, _SUSTAIN, _RELEASE, _KEY_TO_DECAY, _ATTENUATION, _FINE_TUNE = 34, 35, 36, 37, 38, 40, 48, 52

#: Centibels that an envelope falls in the time that its generator gives, and in the time that a parameter does.
_WHOLE_FALL, _FALL = 960, 600
_AT_ONCE = -12000


def generators_for(note: PlayedNote, own: Callable[[int], float]) -> dict[int, float]:
    """The generators to set in one of a note's voices. `own` tells the value that the SoundFont gave one."""
    sound, values = note.sound, dict[int, float]()
    if note.cents:
        values[_FINE_TUNE] = own(_FINE_TUNE) + note.cents
    if "cutoff" in sound:
        values |= {_CUTOFF: 1200 * log2(sound["cutoff"] / 8.176), _ENVELOPE_TO_CUTOFF: 0}
    if "resonance" in sound:
        values[_RESONANCE] = 240 * sound["resonance"]
    if "attack" in sound:
        values[_ATTACK] = _timecents(sound["attack"])
    if "sustain" in sound or "decay" in sound:
        fall = min(-200 * log10(max(sound.get("sustain", 0), 1e-6)), _WHOLE_FALL)
        decay = _timecents(sound.get("decay", 300) * _WHOLE_FALL / max(min(fall, _FALL), 1))
        values |= {_SUSTAIN: 1000 * fall / _WHOLE_FALL, _DECAY: decay, _HOLD: _AT_ONCE, _KEY_TO_DECAY: 0}
    if "release" in sound:
        values[_RELEASE] = _timecents(sound["release"] * _WHOLE_FALL / _FALL)
    if "gain" in sound:
        values[_ATTENUATION] = own(_ATTENUATION) - 10 * sound["gain"]
    if "pan" in sound:  # the two sides of a stereo sound draw together as they near the edge
        values[_PAN] = own(_PAN) * (1 - abs(sound["pan"])) + 500 * sound["pan"]
    return values


def _timecents(milliseconds: float) -> float:
    return max(1200 * log2(max(milliseconds, 0.001) / 1000), _AT_ONCE)
