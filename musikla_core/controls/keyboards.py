"""Keyboards as the language sees them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from ..music.algebra import Music
from ..music.errors import MusiklaError, nearest
from ..music.grids import Snapper
from ..runtime.context import Context, arguments_wanted, fork_of, state_of
from ..runtime.frame import Frame
from ..runtime.grids import Grid, layout_of
from ..runtime.host import Hosted, Unevaluated
from ..runtime.program_state import ProgramState
from ..runtime.values import PlaysByItself, describe, playable
from ..syntax.builder import KEY_FLAGS, not_a_flag
from .actions import Action, controls_at, key_for
from .key_tracker import KeyTracker, parts_of, start
from .keys import Binding, KeyMap, KeyName, Press, find_kind
from .live import controls_of


class Keyboard(PlaysByItself, Hosted):
    """Keys bound to actions. It hears keys while it is open, as it is from the start."""

    noun = "a keyboard"

    def __init__(self, state: ProgramState, bindings: Iterable[Binding] = ()) -> None:
        self._world = state
        self._keys = KeyMap(bindings)
        #: If true, it stays open when another keyboard is made from it.
        self.manual_lifetime = False
        self.open()

    def open(self) -> None:
        """Hear keys."""
        if self.is_closed:
            controls_of(self._world).open_keyboards.append(self._keys)

    def close(self) -> None:
        """Hear no more keys, and stop what its keys are holding or repeating."""
        controls = controls_of(self._world)
        if not self.is_closed:
            controls.open_keyboards.remove(self._keys)
        for part in controls.key_parts():
            binding = part.binding
            is_held = binding.flags - {"release"} and self._keys.carries(binding)
            if is_held and not any(each.carries(binding) for each in controls.open_keyboards):
                controls.sequencer.cut(part)

    @property
    def is_closed(self) -> bool:
        return self._keys not in controls_of(self._world).open_keyboards

    @property
    def keys(self) -> list[KeyName]:
        return [binding.key for binding in self._keys.bindings.values()]

    def register(self, context: Context, key: object, action: Unevaluated, *flags: str, **named: bool) -> "Keyboard":
        """Bind a key to an expression, which is evaluated on each press."""
        chosen = [*flags, *(name for name, on in named.items() if on)]
        bind_key(self, key_for(key, self._world), Action(fork_of(context), context.place, action.run), chosen)
        return self

    def start(self, context: Context, key: object) -> None:
        """Play a key, as if it went down and stayed there."""
        binding, name = self._bound(key)
        parameters = find_kind(self._world.registry, name.kind).parameters
        start(
            controls_at(context), binding, Press(name, parameters), stoppable=bool({"hold", "toggle"} & binding.flags)
        )

    def stop(self, context: Context, key: object) -> None:
        """Stop what a key is playing."""
        controls = controls_at(context)
        for part in parts_of(controls, *self._bound(key)):
            controls.sequencer.cut(part)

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
        if binding := self._keys.find(name):
            return binding, name
        raise MusiklaError(f"this keyboard has no key {name}", hint=nearest(name, self.keys))

    def map(self, context: Context, function: Callable[..., Any]) -> "Keyboard":
        """A keyboard whose music goes through a function, which is offered the key and the music, or the music."""
        alone = arguments_wanted(function, 2) == 1

        def mapped(frame: Frame, key: KeyName, music: Music) -> Music | None:
            result = Context(frame, context.place).call(function, *([music] if alone else [key, music]))
            if result is not None and not playable(result):
                raise context.error(f"the function given to map() must give music or none, not {describe(result)}")
            return playable(result)

        return self._through(mapped)

    def filter(self, context: Context, function: Callable[..., Any]) -> "Keyboard":
        """A keyboard with the keys for which a function gives true. One that takes the music too is asked each time."""
        if arguments_wanted(function, 2) == 2:
            return self._through(
                lambda frame, key, music: music if Context(frame, context.place).call(function, key, music) else None
            )
        return self._replaced([each for each in self._keys.bindings.values() if context.call(function, each.key)])

    def _through(self, step: Callable[[Frame, KeyName, Music], Music | None]) -> "Keyboard":
        def longer(action: Any) -> Any:
            return replace(action, maps=(*action.maps, step))

        return self._replaced([each._replace(action=longer(each.action)) for each in self._keys.bindings.values()])

    def with_grid(self, grid: Grid, mode: str = "start_end") -> "Keyboard":
        """A keyboard whose notes snap to a grid."""
        controls_of(self._world).sequencer.reach_back(Snapper(layout_of(grid), mode).reach)
        return self._replaced([each._replace(grid=(layout_of(grid), mode)) for each in self._keys.bindings.values()])

    def clone(self) -> "Keyboard":
        """A keyboard with the same keys."""
        return self._replaced(self._keys.bindings.values())

    def _replaced(self, bindings: Iterable[Binding], *others: "Keyboard") -> "Keyboard":
        made = Keyboard(self._world, bindings)
        for old in (self, *others):
            if not old.manual_lifetime:
                old.close()
        return made

    def __add__(self, other: object) -> "Keyboard":
        if not isinstance(other, Keyboard):
            return NotImplemented
        kept = [each for each in self._keys.bindings.values() if not keymap_of(other).find(each.key)]
        return self._replaced([*kept, *keymap_of(other).bindings.values()], other)

    def __sub__(self, other: object) -> "Keyboard":
        if isinstance(other, Keyboard):
            return self._replaced(
                [each for each in self._keys.bindings.values() if not keymap_of(other).find(each.key)], other
            )
        slots = {key_for(key, self._world).slot for key in (other if isinstance(other, list) else [other])}
        return self._replaced([each for slot, each in self._keys.bindings.items() if slot not in slots])

    def __repr__(self) -> str:
        return f"<{'closed ' * self.is_closed}keyboard: {' '.join(self.keys)}>"


def checked_flag(flag: str) -> str:
    if flag not in KEY_FLAGS:
        raise not_a_flag(flag)
    return flag


def keymap_of(keyboard: Keyboard) -> KeyMap:
    return keyboard._keys  # noqa: SLF001 - of this module, and hidden from programs


def bind_key(keyboard: Keyboard, key: KeyName, action: Action, own_flags: Sequence[str]) -> None:
    keymap, flags = keymap_of(keyboard), set[str]()
    for flag in [*keymap.flags, *map(checked_flag, own_flags)]:
        if flag in ("hold", "toggle"):
            flags -= {"hold", "toggle"}  # the nearer of the two wins
        flags.add(flag)
    keymap.bind(Binding(key, action, frozenset(flags), repeats_afresh=action.frame.state.settings.compat))


def simulate(context: Context, keyboard: Keyboard | None, key: object, pressed: bool) -> None:
    controls, state = controls_at(context), state_of(context)
    name, only = key_for(key, state), [keymap_of(keyboard)] if keyboard else None
    KeyTracker(controls, controls.held_by_program).strike(
        find_kind(state.registry, name.kind), [name], pressed, {}, only
    )
