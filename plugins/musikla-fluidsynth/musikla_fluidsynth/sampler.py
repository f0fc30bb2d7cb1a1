"""Plays sounds from memory as voices of the synthesizer, so that no Python runs in the audio thread."""

from ctypes import CDLL, CFUNCTYPE, c_int, c_void_p
from itertools import count
from typing import TYPE_CHECKING

from .synth import BLOCK, Synth

if TYPE_CHECKING:
    from .sounds import DecodedSound

_KEY = 60
# Generators, by their numbers in the SoundFont standard.
_SKIP, _PAN, _DELAY, _ATTACK, _RELEASE = 0, 17, 33, 34, 38
_LEFT, _RIGHT = -500, 500
_AT_ONCE = -32768
#: In timecents: 30 ms, so that a cut does not click.
_FADE = -6000
#: FluidSynth numbers its own notes from 0.
_FIRST_NUMBER = 2**31

_NoteOn = CFUNCTYPE(c_int, c_void_p, c_void_p, c_int, c_int, c_int)
_never_called = CFUNCTYPE(c_void_p)(lambda: None)


class Sampler:
    """Plays samples through a custom preset, as only the voices of one preset are sure to start on the same frame."""

    def __init__(self, fluid: CDLL) -> None:
        self._fluid = fluid
        self._samples: dict[DecodedSound, list[int]] = {}
        self._starting: list[int] = []
        self._skip = 0
        self._numbers = count(_FIRST_NUMBER)
        self._note_on = _NoteOn(self._start_voices)
        # No synthesizer is given this font, so nothing asks for its names and numbers.
        unused = _never_called
        self._font = fluid.new_fluid_sfont(unused, unused, None, None, unused)
        self._preset = fluid.new_fluid_preset(self._font, unused, unused, unused, self._note_on, unused)

    def start(self, synth: Synth, channel: int, sound: "DecodedSound", velocity: int, wait: int) -> int:
        """Start a sample, and return the number for `stop`. `wait` is in frames, up to half a block either way."""
        if sound not in self._samples:
            self._samples[sound] = [self._wrap(side.ctypes.data, len(side), sound.rate) for side in sound.sides]
        self._starting, self._skip = self._samples[sound], BLOCK // 2 - wait
        number = next(self._numbers)
        self._fluid.fluid_synth_start(synth.pointer, number, self._preset, 0, channel, _KEY, velocity)
        return number

    def stop(self, synth: Synth, number: int) -> None:
        self._fluid.fluid_synth_stop(synth.pointer, number)

    def close(self) -> None:
        for samples in self._samples.values():
            for sample in samples:
                self._fluid.delete_fluid_sample(sample)
        self._fluid.delete_fluid_preset(self._preset)
        self._fluid.delete_fluid_sfont(self._font)

    def _wrap(self, address: int, frames: int, rate: int) -> int:
        sample: int = self._fluid.new_fluid_sample()
        self._fluid.fluid_sample_set_sound_data(sample, address, None, frames, rate, False)
        self._fluid.fluid_sample_set_pitch(sample, _KEY, 0)
        return sample

    def _start_voices(self, preset: int, synth: int, channel: int, key: int, velocity: int) -> int:
        fluid = self._fluid
        for sample, pan in ((self._starting[0], _LEFT), (self._starting[-1], _RIGHT)):
            if voice := fluid.fluid_synth_alloc_voice(synth, sample, channel, key, velocity):
                shape = {_SKIP: self._skip, _PAN: pan, _DELAY: _AT_ONCE, _ATTACK: _AT_ONCE, _RELEASE: _FADE}
                for generator, value in shape.items():
                    fluid.fluid_voice_gen_set(voice, generator, value)
                fluid.fluid_synth_start_voice(synth, voice)
        return 0
