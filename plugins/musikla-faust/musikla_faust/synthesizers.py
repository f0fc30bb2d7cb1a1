"""Faust programs as the mixer's instruments: one instance for each note."""

from collections import Counter
from collections.abc import Collection, Mapping
from functools import partial
from pathlib import Path
from zlib import crc32

import numpy as np
from musikla_audio import Block, Instrument, PlayedNote, Player, Setup
from musikla_audio.polyphony import Polyphonic, SynthVoice

from musikla_core import MusiklaError, Patch

from . import loading
from .instances import Factory, Instance
from .own_files import check_synth_shape, file_of

#: The parameters that Polyphonic follows.
PLAYERS_PARAMETERS = ("gain", "pan")
#: Controls that are set from the note, and so are not parameters.
_NOTE_CONTROLS = frozenset({"freq", "gain", "gate"})
_BUILT_IN_CONTROLS = _NOTE_CONTROLS | {"seed", "glide_from"}
#: Instances that are made before the first note.
_RESERVE = 8
#: It brings a user's synthesizer at full scale down to about the level of the others.
_USERS_LEVEL = 1 / 16


class FaustVoice(SynthVoice):
    """The sound of one note."""

    def __init__(self, instance: Instance, hertz: float, level: float = 1) -> None:
        self._instance, self._hertz, self._level = instance, hertz, np.float32(level)
        self._is_scaled = level != 1

    def render(self, frames: int) -> Block:
        block = self._instance.compute(frames)
        if self._is_scaled:
            block *= self._level
        return block

    def bend(self, semitones: float) -> None:
        self._instance.set("freq", self._hertz * 2 ** (semitones / 12))

    def release(self) -> None:
        self._instance.set("gate", 0)

    def close(self) -> None:
        self._instance.close()


class FaustInstrument(Instrument):
    """What the synthesizers and the drum machine share: turning a note into the values of controls."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self._notes_played = Counter[str]()

    def rewind(self) -> None:
        self._notes_played.clear()

    def note_values(self, note: PlayedNote) -> dict[str, float]:
        """Each named voice counts its own notes for the seed, so that its noise is the same when it is played alone."""
        name = note.voice.name
        self._notes_played[name] += 1
        seed = crc32(f"{name} {self._notes_played[name]}".encode(errors="replace")) >> 8  # 24 bits fit a float
        values = {"freq": note.hertz, "gain": (note.velocity / 127) ** 2, "gate": 1, "seed": seed}
        return values | {"sustain": 0} if "decay" in note.sound else values

    def parameter_values(
        self, note: PlayedNote, ranges: Mapping[str, tuple[float, float]], title: str
    ) -> dict[str, float]:
        """The note's sound parameters, brought into their ranges."""
        values = {}
        for name, value in note.sound.items():
            if name in ranges:
                least, most = ranges[name]
                if isinstance(value, int | float):
                    values[name] = max(least, min(value, most))
                if values.get(name) != value:
                    outcome = "the nearest is used" if name in values else "its default is used"
                    self.setup.warn(f"the {name} of {title} is a number from {least:g} to {most:g}, so {outcome}", None)
        return values


class _Synth:
    """One patch, once it is prepared."""

    def __init__(self, patch: Patch, setup: Setup) -> None:
        self.is_users = patch.name == "synth"
        if self.is_users:
            file, digest = file_of(dict(patch.arguments))
            self.factory: Factory = loading.users_file(file, digest)
            self.title, hidden = Path(file).name, _NOTE_CONTROLS
            check_synth_shape(self.factory.program, self.title, MusiklaError)
        else:
            self.factory = loading.built_in(patch.name, setup)
            self.title, hidden = f":{patch.name}", _BUILT_IN_CONTROLS
        controls = self.factory.program.controls
        self.parameters = {name: controls[name] for name in controls.keys() - hidden - {*PLAYERS_PARAMETERS}}
        self.factory.reserve(setup.rate, _RESERVE)


class Synthesizers(FaustInstrument):
    """The pitched synthesizers, and those of synth()."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._synths: dict[Patch | None, _Synth] = {}

    def prepare(self, note: PlayedNote) -> Collection[str]:
        patch = note.voice.patch
        assert patch
        if patch not in self._synths:
            self._synths[patch] = _Synth(patch, self.setup)
        return [*self._synths[patch].parameters, *PLAYERS_PARAMETERS]

    def expect_keys(self) -> None:
        loading.load_what_is_compiled()

    def player(self, patch: Patch | None) -> Player:
        synth = self._synths[patch]
        return Polyphonic(self.setup, partial(self._users_voice if synth.is_users else self._voice, synth))

    def _voice(self, synth: _Synth, note: PlayedNote) -> SynthVoice:
        values = self.note_values(note) | self.parameter_values(note, synth.parameters, synth.title)
        if note.previous_hertz and "glide" in values:
            values["glide_from"] = note.previous_hertz / note.hertz
        return FaustVoice(synth.factory.instance(self.setup.rate, values), note.hertz)

    def _users_voice(self, synth: _Synth, note: PlayedNote) -> SynthVoice:
        gain = (note.velocity / 127) ** 2
        values = {"freq": note.hertz, "gain": gain, "gate": 1}
        values |= self.parameter_values(note, synth.parameters, synth.title)
        level = _USERS_LEVEL * (1 if "gain" in synth.factory.program.controls else gain)
        return FaustVoice(synth.factory.instance(self.setup.rate, values), note.hertz, level)
