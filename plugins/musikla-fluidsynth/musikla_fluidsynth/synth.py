"""One synthesizer, in MIDI's terms: channels, keys and controllers."""

import os
from collections.abc import Callable, Iterator, Mapping
from ctypes import byref, c_int, c_void_p
from functools import partial
from typing import NamedTuple

from musikla_audio import quietly

from musikla_core import MusiklaError

from .configuration import Configuration
from .library import FAILED, recent_errors
from .soundfonts import check_header, damaged

#: The synthesizer works this many frames at a time, and events take effect between blocks.
BLOCK = 64

_BEND_RANGE = 24
_WHEEL_CENTRE = 8192
_EVERY_CHANNEL = _EVERY_NOTE = -1


class Preset(NamedTuple):
    """One instrument in a loaded SoundFont."""

    file: str
    bank: int
    program: int
    name: str


class Synth:
    """A thin wrapper around FluidSynth's synthesizer object."""

    def __init__(self, configuration: Configuration) -> None:
        self._fluid = fluid = configuration.fluid
        self._fonts: dict[str, int] = {}
        self._voices = (c_void_p * (round(configuration.number("synth.polyphony")) + 1))()
        #: How many it has rendered.
        self.frames = 0
        self.has_played = self.has_sounded = False
        with quietly():
            self.pointer: int = fluid.new_fluid_synth(configuration.pointer)
        if not self.pointer:
            raise MusiklaError(
                f"FluidSynth cannot start: {recent_errors[-1] if recent_errors else 'it does not say why'}"
            )
        self.channels: int = fluid.fluid_synth_count_midi_channels(self.pointer)

    def load(self, file: str) -> list[Preset]:
        """Load a SoundFont, and say what is in it."""
        if file in self._fonts:
            return list(self._presets(file))
        check_header(file)
        recent_errors.clear()
        with quietly():
            font = self._fluid.fluid_synth_sfload(self.pointer, os.fsencode(file), 0)
        if font == FAILED:
            raise damaged(file, recent_errors[0] if recent_errors else "FluidSynth cannot load it")
        self._fonts[file] = font
        presets = list(self._presets(file))
        if not presets:
            raise damaged(file, "it has no instruments")
        return presets

    def _presets(self, file: str) -> Iterator[Preset]:
        fluid = self._fluid
        pointer = fluid.fluid_synth_get_sfont_by_id(self.pointer, self._fonts[file])
        fluid.fluid_sfont_iteration_start(pointer)
        while preset := fluid.fluid_sfont_iteration_next(pointer):
            name = fluid.fluid_preset_get_name(preset).decode("latin-1").strip()
            yield Preset(file, fluid.fluid_preset_get_banknum(preset), fluid.fluid_preset_get_num(preset), name)

    def select(self, channel: int, preset: Preset) -> None:
        if preset.file not in self._fonts:
            self.load(preset.file)
        font = self._fonts[preset.file]
        self._fluid.fluid_synth_program_select(self.pointer, channel, font, preset.bank, preset.program)

    def note_on(self, channel: int, pitch: int, velocity: int) -> None:
        self._fluid.fluid_synth_noteon(self.pointer, channel, pitch, velocity)
        self.has_played, self.has_sounded = True, self.has_sounded or self.is_sounding

    def shape_note(
        self, channel: int, pitch: int, generators: Callable[[Callable[[int], float]], Mapping[int, float]]
    ) -> None:
        """Set generators in each voice of the note that has just been started."""
        fluid = self._fluid
        fluid.fluid_synth_get_voicelist(self.pointer, self._voices, len(self._voices), _EVERY_NOTE)
        numbers = {voice: fluid.fluid_voice_get_id(voice) for voice in iter(iter(self._voices).__next__, None)}
        newest = max(numbers.values(), default=None)
        for voice in (voice for voice, number in numbers.items() if number == newest):
            is_ours = (fluid.fluid_voice_get_channel(voice), fluid.fluid_voice_get_key(voice)) == (channel, pitch)
            for generator, value in generators(partial(fluid.fluid_voice_gen_get, voice)).items() if is_ours else ():
                fluid.fluid_voice_gen_set(voice, generator, value)
                fluid.fluid_voice_update_param(voice, generator)
        fluid.fluid_synth_get_active_voice_count(self.pointer)  # any call of the synthesizer's passes the changes on

    def note_off(self, channel: int, pitch: int) -> None:
        self._fluid.fluid_synth_noteoff(self.pointer, channel, pitch)

    def control(self, channel: int, control: int, value: int) -> None:
        self._fluid.fluid_synth_cc(self.pointer, channel, control, value)

    def position(self, channel: int, control: int) -> int:
        value = c_int()
        self._fluid.fluid_synth_get_cc(self.pointer, channel, control, byref(value))
        return value.value

    def bend(self, channel: int, semitones: float) -> None:
        wheel = _WHEEL_CENTRE + round(semitones / _BEND_RANGE * _WHEEL_CENTRE)
        self._fluid.fluid_synth_pitch_wheel_sens(self.pointer, channel, _BEND_RANGE)
        self._fluid.fluid_synth_pitch_bend(self.pointer, channel, max(0, min(wheel, 2 * _WHEEL_CENTRE - 1)))

    def all_notes_off(self) -> None:
        self._fluid.fluid_synth_all_notes_off(self.pointer, _EVERY_CHANNEL)

    def all_sound_off(self) -> None:
        self._fluid.fluid_synth_all_sounds_off(self.pointer, _EVERY_CHANNEL)

    @property
    def is_sounding(self) -> bool:
        """Whether a note is held or dying away. The reverb may outlast it."""
        return bool(self._fluid.fluid_synth_get_active_voice_count(self.pointer))

    def render(self, left: int, right: int, frames: int) -> None:
        """Write the next frames to memory at two addresses, as 32-bit floats."""
        self._fluid.fluid_synth_write_float(self.pointer, frames, left, 0, 1, right, 0, 1)
        self.frames += frames

    def reset(self) -> None:
        self._fluid.fluid_synth_system_reset(self.pointer)

    def close(self) -> None:
        self._fluid.delete_fluid_synth(self.pointer)
