"""The way in for other threads. They only queue; the evaluation thread does the work."""

from collections import deque
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from ..music.algebra import Music, alone
from ..music.errors import MusiklaError, nearest
from ..music.events import Event
from ..plugins.offers import KeyEvent, KeySource, View
from ..plugins.registry import Registry
from ..settings import Settings
from .clock import Alarm
from .hands import Hand
from .keys import KeyName, find_kind
from .stage import Stage


class Inbox:
    """The `Live` that plugins are given."""

    def __init__(
        self, stage: Stage, registry: Registry, settings: Settings, warn: Callable[[MusiklaError], None]
    ) -> None:
        self.settings = settings
        self.stage, self._registry, self._warn = stage, registry, warn
        self._hand = Hand(stage)
        self._waiting: deque[Callable[[], object]] = deque()
        self._sources = ExitStack()
        self._idle: list[KeySource] | None = None
        self._heard: set[str] = set()
        #: Every file that the run has read, so that no output overwrites one.
        self.inputs: set[Path] = set()
        self.alarm = Alarm()
        self.has_ended = False
        #: Whether a person has played anything.
        self.was_played = False

    def send(self, event: KeyEvent) -> None:
        self.later(partial(self._strike, event))

    def later(self, work: Callable[[], object]) -> None:
        self._waiting.append(work)
        self.alarm.set()

    def view(self) -> View:
        stage = self.stage
        # Copies, since the evaluation thread may be changing these.
        sounding = [part.binding.key for part in [*stage.parts] if part.binding and part.is_playing(stage.past)]
        slots = {slot for key in sounding for slot in (key.slot, (key.kind, None))}
        keys = {slot: each.key for keyboard in [*stage.keyboards] for slot, each in keyboard._bindings.copy().items()}
        return View(
            [(key.kind, str(key), slot in slots) for slot, key in keys.items()],
            [(name, buffer.state) for name, buffer in stage.buffers.copy().items()],
        )

    def warn(self, message: str, hint: str | None = None) -> None:
        self._warn(MusiklaError(message, hint=hint))

    def hush(self) -> None:
        self.later(self.stage.hush)

    def end(self) -> None:
        self.has_ended = True
        self.alarm.set()

    def _strike(self, event: KeyEvent) -> None:
        kind = find_kind(self._registry, event.kind)
        names = [KeyName.of(kind, key) for key in (event.key, *event.aliases)]
        self._hand.strike(kind, names, event.pressed, event.parameters)
        self.was_played = self.was_played or any(part.binding for part in self.stage.parts)

    @property
    def is_waiting(self) -> bool:
        return bool(self._waiting)

    def do_next(self) -> None:
        """Do one waiting thing at the stage's time."""
        try:
            result = self._waiting.popleft()()
            if isinstance(result, Music | Event):
                self.stage.play(result if isinstance(result, Music) else alone(result))
        except MusiklaError as error:
            self.stage.complain(error)

    def listen(self) -> None:
        """Start the sources of any kinds of key that have come into use."""
        kinds = {kind for keyboard in self.stage.keyboards for kind in keyboard._kinds} - self._heard
        if not kinds:
            return
        self._heard |= kinds
        if self._idle is None:
            self._idle = self._registry.all(KeySource)
        for source in self._idle:
            for name in source.kinds:
                # An unknown kind may be that of a plugin which is not installed, so only a near miss is pointed out.
                if name not in self._registry.named("key kind") and (hint := nearest(name, kinds)):
                    self.warn(f"the key source {source.name} sends {name}, which is no kind of key", hint)
        for source in [source for source in self._idle if kinds.intersection(source.kinds)]:
            self._idle.remove(source)
            try:
                self._sources.enter_context(source.listen(self))
            except MusiklaError as error:
                self._warn(error)
            except Exception as error:
                self.warn(f"the key source {source.name} failed: {type(error).__name__}: {error}")

    def close(self) -> None:
        self._sources.close()
        self._waiting.clear()

    def lift_keys(self) -> None:
        self._hand.lift_all()
