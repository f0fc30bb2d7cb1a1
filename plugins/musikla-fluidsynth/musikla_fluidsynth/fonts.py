"""Which SoundFont's sound each instrument gets."""

import weakref
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from functools import lru_cache
from pathlib import Path

from musikla_core import MusiklaError, Settings, Voice

from .configuration import Configuration, Warn
from .library import LIBRARY_SETTING, NoLibraryError
from .soundfonts import check_header
from .synth import Preset, Synth

#: Where a SoundFont keeps its drum kits.
DRUM_BANK = 128

#: By bank and program.
_Presets = dict[tuple[int, int], Preset]


class Fonts:
    """The loaded SoundFonts. It finds the preset for a voice, or a substitute."""

    def __init__(self, soundfont: str, read: Callable[[str], list[Preset]], warn: Warn) -> None:
        self._read_presets, self._warn = read, warn
        self._fonts = {soundfont: self._read(soundfont)}
        #: The most recently loaded comes first, and the default SoundFont last.
        self._stack = [soundfont]
        self._chosen: dict[tuple[str | None, int, int], Preset] = {}

    def load(self, file: str) -> None:
        self.presets_of(file)
        self._stack = [file, *(other for other in self._stack[:-1] if other != file), self._stack[-1]]
        self._chosen.clear()

    def unload(self, file: str) -> None:
        # It stays in memory: its notes may still be ringing, and a piece that loops will load it again.
        if file in self._stack[:-1]:
            self._stack.remove(file)
            self._chosen.clear()
        else:
            self._warn(f"sfunload does nothing here, as sfload has not loaded {file}", None)

    def rewind(self) -> None:
        """Back to the start of the piece."""
        del self._stack[:-1]
        self._chosen.clear()

    def find(self, voice: Voice) -> Preset:
        """If the voice names a SoundFont, only that one is searched."""
        key = file, bank, program = voice.soundfont, DRUM_BANK if voice.drums else voice.bank, voice.instrument - 1
        if key not in self._chosen:
            self._chosen[key] = self._choose([file] if file and self.presets_of(file) else self._stack, bank, program)
        return self._chosen[key]

    def presets_of(self, file: str) -> _Presets:
        """If a SoundFont cannot be loaded, warn and return none: an error could ruin a live take."""
        if file not in self._fonts:
            try:
                self._fonts[file] = self._read(file)
            except MusiklaError as error:
                self._fonts[file] = {}
                self._warn(f"{error.message}; {Path(self._stack[-1]).name} plays in its place", None)
        return self._fonts[file]

    def _choose(self, files: list[str], bank: int, program: int) -> Preset:
        presets: _Presets = {}
        for file in reversed(files):
            presets |= self.presets_of(file)
        # MIDI numbers a bank in two halves, and a SoundFont has only the upper one.
        upper = bank // 128 if bank > DRUM_BANK else bank
        if found := presets.get((bank, program)) or presets.get((upper, program)):
            return found
        # As on any General MIDI synthesizer: a variation falls back on the plain sound, a kit on the standard kit.
        drums = bank == DRUM_BANK
        found = presets.get((DRUM_BANK, 0) if drums else (0, program)) or presets[min(presets)]
        wanted = f"drum kit {program + 1}" if drums else f"instrument {program + 1}" + f" in bank {bank}" * bool(bank)
        names = " or ".join(Path(file).name for file in files)
        self._warn(f"there is no {wanted} in {names}, so {found.name!r} plays in its place", None)
        return found

    def _read(self, file: str) -> _Presets:
        return {(preset.bank, preset.program): preset for preset in self._read_presets(file)}


def preload(file: str, settings: Settings) -> None:
    """Check a SoundFont, and have its sounds in memory before a file asks for them."""
    check_header(file)
    with suppress(NoLibraryError):  # the piece may be going only to a MIDI file
        _hold(file, Path(file).stat().st_mtime_ns, str(settings.section("fluidsynth").get(LIBRARY_SETTING, "")))


@lru_cache(maxsize=8)
def _hold(file: str, version: int, library: str) -> object:
    with ExitStack() as resources:
        silent_synth(Settings(sections={"fluidsynth": {LIBRARY_SETTING: library}}), resources).load(file)
        token = ExitStack()
        weakref.finalize(token, resources.pop_all().close)  # closed when the cache drops the token
        return token


def silent_synth(settings: Settings, resources: ExitStack) -> Synth:
    """One that never plays. FluidSynth shares the sounds that it loads with the next to load them."""
    configuration = resources.enter_context(closing(Configuration(settings, {}, lambda *_: None, {})))
    for key, least in (("synth.polyphony", 1), ("synth.midi-channels", 16), ("synth.cpu-cores", 1)):
        configuration.set(key, least)
    return resources.enter_context(closing(Synth(configuration)))
