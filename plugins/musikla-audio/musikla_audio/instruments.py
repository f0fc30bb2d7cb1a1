"""What an instrument plugin implements."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

from musikla_core import Effect, Patch, Voice

from .setup import Block, Setup


class PlayedNote:
    """A note or a sample, as an instrument gets it. Its length is not known until it ends. It equals only itself."""

    __slots__ = ("cents", "effects", "pitch", "previous_hertz", "sound", "velocity", "voice")

    def __init__(
        self,
        voice: Voice,
        pitch: int,
        velocity: int,
        cents: float = 0,
        sound: Mapping[str, Any] | None = None,
        effects: tuple[Effect, ...] = (),
    ) -> None:
        #: Only its name and what it says of the instrument are those of the event's voice.
        self.voice = voice
        self.pitch, self.velocity, self.cents, self.effects = pitch, velocity, cents, effects
        #: The parameters of `sound()`. A `gain` is never above 0, as the mixer does the rest.
        self.sound = sound or {}
        #: For a glide: the latest note that the same named voice began before this one, in whatever effects.
        self.previous_hertz: float | None = None

    @property
    def hertz(self) -> float:
        return 440 * 2 ** ((self.pitch + self.cents / 100 - 69) / 12)


class Player:
    """Plays the notes of one patch that share their effects. A mixer may have many at once.

    The calls before each `render` come in time order, and `frame` counts from the start of that block.
    """

    def start(self, note: PlayedNote, frame: int) -> None:
        """Begin a note."""

    def end(self, note: PlayedNote, frame: int) -> None:
        """Let go of a note that `start` began. It is the same object."""

    def control(self, voice: str, control: int, value: int, frame: int) -> None:
        """Move a MIDI controller of a voice. 123 lets go of every voice's notes and pedals, and 120 cuts them off."""

    def bend(self, voice: str, semitones: float, frame: int) -> None:
        """Bend a voice."""

    def render(self, block: Block) -> bool:
        """Fill a block of silence, on any thread. False means that it will be silent until it is next called on."""
        raise NotImplementedError

    def close(self) -> None:
        """It is not needed any more."""


class Instrument:
    """An instrument in one mixer. It holds what its players share, such as samples or compiled code."""

    def prepare(self, note: PlayedNote) -> Collection[str]:
        """Get ready for notes like this one, or raise MusiklaError. Returns the sound parameters that they follow.

        It may be slow, since it is not called from the thread that makes the sound. It is called again and again.
        """
        return ()

    def player(self, patch: Patch | None) -> Player:
        """A new player, for notes that have been prepared. It must be quick."""
        raise NotImplementedError

    def expect_keys(self) -> None:
        """A key may play any note at any moment. Load what is quick to load, so that the first press is not late."""

    def prepare_event(self, type: str, fields: Mapping[str, Any]) -> None:
        """As `prepare`, for one of the events that its InstrumentType names."""

    def hear_event(self, type: str, fields: Mapping[str, Any]) -> None:
        """The time of such an event has come."""

    def rewind(self) -> None:
        """The piece is to be played from its start again, as for a stem. Forget the events that were heard."""

    def explain_silence(self) -> None:
        """A piece with notes has made no sound. Raise MusiklaError if you know why."""

    def close(self) -> None:
        """Called last, after every player is closed."""


class InstrumentType(NamedTuple):
    """A kind of instrument. Import heavy libraries inside `open`, so that a run which makes no sound stays quick."""

    name: str
    #: Called when the first of its notes is prepared. It is called sooner for General MIDI, and for keys.
    open: Callable[[Setup], Instrument]
    #: The names of the patches that it plays.
    patches: tuple[str, ...] = ()
    #: It plays the notes whose voice has no patch.
    general_midi: bool = False
    #: Types of event that it wants, besides notes, controls and bends.
    events: tuple[str, ...] = ()
