"""One synthesizer, in MIDI's terms: channels, keys and controllers."""

import os
from collections.abc import Iterator
from ctypes import byref, c_int
from typing import NamedTuple

from musikla_core import MusiklaError

from .configuration import Configuration
from .library import FAILED, recent_errors
from .quiet import quietly
from .soundfonts import check_header, damaged

#: The synthesizer works this many frames at a time, and events take effect between blocks.
BLOCK = 64
#: Frames of silence around each sample. The synthesizer's shortest fade-in takes a block of it, and skipping
#: some of the rest starts a sample on an exact frame, so that a loop has no seam.
SAMPLE_PADDING = 2 * BLOCK

_BEND_RANGE = 24
_WHEEL_CENTRE = 8192
_EVERY_CHANNEL = -1


class Preset(NamedTuple):
    """One instrument in a loaded SoundFont."""

    font: int
    bank: int
    program: int
    name: str


class Synth:
    """A thin wrapper around FluidSynth's synthesizer object."""

    def __init__(self, configuration: Configuration) -> None:
        self._fluid = fluid = configuration.fluid
        self.rate = round(configuration.number("synth.sample-rate"))
        with quietly():
            self.pointer: int = fluid.new_fluid_synth(configuration.pointer)
        if not self.pointer:
            raise MusiklaError(
                f"FluidSynth cannot start: {recent_errors[-1] if recent_errors else 'it does not say why'}"
            )
        self.channels: int = fluid.fluid_synth_count_midi_channels(self.pointer)

    def load(self, file: str) -> list[Preset]:
        """Load a SoundFont, and say what is in it."""
        check_header(file)
        recent_errors.clear()
        with quietly():
            font = self._fluid.fluid_synth_sfload(self.pointer, os.fsencode(file), 0)
        if font == FAILED:
            raise damaged(file, recent_errors[0] if recent_errors else "FluidSynth cannot load it")
        presets = list(self._presets(font))
        if not presets:
            raise damaged(file, "it has no instruments")
        return presets

    def _presets(self, font: int) -> Iterator[Preset]:
        fluid = self._fluid
        pointer = fluid.fluid_synth_get_sfont_by_id(self.pointer, font)
        fluid.fluid_sfont_iteration_start(pointer)
        while preset := fluid.fluid_sfont_iteration_next(pointer):
            name = fluid.fluid_preset_get_name(preset).decode("latin-1").strip()
            yield Preset(font, fluid.fluid_preset_get_banknum(preset), fluid.fluid_preset_get_num(preset), name)

    def select(self, channel: int, preset: Preset) -> None:
        self._fluid.fluid_synth_program_select(self.pointer, channel, preset.font, preset.bank, preset.program)

    def note_on(self, channel: int, pitch: int, velocity: int) -> None:
        self._fluid.fluid_synth_noteon(self.pointer, channel, pitch, velocity)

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

    def render(self, address: int, frames: int) -> None:
        """Write the next frames to memory, as pairs of 32-bit floats."""
        self._fluid.fluid_synth_write_float(self.pointer, frames, address, 0, 2, address, 1, 2)

    def close(self) -> None:
        self._fluid.delete_fluid_synth(self.pointer)
