"""A running program: its turtle, its variables and its limits."""

from collections.abc import Callable, Sequence
from pathlib import Path
from random import Random
from typing import Any

from musikla_core import LIMITS, Grammar, Music, MusiklaError, Place, Source, Voice, deeper, read_source

from .compiler import Compiler, Stop
from .turtle import Stroke, Turtle

_GRAMMAR = Grammar(
    Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8"), {"END": "`end`", "WORD": "a name"}
)
_VOICE = Voice()
#: No viewer could open a picture of more.
_MOST_STROKES = LIMITS.events // 5


def read(file: Path, random: Random) -> Music:
    source = read_source(file)
    program = Program(source, random)
    try:
        Compiler(program, source, _GRAMMAR.parse(source).children).main()
    except Stop as stop:
        if stop.value is not None:
            raise MusiklaError("output can be used only inside a procedure", stop.place) from None
    return Music.from_events(program.strokes)


class Program:
    def __init__(self, source: Source, random: Random) -> None:
        self.random = random
        self.turtle = Turtle()
        self.strokes: list[Stroke] = []
        #: The turn of each repeat that is running.
        self.counts: list[int] = []
        #: The command that is running.
        self.place = Place(source, 0, 0)
        # As in any Logo, a procedure sees the variables of those that called it. So each name has a stack of values.
        self._variables: dict[str, list[Any]] = {}
        self._locals: list[set[str]] = []
        self._steps = 0

    def go_to(self, x: float, y: float) -> None:
        self.strokes += self.turtle.go_to(x, y, self.place, _VOICE)
        if len(self.strokes) > _MOST_STROKES:
            raise MusiklaError(f"this drawing has more than {_MOST_STROKES:,} strokes")

    def step(self, place: Place, count: int = 1) -> None:
        self._steps += count
        if self._steps > LIMITS.events:
            raise MusiklaError(f"this takes more than {LIMITS.events:,} steps, and may never end", place)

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
        self.step(place)
        self._locals.append(set())
        for name, value in zip(names, values, strict=True):
            self.make(name, value, local=True)
        try:
            deeper(len(self._locals), body)
        except Stop as stop:
            return stop.value
        except MusiklaError as error:
            if error.place:
                error.calls.append(place)
            error.place = error.place or place
            raise
        finally:
            for name in self._locals.pop():
                self._variables[name].pop()
        return None
