"""What an output plugin implements, and what it is given."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from typing import Any, BinaryIO, Protocol

from ..music.errors import Place
from ..music.events import Event
from ..settings import Settings


class Target(Protocol):
    """One `-o` group: where the user wants the music to go."""

    @property
    def name(self) -> str:
        """The word after `-o`, as typed. It is empty when the output was chosen by default."""

    @property
    def options(self) -> Mapping[str, Any]:
        """The value of every option that the format declares, by name."""

    @property
    def settings(self) -> Settings: ...

    @property
    def file(self) -> BinaryIO:
        """The file to write, opened on first use. It replaces the named file only if `finish` succeeds."""

    def file_beside(self, ending: str) -> BinaryIO:
        """One more file, which is kept or thrown away with `file`. For song.wav, "-bass" gives song-bass.wav."""

    def warn(self, message: str, hint: str | None = None, place: Place | None = None) -> None: ...


class Output:
    """Takes the events of one piece, in time order and as fast as they come. It skips kinds that it does not know.

    To refuse something, raise MusiklaError. The output is then closed, and the other outputs go on.
    """

    def __init__(self, target: Target) -> None:
        self.target = target

    def send(self, event: Event) -> None:
        """Take one event."""

    def send_all(self, events: Sequence[Event]) -> None:
        """Take the next few events. Override this in place of `send` when speed matters."""
        for event in events:
            self.send(event)

    def finish(self, duration: Fraction) -> None:
        """The piece is whole and lasts this many seconds, any closing rest included. Not called after a failure."""

    def close(self) -> None:
        """Let go of everything. It is called last, however the run ends."""


class LiveOutput(Output):
    """An output that follows the clock: `send` is called at each event's own time, from the scheduler's thread.

    However the run ends, whatever still sounds is released and the pedals are lifted before `finish` or `close`.
    `finish` may wait for the sound to die away.
    """

    def release(self, event: Event) -> None:
        """End a note, or any other event with a duration, that `send` began. It is the same object."""

    def pulse(self, seconds: float) -> float | None:
        """Do work that no event asks for. Called at the start, then at each time that it returns."""
        return None


class TimedOutput(Output):
    """An output that keeps time itself: `send` is called ahead of each event's time, from the scheduler's thread.

    An event's time is its stamp. What a key plays comes at once, so its stamp may be just past, and events need not
    come in time order. A note that a key holds lasts an hour, until `move_end` says otherwise. However the run ends,
    what has not begun is cancelled, what sounds is ended, and the pedals are lifted before `finish` or `close`.
    """

    #: How many seconds ahead of their times it wants events, from 0 to 10. The piece starts that much later.
    #: It is read again after `start` and after `expect_keys`.
    lookahead: float = 0.1

    def start(self, now: Callable[[], float]) -> None:
        """Called before any `send`. From any thread, `now` tells the time that stamps are in. It starts below 0."""

    def expect_keys(self) -> None:
        """Somebody may play from now on, so latency matters. Called once at most."""

    def prepare(self, event: Event) -> None:
        """An event is on its way to `send`. This and `expect_keys` are called from the thread that evaluates.

        Until `start` they may take their time, as to load a sound, since the piece waits. After that they must not.
        """

    def pulse(self, seconds: float) -> float | None:
        """Do work that no event asks for. Called after `start`, then at each time that it returns."""
        return None

    def cancel(self, event: Event) -> None:
        """Do not play an event that was sent. It is the same object. If it has just begun, end it."""

    def move_end(self, event: Event, seconds: float) -> None:
        """An event that was sent now ends at this time. It is the same object."""


@dataclass(frozen=True)
class Option:
    """`Option("gain", "How loud.", float)` gives an output `--gain VALUE`. Without `parse` it is a switch."""

    name: str
    help: str
    #: Turns the text into a value, or raises ValueError.
    parse: Callable[[str], Any] | None = None
    _: KW_ONLY
    default: Any = None
    metavar: str = "VALUE"
    #: It may be given many times, and its value is a list.
    repeat: bool = False


@dataclass(frozen=True)
class OutputFormat:
    """A kind of output. Import heavy libraries inside `open`, so that a run which does not use them stays quick."""

    #: What `-f` calls it.
    name: str
    help: str
    open: Callable[[Target], Output]
    _: KW_ONLY
    #: Lower case, with the dot.
    extensions: tuple[str, ...] = ()
    #: "midi" takes `-o midi://NAME`.
    schemes: tuple[str, ...] = ()
    #: Whole targets, such as "alsa" for `-o alsa`.
    targets: tuple[str, ...] = ()
    options: tuple[Option, ...] = ()
    #: The types of event that it is for. Outputs for different types may share an extension, and the music chooses.
    events: tuple[str, ...] = ()
    #: It plays when there is no `-o`.
    default: bool = False
