"""What the flags mean: from keys going down and up, to parts starting and stopping."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from ..music.algebra import Music, Repeated, Then
from ..music.errors import MusiklaError
from ..music.ticks import Exact
from ..plugins.offers import KeyKind
from .keys import Binding, Bindings, KeyName, Press, Slot
from .parts import Part
from .stage import Stage


class Hand:
    """One player's keys: a person's, or those of a take."""

    def __init__(self, stage: Stage) -> None:
        self._stage = stage
        #: For each key that is down: the name that was bound, what it holds, and what waits for it to come up.
        self.down: dict[Slot, tuple[Press, list[Part], list[Binding]]] = {}
        #: Whether any key that it has pressed was bound.
        self.has_played = False

    def strike(
        self,
        kind: KeyKind,
        names: Sequence[KeyName],
        pressed: bool,
        parameters: Mapping[str, Any],
        only: Sequence[Bindings] | None = None,
    ) -> None:
        """A key goes down or up. Of its names, the first that is bound counts."""
        parameters = {name: value for name, value in parameters.items() if name in kind.parameters}
        if not pressed:
            self.lift(names[0].slot, parameters)
            return
        if names[0].slot in self.down:
            return  # auto-repeat
        keyboards = list(self._stage.keyboards if only is None else only)
        name = next((name for name in names if any(name.slot in each._bindings for each in keyboards)), names[0])
        if bindings := [binding for keyboard in keyboards if (binding := keyboard._find(name))]:
            self._press(kind, names[0].slot, Press(name, {**kind.parameters, **parameters}), bindings)

    def _press(self, kind: KeyKind, slot: Slot, press: Press, bindings: list[Binding]) -> None:
        stage = self._stage
        self.has_played = True
        held: list[Part] = []
        waiting: list[Binding] = []
        if not kind.one_shot:
            self.down[slot] = press, held, waiting
        recorder, time = stage.recorder, stage.now
        for binding in bindings:
            if "release" in binding.flags and not kind.one_shot:
                waiting.append(binding)
            elif part := self._act(binding, press, can_hold=not kind.one_shot):
                held.append(part)
        if recorder and recorder is stage.recorder:  # the key that starts or ends a take is not in it
            recorder.write(time, press, True)

    def lift(self, slot: Slot, parameters: Mapping[str, Any]) -> None:
        if slot not in self.down:
            return
        press, held, waiting = self.down.pop(slot)
        press = Press(press.key, {**press.parameters, **parameters})
        for part in held:
            self._stage.cut(part)
        for binding in waiting:
            self._act(binding, press, can_hold=False)
        if recorder := self._stage.recorder:
            recorder.write(self._stage.now, Press(press.key, parameters), False)

    def lift_all(self) -> None:
        for slot in list(self.down):
            self.lift(slot, {})

    def _act(self, binding: Binding, press: Press, can_hold: bool) -> Part | None:
        """Returns the part, if it is to end when the key comes up."""
        if "toggle" in binding.flags and (playing := parts_of(self._stage, binding, press.key)):
            for each in playing:
                self._stage.cut(each)
            return None
        holds = can_hold and "hold" in binding.flags
        part = start(self._stage, binding, press, stoppable=holds or "toggle" in binding.flags)
        return part if holds else None


def start(stage: Stage, binding: Binding, press: Press, stoppable: bool) -> Part | None:
    try:
        music = binding.action(press)
    except MusiklaError as error:
        stage.complain(error)
        return None
    if music is None:
        return None
    if "repeat" in binding.flags and music.extent != (0, 0):
        music = _rounds(music, partial(binding.action, press)) if binding.repeats_afresh else Repeated(music, None)
    return stage.play(music, binding._replace(key=press.key), extended=stoppable and "extend" in binding.flags)


def _rounds(first: Music, action: Callable[[], Music | None]) -> Music:
    """They end with one that has no music, or takes no time."""

    def next_round(elapsed: Exact) -> Music | None:
        music = action() if elapsed else None
        return music and Then(music, next_round)

    return Then(first, next_round)


def parts_of(stage: Stage, binding: Binding, key: KeyName) -> list[Part]:
    """What a key is playing, also if that began before its keyboard was mapped or joined to another."""
    return [
        part
        for part in stage.parts
        if part.binding
        and (first := part.binding.keyboards[-1]) in binding.keyboards
        and (first is binding.keyboards[-1] or first not in stage.keyboards)
        and (key.is_any or part.binding.key.slot == key.slot)
        and part.binding.key.kind == key.kind
        and part.is_playing(stage.now)
    ]
