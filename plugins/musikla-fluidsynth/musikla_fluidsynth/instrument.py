"""SoundFonts as an instrument of the mixer. Notes with different effects get different synthesizers."""

import threading
from collections.abc import Collection, Mapping
from contextlib import ExitStack, closing
from typing import Any

from musikla_audio import Instrument, PlayedNote, Player, Setup

from musikla_core import MusiklaError, Patch

from .configuration import Configuration
from .events import SoundfontLoad
from .fonts import Fonts, silent_synth
from .generators import PARAMETERS
from .library import MissingLibraryError
from .player import SynthPlayer
from .soundfonts import find_soundfont
from .synth import Preset, Synth

#: Live, so many synthesizers are kept ready once a note has had an effect, since a new one takes longer than a buffer.
_SPARES = 2


def open_instrument(setup: Setup) -> Instrument:
    try:
        return SoundfontInstrument(setup)
    except MissingLibraryError as error:
        return _Missing(error)


class _Missing(Instrument):
    """With no library, the other instruments can still play."""

    def __init__(self, error: MusiklaError) -> None:
        self._error = error

    def prepare(self, note: PlayedNote) -> Collection[str]:
        raise self._error


class SoundfontInstrument(Instrument):
    """Holds the SoundFonts, and the synthesizers that no player is using."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._idle: list[Synth] = []
        self._synths: list[Synth] = []
        #: Those that have had a player, even if they are closed.
        self._used: set[Synth] = set()
        self._keeper: Synth | None = None
        self._making = threading.Lock()
        self._has_effects = False
        with ExitStack() as resources:
            defaults = {"synth.cpu-cores": setup.cores, "audio.realtime-prio": 0}
            self._configuration = Configuration(setup.settings, setup.options, setup.warn, defaults)
            resources.enter_context(closing(self._configuration))
            self._configuration.use_in_mixer(setup.rate)
            resources.callback(self._close_synths)
            self.soundfont = find_soundfont(setup.settings)
            self._resources = resources
            self._fonts = Fonts(self.soundfont, self._read, setup.warn)
            self._resources = resources.pop_all()

    def prepare(self, note: PlayedNote) -> Collection[str]:
        if note.voice.soundfont:
            self._fonts.presets_of(note.voice.soundfont)
        if note.effects and self._setup.is_live:
            self._has_effects = True
            self._make_spares()
        return PARAMETERS

    def player(self, patch: Patch | None) -> Player:
        synth = self._idle.pop() if self._idle else self._new_synth()
        self._used.add(synth)
        if self._has_effects:
            threading.Thread(target=self._make_spares, daemon=True).start()
        return SynthPlayer(synth, self._fonts, self._setup, self._take_back)

    def expect_keys(self) -> None:
        self._make_spares()

    def prepare_event(self, type: str, fields: Mapping[str, Any]) -> None:
        if type == SoundfontLoad.type:
            self._fonts.presets_of(fields["file"])

    def hear_event(self, type: str, fields: Mapping[str, Any]) -> None:
        (self._fonts.load if type == SoundfontLoad.type else self._fonts.unload)(fields["file"])

    def rewind(self) -> None:
        self._fonts.rewind()

    def explain_silence(self) -> None:
        if any(synth.has_played for synth in self._used) and not any(synth.has_sounded for synth in self._used):
            raise MusiklaError(
                "the SoundFont has no sound for any of these notes",
                hint="keep to the instrument's range, or choose another SoundFont with --soundfont",
            )

    def close(self) -> None:
        self._resources.close()

    def _read(self, file: str) -> list[Preset]:
        """A synthesizer is locked while it loads, so once the first may be playing, another does that."""
        if not (self._synths or self._used):
            self._idle.append(self._new_synth())
            return self._idle[0].load(file)
        self._keeper = self._keeper or silent_synth(self._setup.settings, self._resources)
        return self._keeper.load(file)

    def _new_synth(self) -> Synth:
        synth = Synth(self._configuration)
        self._synths.append(synth)
        return synth

    def _make_spares(self) -> None:
        with self._making:
            while len(self._idle) < _SPARES:
                synth = self._new_synth()
                synth.load(self.soundfont)
                self._idle.append(synth)

    def _take_back(self, synth: Synth) -> None:
        if self._setup.options.get("stems"):  # a reset leaves the reverb's phase, and stems would not add up
            self._read(self.soundfont)  # so that its sounds stay in memory
            self._synths.remove(synth)
            synth.close()
        else:
            synth.reset()
            self._idle.append(synth)

    def _close_synths(self) -> None:
        with self._making:
            while self._synths:
                self._synths.pop().close()
