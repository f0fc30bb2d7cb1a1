"""Turns a program's statements into closures, and then runs them."""

from pathlib import Path
from typing import Any

from musikla_core import Music, MusiklaError, Place, Source, read_source

from ..common import CODE_SYNTAX_HINTS, Node, grammar_beside, size_of
from .expressions import AslExpressions, Closure, Variables
from .played import PlayedScores
from .score import compile_score

_WORDS = {
    "NAME": "a name",
    "NUMBER": "a number",
    "NOTE": "a note",
    "SPEED_NOTE": "a length such as n",
    "REPEAT": "a repeat",
} | dict.fromkeys(("SIGN", "TIMES", "COMPARE", "AND", "OR"), "an operator")
_SYNTAX_HINTS = CODE_SYNTAX_HINTS | {
    r"(?<=\s[0-9])\.[0-9]|(?<=[0-9]{2})\.[0-9]": "numbers are whole",
    r"\.": "after a |, the notes are Do Re Mi Fa Sol La Si and Quiet, and the lengths .r .b .n .c .sc .f .sf",
    "[#$♯♭♮]": "an accidental stands before its note: #Fa is sharp, $Si flat and ¬Fa natural",
    r"(?<=\|\|):": "a repeat opens with its count, as in 2z||:",
}
_GRAMMAR = grammar_beside(__file__, "grammar.lark", _WORDS)
_STEPS_A_WRITE = 20


def read(file: Path) -> Music:
    return _AslProgram(read_source(file)).run()


class _AslProgram(AslExpressions):
    """Compiles and runs an ASL program. A compiled statement returns None, or `[value]` if it reached a `return`."""

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self._played = PlayedScores()
        self._answers: list[str] = []

    def run(self) -> Music:
        functions = [function.children for function in self.parse(_GRAMMAR, _SYNTAX_HINTS).children]
        for name, parameters, _ in functions:
            if name in self.parameters:
                raise self.error(name, f"there are two functions called {name}")
            if name == "main" and parameters.children:
                raise self.error(name, "main takes no parameters")
            self.parameters[str(name)] = parameters.children
        if "main" not in self.parameters:
            hint = "start with func main() { ... }"
            raise MusiklaError("there is no function called main", Place(self.source, 0, 0), hint)
        self.bodies = {str(name): self._block(body) for name, _, body in functions}
        self.bodies["main"]({})
        return self._played.music()

    def _statement(self, node: Node) -> Closure:
        parts = node.children
        match node.data:
            case "block":
                return self._block(node)
            case "condition":
                test, then = self.expect(parts[0], bool), self._block(parts[1])
                otherwise = self._statement(parts[2]) if parts[2] else _nothing
                return lambda variables: then(variables) if test(variables) else otherwise(variables)
            case "while_loop":
                return self._loop(node, None, parts[0], None, parts[1])
            case "for_loop":
                return self._loop(node, *parts)
            case "assign" if parts[1] == "=":
                return _setting(parts[0], self.compile(parts[2]))
            case "assign":
                name, mark, amount = parts
                return _setting(name, self.arithmetic(mark, self.expect(name, int), self.expect(amount, int)))
            case "count":
                name, mark = parts if parts[0].type == "NAME" else reversed(parts)
                return _setting(name, self.arithmetic(mark, self.expect(name, int), lambda variables: 1))
            case "call":
                return _ignoring(self.call(node, needs_value=False))
            case "give":
                value = self.compile(parts[1]) if parts[1] else _nothing
                return lambda variables: [value(variables)]
            case "read":
                return _setting(parts[0], lambda variables: self._read(node))
            case "write":
                value = self.compile(parts[0])
                return lambda variables: self._write(value(variables))
        return compile_score(self, node, self._played)

    def _block(self, node: Node) -> Closure:
        statements, size = [self._statement(statement) for statement in node.children], size_of(node)

        def run(variables: Variables) -> Any:
            self.steps += size
            for statement in statements:
                if returned := statement(variables):
                    return returned
            return None

        return run

    def _loop(self, node: Node, first: Node, condition: Node, then: Node, body: Node) -> Closure:
        start, advance = (self._statement(part) if part else _nothing for part in (first, then))
        test = self.expect(condition, bool) if condition else lambda variables: True
        turn, size = self._block(body), size_of(node)

        def run(variables: Variables) -> Any:
            start(variables)
            while test(variables):
                self.step(node, size)
                if returned := turn(variables):
                    return returned
                advance(variables)
            return None

        return run

    def _read(self, node: Node) -> int | bool:
        while not self._answers:
            self._answers = self.answer(node).split()[::-1]
        word = self._answers.pop()
        try:
            return word == "true" if word in ("true", "false") else int(word)
        except ValueError:
            message = f"this reads a whole number, true or false, and the answer was {word[:30]!r}"
            raise self.error(node, message) from None

    def _write(self, value: object) -> None:
        text = str(value).lower() if isinstance(value, bool) else str(value)
        self.steps += _STEPS_A_WRITE + len(text)
        print(text, end="", flush=True)


def _nothing(variables: Variables) -> None:
    pass


def _ignoring(call: Closure) -> Closure:
    def run(variables: Variables) -> None:
        call(variables)

    return run


def _setting(token: Node, value: Closure) -> Closure:
    name = str(token)

    def run(variables: Variables) -> None:
        variables.setdefault(name, [None])[0] = value(variables)

    return run
