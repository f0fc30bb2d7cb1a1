"""Runs a program: functions, statements and expressions."""

import operator
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

from musikla_core import Music, MusiklaError, Place, Source, deeper, read_source

from ..common import Node, Piece, Reading, grammar_beside
from .notes import Solfa
from .score import Score

_WORDS = {
    "NAME": "a name",
    "NUMBER": "a number",
    "NOTE": "a note",
    "SPEED_NOTE": "a length such as n",
    "REPEAT": "a repeat",
}
_GRAMMAR = grammar_beside(__file__, "grammar.lark", _WORDS)
_NOUNS = {int: "a number", bool: "true or false", str: "a string", Solfa: "a note"}
_LARGEST = 2**63

#: Each variable is a list of one value, which a reference parameter shares.
Variables = dict[str, list[Any]]


def _quotient(left: int, right: int) -> int:
    return int(Fraction(left, right))  # toward zero


_ON_NUMBERS: dict[str, Callable[[int, int], Any]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": _quotient,
    "%": lambda left, right: left - right * _quotient(left, right),
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
}  # fmt: skip


def read(file: Path) -> Music:
    source = read_source(file)
    program = Program(source, _GRAMMAR.parse(source).children)
    program.run()
    return program.piece.music()


class Program(Reading):
    def __init__(self, source: Source, functions: list[Node]) -> None:
        super().__init__(source)
        self.piece = Piece()
        #: Seconds at which the next voice starts, and how many scores have begun.
        self.time, self.scores = Fraction(0), 0
        self._depth = 0
        self._answers: list[str] = []
        self._functions: dict[str, Node] = {}
        for function in functions:
            if self._functions.setdefault(name := function.children[0], function) is not function:
                raise self.error(name, f"there are two functions called {name}")

    def run(self) -> None:
        if "main" not in self._functions:
            raise MusiklaError(
                "there is no function called main", Place(self.source, 0, 0), "start with func main() { ... }"
            )
        name, parameters, body = self._functions["main"].children
        if parameters.children:
            raise self.error(name, "main takes no parameters")
        self._run(body, {})

    def _run(self, node: Node, variables: Variables) -> list[Any] | None:
        """Gives a list with the value, if a return was reached."""
        parts = node.children
        match node.data:
            case "block":
                for statement in parts:
                    if returned := self._run(statement, variables):
                        return returned
            case "condition":
                branch = parts[1] if self.value(parts[0], variables, bool) else parts[2]
                return self._run(branch, variables) if branch else None
            case "while_loop":
                return self._loop(node, None, parts[0], None, parts[1], variables)
            case "for_loop":
                return self._loop(node, parts[0], parts[1], parts[2], parts[3], variables)
            case "assign":
                name, mark, right = parts
                value = self.value(right, variables)
                if mark != "=":
                    value = self._arithmetic(
                        mark, mark[0], self.value(name, variables, int), self._as(int, value, right)
                    )
                variables.setdefault(name, [None])[0] = value
            case "count":
                name, mark = parts if parts[0].type == "NAME" else reversed(parts)
                variables[name][0] = self._arithmetic(mark, mark[0], self.value(name, variables, int), 1)
            case "call":
                self._call(node, variables)
            case "give":
                return [parts[1] and self.value(parts[1], variables)]
            case "read":
                variables.setdefault(parts[0], [None])[0] = self._read(node)
            case "write":
                value = self.value(parts[0], variables)
                print(
                    value.text
                    if isinstance(value, Solfa)
                    else str(value).lower()
                    if isinstance(value, bool)
                    else value,
                    end="",
                    flush=True,
                )
            case _:
                Score(self, node, variables).play()
        return None

    def _loop(
        self, node: Node, first: Node, test: Node, then: Node, body: Node, variables: Variables
    ) -> list[Any] | None:
        if first:
            self._run(first, variables)
        while test is None or self.value(test, variables, bool):
            self.step(node)
            if returned := self._run(body, variables):
                return returned
            if then:
                self._run(then, variables)
        return None

    def _read(self, node: Node) -> int | bool:
        while not self._answers:
            self._answers = self.answer(node).split()
        word = self._answers.pop(0)
        try:
            return word == "true" if word in ("true", "false") else int(word)
        except ValueError:
            raise self.error(
                node, f"this reads a whole number, true or false, and the answer was {word[:30]!r}"
            ) from None

    def _call(self, node: Node, variables: Variables) -> Any:
        name, *arguments = node.children
        if name not in self._functions:
            raise self.error(name, f"there is no function called {name}")
        _, parameters, body = self._functions[name].children
        if len(arguments) != len(parameters.children):
            raise self.error(node, f"{name} takes {len(parameters.children)} arguments, but was given {len(arguments)}")
        own: Variables = {}
        for parameter, argument in zip(parameters.children, arguments, strict=True):
            by_reference, inner = parameter.children
            if by_reference and getattr(argument, "type", None) != "NAME":
                raise self.error(argument, f"{inner} is passed by reference, so its argument must be a variable")
            own[inner] = variables.setdefault(argument, [None]) if by_reference else [self.value(argument, variables)]
        self.step(node)
        self._depth += 1
        try:
            return (deeper(self._depth, partial(self._run, body, own)) or [None])[0]
        except MusiklaError as error:
            if error.place:
                error.calls.append(self.place(node))
            error.place = error.place or self.place(node)
            raise
        finally:
            self._depth -= 1

    def value(self, node: Node, variables: Variables, wanted: type | None = None) -> Any:
        value = self._value(node, variables)
        return self._as(wanted, value, node) if wanted else value

    def _as(self, wanted: type, value: Any, node: Node) -> Any:
        if type(value) is not wanted:
            raise self.error(node, f"{_NOUNS[wanted]} is needed here, not {_NOUNS[type(value)]}")
        return value

    def _value(self, node: Node, variables: Variables) -> Any:
        match getattr(node, "data", None) or node.type:
            case "NAME":
                if (value := variables.get(node, [None])[0]) is None:
                    raise self.error(node, f"{node} has no value here", "a function sees only its own variables")
                return value
            case "NUMBER":
                return int(node)
            case "binary":
                return self._binary(variables, *node.children)
            case "TRUTH":
                return bool(node == "true")
            case "STRING":
                return node[1:-1].replace("%n", "\n").replace('\\"', '"').replace("%%", "%")
            case "NOTE":
                return self.note(node)
            case "prefix":
                mark, inner = node.children
                if mark.type == "ALTER":
                    return self.value(inner, variables, Solfa).altered(mark)
                return (
                    not self.value(inner, variables, bool)
                    if mark == "not"
                    else int(f"{mark}1") * self.value(inner, variables, int)
                )
        if (value := self._call(node, variables)) is None:
            raise self.error(node, f"{node.children[0]} returns no value")
        return value

    def note(self, token: Node) -> Solfa:
        note = Solfa.of(str(token))
        if not 1 <= note.octave <= 8:
            raise self.error(token, f"the octaves are 1 to 8, not {note.octave}")
        return note

    def _binary(self, variables: Variables, left: Node, mark: Node, right: Node) -> Any:
        if mark in ("and", "or"):
            first = self.value(left, variables, bool)
            return first if first == (mark == "or") else self.value(right, variables, bool)
        if mark in _ON_NUMBERS:
            return self._arithmetic(mark, mark, self.value(left, variables, int), self.value(right, variables, int))
        first = self.value(left, variables)
        second = self.value(right, variables, type(first))
        return (first[1:] == second[1:] if isinstance(first, Solfa) else first == second) == (mark != "!=")

    def _arithmetic(self, node: Node, mark: str, left: int, right: int) -> Any:
        if mark in "/%" and not right:
            raise self.error(node, "division by zero")
        if abs(result := _ON_NUMBERS[mark](left, right)) >= _LARGEST:
            raise self.error(node, "this number is too large")
        return result
