"""Turns expressions and calls into closures."""

import operator
import re
from collections.abc import Callable
from functools import partial
from typing import Any

from musikla_core import MusiklaError, Source, deeper

from ..common import MOST_DOUBLINGS, Interpreter, Node, kind_of
from .notes import Solfa

#: Each variable is a list of one value, which a reference parameter shares.
Variables = dict[str, list[Any]]
Closure = Callable[[Variables], Any]

UNSET = [None]
_NOUNS = {int: "a number", bool: "true or false", str: "a string", Solfa: "a note"}
_ESCAPES = {"%n": "\n", "%%": "%", '\\"': '"', "\\\\": "\\"}
_LARGEST = 2**63
_STEPS_A_CALL, _STEPS_AN_ALTERATION = 10, 8


def _quotient(left: int, right: int) -> int:
    """Toward zero."""
    return left // right if (left < 0) == (right < 0) else -(-left // right)


_ON_NUMBERS: dict[str, Callable[[int, int], Any]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": _quotient,
    "%": lambda left, right: left - right * _quotient(left, right),
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
}  # fmt: skip


class AslExpressions(Interpreter):
    """Compiles ASL expressions. Types are checked while the program runs."""

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        #: By the name of the function. All the parameters are known before any body is compiled.
        self.parameters: dict[str, list[Node]] = {}
        self.bodies: dict[str, Closure] = {}
        self._depth = 0

    def expect(self, node: Node, wanted: type) -> Closure:
        run = self.compile(node)

        def checked(variables: Variables) -> Any:
            if type(value := run(variables)) is not wanted:
                raise self._not(wanted, value, node)
            return value

        return checked

    def _not(self, wanted: type, value: object, node: Node) -> MusiklaError:
        return self.error(node, f"{_NOUNS[wanted]} is needed here, not {_NOUNS[type(value)]}")

    def compile(self, node: Node) -> Closure:
        match kind_of(node):
            case "NAME":
                return self._variable(node)
            case "binary":
                return self._binary(*node.children)
            case "prefix":
                return self._prefix(*node.children)
            case "call":
                return self.call(node, needs_value=True)
        value = self._literal(node)
        return lambda variables: value

    def _literal(self, token: Node) -> object:
        match token.type:
            case "NUMBER":
                return int(token)
            case "TRUTH":
                return bool(token == "true")
            case "STRING":
                return re.sub(r'%[n%]|\\["\\]', lambda escape: _ESCAPES[escape[0]], token[1:-1])
        return self.note(token)

    def note(self, token: Node) -> Solfa:
        note = Solfa.of(str(token))
        if not 1 <= note.octave <= 8:
            raise self.error(token, f"the octaves are 1 to 8, not {note.octave}")
        return note

    def altered(self, note: Solfa, word: Node) -> Solfa:
        self.steps += _STEPS_AN_ALTERATION
        note = note.altered(word)
        if abs(note.doublings) > MOST_DOUBLINGS:
            raise self.error(word, f"this note is far too {'long' if note.doublings > 0 else 'short'}")
        if abs(note.raised) > 127:
            raise self.error(word, f"this note is far too {'high' if note.raised > 0 else 'low'}")
        return note

    def _variable(self, token: Node) -> Closure:
        name = str(token)

        def run(variables: Variables) -> Any:
            if (value := variables.get(name, UNSET)[0]) is None:
                raise self.error(token, f"{name} has no value here", _hint_for(name))
            return value

        return run

    def _prefix(self, mark: Node, inner: Node) -> Closure:
        if mark.type == "ALTER":
            note = self.expect(inner, Solfa)
            return lambda variables: self.altered(note(variables), mark)
        if mark == "not":
            truth = self.expect(inner, bool)
            return lambda variables: not truth(variables)
        number = self.expect(inner, int)
        return number if mark == "+" else lambda variables: -number(variables)

    def _binary(self, left: Node, mark: Node, right: Node) -> Closure:
        if mark in _ON_NUMBERS:
            return self.arithmetic(mark, self.expect(left, int), self.expect(right, int))
        if mark in ("and", "or"):
            first, second = self.expect(left, bool), self.expect(right, bool)
            if mark == "and":
                return lambda variables: first(variables) and second(variables)
            return lambda variables: first(variables) or second(variables)
        first, second, if_equal = self.compile(left), self.compile(right), mark != "!="

        def compare(variables: Variables) -> Any:
            one, other = first(variables), second(variables)
            if type(one) is not type(other):
                raise self._not(type(one), other, right)
            return (one.meaning == other.meaning if type(one) is Solfa else one == other) == if_equal

        return compare

    def arithmetic(self, mark: Node, left: Closure, right: Closure) -> Closure:
        """The mark may also be one that changes a variable, such as `+=` or `++`."""
        work = _ON_NUMBERS.get(mark) or _ON_NUMBERS[mark[0]]

        def run(variables: Variables) -> Any:
            try:
                result = work(left(variables), right(variables))
            except ZeroDivisionError:
                raise self.error(mark, "division by zero") from None
            if abs(result) >= _LARGEST:
                raise self.error(mark, "this number is too large")
            return result

        return run

    def call(self, node: Node, needs_value: bool) -> Closure:
        token, *arguments = node.children
        name, place = str(token), self.place(node)
        if name not in self.parameters:
            raise self.error(token, f"there is no function called {name}")
        if len(arguments) != (wanted := len(self.parameters[name])):
            takes = f"{wanted} argument{'s' * (wanted != 1)}"
            raise self.error(node, f"{name} takes {takes}, but was given {len(arguments)}")
        cells = [self._argument(*pair) for pair in zip(self.parameters[name], arguments, strict=True)]

        def run(variables: Variables) -> Any:
            own = {parameter: cell(variables) for parameter, cell in cells}
            self.step(node, _STEPS_A_CALL)
            self._depth += 1
            try:
                (value,) = deeper(self._depth, partial(self.bodies[name], own)) or UNSET
            except MusiklaError as error:
                if error.place:
                    error.calls.append(place)
                error.place = error.place or place
                raise
            except RecursionError:
                raise MusiklaError("this call is nested too deeply", place) from None
            self._depth -= 1
            if needs_value and value is None:
                raise self.error(node, f"{name} returns no value")
            return value

        return run

    def _argument(self, parameter: Node, argument: Node) -> tuple[str, Closure]:
        by_reference, name = parameter.children
        if not by_reference:
            value = self.compile(argument)
            return str(name), lambda variables: [value(variables)]
        if kind_of(argument) != "NAME":
            raise self.error(argument, f"{name} is passed by reference, so its argument must be a variable")
        outer = str(argument)
        return str(name), lambda variables: variables.setdefault(outer, [None])


def _hint_for(name: str) -> str:
    if re.fullmatch(r"(?i)(d[oó]|r[eé]|mi|f[aá]|sol?|l[aá]|si|ti|quiet)\d?", name):
        return "a function sees only its own variables; the notes are Do Re Mi Fa Sol La Si, and Quiet is a rest"
    return "a function sees only its own variables"
