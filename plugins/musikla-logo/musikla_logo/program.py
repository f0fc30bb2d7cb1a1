"""A running program: its turtle, its variables and its limits."""

from collections.abc import Callable, Sequence
from random import Random
from typing import Any

from musikla_core import LIMITS, MusiklaError, Place, Source, deeper

from .turtle import Trace, Turtle

#: A step is about one word that is run. Slower work counts as several, so an endless program stops in seconds.
MOST_STEPS = 10_000_000
#: Lower than the core's limit, as a drawing is held whole in memory.
_MOST_STROKES = LIMITS.events // 10
_STEPS_A_CALL, _STEPS_A_MOVE = 12, 3


class Stop(Exception):
    """Leaves a procedure."""

    def __init__(self, place: Place, value: Any = None) -> None:
        self.place, self.value = place, value


class Program:
    """The state of a Logo program while it runs."""

    def __init__(self, source: Source, random: Random) -> None:
        self.random = random
        self.turtle = Turtle()
        self.traces: list[Trace] = []
        #: The turn of each repeat that is running.
        self.counts: list[int] = []
        #: The command that is running.
        self.place = Place(source, 0, 0)
        # As in any Logo, a procedure sees the variables of those that called it. So each name has a stack of values.
        self._variables: dict[str, list[Any]] = {}
        self._locals: list[set[str]] = []
        self.steps = 0

    def go_to(self, x: float, y: float) -> None:
        self.steps += _STEPS_A_MOVE
        self.traces += self.turtle.go_to(x, y, self.place)
        if len(self.traces) > _MOST_STROKES:
            raise MusiklaError(f"this drawing has more than {_MOST_STROKES:,} strokes")

    def step(self, place: Place, count: int) -> None:
        self.steps += count
        if self.steps > MOST_STEPS:
            raise MusiklaError(f"this takes more than {MOST_STEPS:,} steps, and may never end", place)

    def value_of(self, name: str, place: Place) -> Any:
        value = self._variables.get(name) or [None]
        if value[-1] is None:
            raise MusiklaError(f":{name} has no value", place, f'give it one with make "{name} 10')
        return value[-1]

    def make(self, name: str, value: Any, local: bool = False) -> None:
        values = self._variables.setdefault(name := name.lower(), [])
        if local and self._locals and name not in self._locals[-1]:
            self._locals[-1].add(name)
            values.append(None)
        values[-1:] = [value]

    def call(self, body: Callable[[], object], names: Sequence[str], values: Sequence[Any], place: Place) -> Any:
        self.step(place, _STEPS_A_CALL)
        self._locals.append(set(names))
        for name, value in zip(names, values, strict=True):
            self._variables.setdefault(name, []).append(value)
        try:
            deeper(len(self._locals), body)
        except Stop as stop:
            return stop.value
        except MusiklaError as error:
            if error.place:
                error.calls.append(place)
            error.place = error.place or place
            raise
        except RecursionError:
            raise MusiklaError("this call is nested too deeply", place) from None
        finally:
            for name in self._locals.pop():
                self._variables[name].pop()
        return None
