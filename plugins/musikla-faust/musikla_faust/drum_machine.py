"""The synthesized kit. kit.py says how each drum is made."""

from collections.abc import Collection

from musikla_audio import Block, PlayedNote, Player, Setup
from musikla_audio.polyphony import Polyphonic, SynthVoice

from musikla_core import Patch

from . import loading
from .instances import Instance
from .kit import CLOSED_HATS, KIT, OPEN_HAT, drum_for
from .synthesizers import PLAYERS_PARAMETERS, FaustInstrument, FaustVoice

_PARAMETERS = ("cutoff", "resonance", "attack", "decay", "sustain", "release")
_RESERVE = 4


class _Hit(FaustVoice):
    """It rings past its note's end, unless the note has a `release`."""

    follows_pedals = False

    def __init__(self, instance: Instance, hertz: float, has_release: bool) -> None:
        super().__init__(instance, hertz)
        self._has_release, self._is_closed = has_release, False

    def release(self) -> None:
        if self._has_release:
            super().release()

    def choke(self, age: int) -> None:
        """Stop it so many frames after its start."""
        if not self._is_closed:  # by then its instance may be another hit's
            self._instance.set("choke", age)

    def close(self) -> None:
        self._is_closed = True
        super().close()


class DrumMachine(FaustInstrument):
    """Plays each drum with one of a few models."""

    def prepare(self, note: PlayedNote) -> Collection[str]:
        if note.pitch not in KIT:
            message = f":drum_machine has drums from key {min(KIT)} to {max(KIT)}, and plays other keys as tuned toms"
            self.setup.warn(message, "`musikla doc drums` lists the drums")
        loading.built_in(drum_for(note.pitch).model, self.setup).reserve(self.setup.rate, _RESERVE)
        return (*_PARAMETERS, *PLAYERS_PARAMETERS)

    def player(self, patch: Patch | None) -> Player:
        return _Drummer(self.setup, self)

    def hit(self, note: PlayedNote) -> _Hit:
        drum = drum_for(note.pitch)
        factory = loading.built_in(drum.model, self.setup)
        ranges = {name: factory.program.controls[name] for name in _PARAMETERS}
        hertz = drum.hertz * 2 ** (note.cents / 1200)
        values = self.note_values(note) | drum.controls | self.parameter_values(note, ranges, ":drum_machine")
        values |= {"freq": hertz, "ring": drum.ring, "level": drum.level}
        return _Hit(factory.instance(self.setup.rate, values), hertz, "release" in note.sound)


class _Drummer(Polyphonic):
    """Closing the hi-hat stops the open one, as on a real kit."""

    def __init__(self, setup: Setup, machine: DrumMachine) -> None:
        super().__init__(setup, self._hit)
        self._machine = machine
        #: Frames since the player began, at the start of this block and of the note that is starting.
        self._block_start = self._now = 0
        #: By named voice, with the frame on which each began.
        self._open_hats: dict[str, tuple[_Hit, int]] = {}

    def start(self, note: PlayedNote, frame: int) -> None:
        self._now = self._block_start + frame
        super().start(note, frame)

    def render(self, block: Block) -> bool:
        self._block_start += block.shape[1]
        return super().render(block)

    def _hit(self, note: PlayedNote) -> SynthVoice:
        hit, name = self._machine.hit(note), note.voice.name
        if note.pitch in (*CLOSED_HATS, OPEN_HAT) and name in self._open_hats:
            open_hat, began = self._open_hats[name]
            if began < self._now:  # one that is struck at the same time is meant to be heard
                open_hat.choke(self._now - began)
                del self._open_hats[name]
        if note.pitch == OPEN_HAT:
            self._open_hats[name] = hit, self._now
        return hit
