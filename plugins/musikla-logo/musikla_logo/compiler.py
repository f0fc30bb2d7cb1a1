"""Gives each command its inputs, and turns the whole into closures before any of it runs."""

import re
from collections import deque
from collections.abc import Callable
from difflib import get_close_matches
from math import isfinite, nan
from typing import Any

from musikla_core import LIMITS, Grammar, MusiklaError, Place, Source

from .primitives import OPERATORS, PRIMITIVES, Primitive, shown
from .program import MOST_STEPS, Program, Stop

Closure = Callable[[], Any]
#: Trees and tokens that are still to be read.
Items = deque[Any]

_DEEPEST = 2 * LIMITS.nesting
#: How tightly each operator binds.
_LEVELS = {mark: level for level, marks in enumerate(("< > = <= >= <>", "+ -", "* / %", "^")) for mark in marks.split()}
_TIGHTEST = 4
_CONTROLS = ("repeat", "while", "if", "ifelse", "stop", "output", "op")
_WANTED = {
    "n": "a number",
    "b": "true or false",
    "w": 'a word, such as "size',
    "l": "a list of numbers, such as [10 20]",
    "a": "a value",
}
_USUAL = {"n": float, "b": bool, "w": str}


def _kind(item: Any) -> str:
    return str(getattr(item, "data", None) or item.type)


def _described(value: Any) -> str:
    if value is None:
        return "a command that gives nothing"
    return f"[{shown(value)[:30]}]" if isinstance(value, list) else shown(value)[:30]


def _is_word(item: Any, word: str) -> bool:
    return isinstance(item, str) and item.lower() == word


class Compiler:
    """Compiles a Logo program. Calling `main` runs it."""

    def __init__(self, program: Program, source: Source, items: list[Any]) -> None:
        self._program, self._source = program, source
        self._inputs: dict[str, list[str]] = {}
        self._bodies: dict[str, Closure] = {}
        self._exits = 0
        #: How many commands and operators wait for the input that is being read.
        self._depth = 0
        bodies = dict(self._declare(item) for item in items if _kind(item) == "procedure")
        self._bodies.update({name: self._block(body) for name, body in bodies.items()})
        self.main = self._block([item for item in items if _kind(item) != "procedure"])

    def _place(self, item: Any) -> Place:
        return Grammar.place(self._source, item)

    def _declare(self, procedure: Any) -> tuple[str, list[Any]]:
        _, name, *body, _ = procedure.children
        if name.lower() in (*self._inputs, *_CONTROLS):
            raise MusiklaError(f"{name} is already defined", self._place(name))
        inputs = self._inputs[name.lower()] = []
        while body and _kind(body[0]) == "VARIABLE":
            if (called := body[0][1:].lower()) in inputs:
                raise MusiklaError(f"{name} has two inputs called :{called}", self._place(body[0]))
            inputs.append(called)
            del body[0]
        return name.lower(), body

    def _block(self, written: list[Any], may_report: bool = False) -> Closure:
        items, commands, program, size = deque(written), [], self._program, len(written)
        while items:
            place = self._place(items[0])
            commands.append((self._expression(items, items[0]), place))

        def run() -> Any:
            program.steps += size
            for command, place in commands:
                if (value := command()) is not None:
                    if may_report and command is commands[-1][0]:
                        return value
                    raise MusiklaError(f"this gives {shown(value)[:30]}, and nothing is done with it", place)
            return None

        return run

    def _expression(self, items: Items, caller: Any, level: int = 0) -> Closure:
        outer = self._depth
        self._go_deeper(caller)
        left = self._operand(items, caller)
        while items and _kind(items[0]) == "OPERATOR" and _LEVELS[items[0]] >= level:
            self._go_deeper(mark := items.popleft())
            left = self._apply(mark, OPERATORS[mark], [left, self._expression(items, mark, _LEVELS[mark] + 1)])
        self._depth = outer
        return left

    def _go_deeper(self, item: Any) -> None:
        self._depth += 1
        if self._depth > _DEEPEST:
            raise MusiklaError("this is nested too deeply, or has too many operators in a row", self._place(item))

    def _operand(self, items: Items, caller: Any) -> Closure:
        if not items:
            raise MusiklaError(f"{caller} needs more inputs", self._place(caller))
        item = items.popleft()
        place, kind = self._place(item), _kind(item)
        if kind in ("NUMBER", "QUOTED", "list"):
            value = self._literal(item)
            return lambda: value
        if kind == "VARIABLE":
            name = item[1:].lower()
            return lambda: self._program.value_of(name, place)
        if kind == "group" and item.children and _is_word(item.children[0], "list") and "list" not in self._inputs:
            return self._long_list(*item.children)
        if kind == "group":
            return self._block(item.children, may_report=True)
        if item == "-":
            return self._apply(item, PRIMITIVES["minus"], [self._expression(items, item, _TIGHTEST)])
        if kind == "OPERATOR":
            raise MusiklaError(f"unexpected `{item}`", place, "it needs a value before it")
        name = item.lower()
        if name in self._inputs:
            names = self._inputs[name]
            inputs = [self._checked("a", item, self._expression(items, item)) for _ in names]
            return lambda: self._program.call(self._bodies[name], names, [each() for each in inputs], place)
        if name in _CONTROLS:
            return self._control(name, item, items)
        if name not in PRIMITIVES:
            raise MusiklaError(f"there is no command called {item}", place, self._hint_for(name))
        return self._apply(item, PRIMITIVES[name], [self._expression(items, item) for _ in PRIMITIVES[name].inputs])

    def _hint_for(self, name: str) -> str | None:
        if re.search(rf'(?i)[:"]{re.escape(name)}\b', self._source.text):
            return f'a variable is read as :{name}, and set as in make "{name} 10'
        near = get_close_matches(name, [*self._inputs, *_CONTROLS, *PRIMITIVES], n=1)
        return f"did you mean {near[0]}?" if near else None

    def _long_list(self, word: Any, *written: Any) -> Closure:
        """In brackets, `list` takes as many inputs as there are, as a colour needs."""
        items, inputs = deque(written), []
        while items:
            inputs.append(self._expression(items, word))
        return self._apply(word, PRIMITIVES["list"]._replace(inputs="a" * len(inputs)), inputs)

    def _literal(self, item: Any) -> Any:
        if _kind(item) in ("list", "group"):
            values: list[Any] = []
            for before, each in zip([None, *item.children], item.children, strict=False):
                if before is not None and _kind(before) == "NEGATIVE" and _kind(each) == "NUMBER":
                    values[-1] = -float(each)
                else:
                    values.append(self._literal(each))
            return values
        return float(item) if _kind(item) == "NUMBER" else str(item).removeprefix('"')

    def _checked(self, wanted: str, caller: Any, run: Closure) -> Closure:
        usual = _USUAL.get(wanted)

        def checked() -> Any:
            value = run()
            if type(value) is usual or (wanted == "a" and value is not None):
                return value
            if wanted == "b" and isinstance(value, str) and value.lower() in ("true", "false"):
                return value.lower() == "true"
            if wanted == "l" and isinstance(value, list) and all(type(each) is float for each in value):
                return value
            raise MusiklaError(f"{caller} needs {_WANTED[wanted]}, not {_described(value)}", self._place(caller))

        return checked

    def _apply(self, word: Any, primitive: Primitive, inputs: list[Closure]) -> Closure:
        program, place, work = self._program, self._place(word), primitive.work
        inputs = [self._checked(wanted, word, each) for wanted, each in zip(primitive.inputs, inputs, strict=True)]

        def run() -> Any:
            values = []
            for each in inputs:  # a comprehension would cost a call
                values.append(each())
            program.place = place
            try:
                result = work(program, *values)
            except MusiklaError as error:
                error.place = place
                raise
            except (ArithmeticError, ValueError):
                result = nan
            if type(result) is float and not isfinite(result):
                message = "division by zero" if values[-1] == 0 else f"{word} has no answer for {shown(values)}"
                raise MusiklaError(message, place)
            return result

        return run

    def _body(self, items: Items, word: Any, may_report: bool = False) -> Closure:
        if not items or _kind(items[0]) != "list":
            raise MusiklaError(f"{word} needs its commands in [ ]", self._place(items[0] if items else word))
        return self._block(items.popleft().children, may_report)

    def _control(self, name: str, word: Any, items: Items) -> Closure:
        place = self._place(word)
        if name in ("stop", "output", "op"):
            self._exits += 1
            result = (lambda: None) if name == "stop" else self._checked("a", word, self._expression(items, word))

            def leave() -> None:
                raise Stop(place, result())

            return leave
        if name == "repeat":
            times, exits = self._checked("n", word, self._expression(items, word)), self._exits
            body = self._body(items, word)
            return self._repeat(times, body, place, may_leave=self._exits > exits)
        is_list, unread = items and _kind(items[0]) == "list", len(items)
        test = self._checked("b", word, self._body(items, word, True) if is_list else self._expression(items, word))
        body = self._body(items, word, may_report=name != "while")
        if name != "while":
            has_two = name == "ifelse" or (items and _kind(items[0]) == "list")
            otherwise = self._body(items, word, True) if has_two else lambda: None
            return lambda: body() if test() else otherwise()

        size = 1 + unread - len(items)

        def loop() -> None:
            while test():
                self._program.step(place, size)
                body()

        return loop

    def _repeat(self, times: Closure, body: Closure, place: Place, may_leave: bool) -> Closure:
        counts = self._program.counts

        def run() -> None:
            turns = int(times())
            if turns > MOST_STEPS and not may_leave:
                self._program.step(place, turns)  # fail now, without running up to the limit
            counts.append(0)
            try:
                for counts[-1] in range(1, turns + 1):
                    self._program.step(place, 2)
                    body()
            finally:
                counts.pop()

        return run
