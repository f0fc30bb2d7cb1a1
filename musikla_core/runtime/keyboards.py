"""Keyboards as the language sees them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from ..live.hands import Hand, parts_of, start
from ..live.keys import Binding, Bindings, KeyName, Press, find_kind
from ..music.algebra import Music
from ..music.errors import MusiklaError, nearest
from ..music.grids import Snapper
from ..syntax.builder import KEY_FLAGS, not_a_flag
from .actions import Action, key_for, stage_at
from .context import Context
from .frame import Frame
from .grids import Grid, layout_of
from .host import Hosted, Unevaluated
from .values import describe, playable
from .world import World


class Keyboard(Bindings, Hosted):
    """Keys bound to actions. It hears keys while it is open, as it is from the start."""

    noun = "a keyboard"

    def __init__(self, world: World, bindings: Iterable[Binding] = ()) -> None:
        super().__init__()
        self._world = world
        self._flags: list[str] = []
        #: If true, it stays open when another keyboard is made from it.
        self.manual_lifetime = False
        for binding in bindings:
            self._bind(binding)
        self.open()

    def open(self) -> None:
        """Hear keys."""
        if self.is_closed:
            self._world.stage.keyboards.append(self)

    def close(self) -> None:
        """Hear no more keys, and stop what its keys are holding or repeating."""
        self._leave()
        stage = self._world.stage
        for part in stage.parts:
            binding = part.binding
            if binding and binding.flags - {"release"} and self._carries(binding):
                still_open = any(each._carries(binding) for each in stage.keyboards)
                if not still_open:
                    stage.cut(part)

    def _leave(self) -> None:
        if not self.is_closed:
            self._world.stage.keyboards.remove(self)

    @property
    def is_closed(self) -> bool:
        return self not in self._world.stage.keyboards

    @property
    def keys(self) -> list[KeyName]:
        return [binding.key for binding in self._bindings.values()]

    def register(self, context: Context, key: object, action: Unevaluated, *flags: str, **named: bool) -> "Keyboard":
        """Bind a key to an expression, which is evaluated on each press."""
        chosen = [*flags, *(name for name, on in named.items() if on)]
        self._add(key_for(key, self._world), Action(context._fork(), context.place, action.run), chosen)
        return self

    def _add(self, key: KeyName, action: Action, own: Sequence[str]) -> None:
        flags: set[str] = set()
        for flag in [*self._flags, *map(checked_flag, own)]:
            if flag in ("hold", "toggle"):
                flags -= {"hold", "toggle"}  # the nearer of the two wins
            flags.add(flag)
        self._bind(Binding(key, action, frozenset(flags), repeats_afresh=self._world.settings.compat))

    def start(self, context: Context, key: object) -> None:
        """Play a key, as if it went down and stayed there."""
        binding, name = self._bound(key)
        parameters = find_kind(self._world.registry, name.kind).parameters
        start(stage_at(context), binding, Press(name, parameters), stoppable=bool({"hold", "toggle"} & binding.flags))

    def stop(self, context: Context, key: object) -> None:
        """Stop what a key is playing."""
        stage = stage_at(context)
        for part in parts_of(stage, *self._bound(key)):
            stage.cut(part)

    def start_all(self, context: Context) -> None:
        """Play every key."""
        for key in self.keys:
            if not key.is_any:
                self.start(context, key)

    def stop_all(self, context: Context) -> None:
        """Stop what any of its keys is playing."""
        for key in self.keys:
            self.stop(context, key)

    def _bound(self, key: object) -> tuple[Binding, KeyName]:
        name = key_for(key, self._world)
        if binding := self._find(name):
            return binding, name
        raise MusiklaError(f"this keyboard has no key {name}", hint=nearest(name, self.keys))

    def map(self, context: Context, function: Callable[..., Any]) -> "Keyboard":
        """A keyboard whose music goes through a function, which is offered the key and the music, or the music."""
        alone = context._wanted(function, 2) == 1

        def mapped(frame: Frame, key: KeyName, music: Music) -> Music | None:
            result = Context(frame, context.place).call(function, *([music] if alone else [key, music]))
            if result is not None and not playable(result):
                raise context.error(f"the function given to map() must give music or none, not {describe(result)}")
            return playable(result)

        return self._through(mapped)

    def filter(self, context: Context, function: Callable[..., Any]) -> "Keyboard":
        """A keyboard with the keys for which a function gives true. One that takes the music too is asked each time."""
        if context._wanted(function, 2) == 2:
            return self._through(
                lambda frame, key, music: music if Context(frame, context.place).call(function, key, music) else None
            )
        return self._replaced([each for each in self._bindings.values() if context.call(function, each.key)])

    def _through(self, step: Callable[[Frame, KeyName, Music], Music | None]) -> "Keyboard":
        def longer(action: Any) -> Any:
            return replace(action, maps=(*action.maps, step))

        return self._replaced([each._replace(action=longer(each.action)) for each in self._bindings.values()])

    def with_grid(self, grid: Grid, mode: str = "start_end") -> "Keyboard":
        """A keyboard whose notes snap to a grid."""
        stage = self._world.stage
        stage.reach = max(stage.reach, Snapper(layout_of(grid), mode).reach)
        return self._replaced([each._replace(grid=(layout_of(grid), mode)) for each in self._bindings.values()])

    def clone(self) -> "Keyboard":
        """A keyboard with the same keys."""
        return self._replaced(self._bindings.values())

    def _replaced(self, bindings: Iterable[Binding], *others: "Keyboard") -> "Keyboard":
        made = Keyboard(self._world, bindings)
        for old in (self, *others):
            if not old.manual_lifetime:
                old.close()
        return made

    def __add__(self, other: object) -> "Keyboard":
        if not isinstance(other, Keyboard):
            return NotImplemented
        kept = [each for each in self._bindings.values() if not other._find(each.key)]
        return self._replaced([*kept, *other._bindings.values()], other)

    def __sub__(self, other: object) -> "Keyboard":
        if isinstance(other, Keyboard):
            return self._replaced([each for each in self._bindings.values() if not other._find(each.key)], other)
        slots = {key_for(key, self._world).slot for key in (other if isinstance(other, list) else [other])}
        return self._replaced([each for slot, each in self._bindings.items() if slot not in slots])

    def __repr__(self) -> str:
        return f"<{'closed ' * self.is_closed}keyboard: {' '.join(self.keys)}>"


def checked_flag(flag: str) -> str:
    if flag not in KEY_FLAGS:
        raise not_a_flag(flag)
    return flag


def simulate(context: Context, keyboard: Keyboard | None, key: object, pressed: bool) -> None:
    stage, world = stage_at(context), context._frame.world
    name = key_for(key, world)
    stage.own_hand = stage.own_hand or Hand(stage)
    stage.own_hand.strike(find_kind(world.registry, name.kind), [name], pressed, {}, [keyboard] if keyboard else None)
