"""Checks a program's statements, and then runs them."""

import operator
from collections.abc import Callable
from pathlib import Path
from typing import Any

from musikla_core import Context, Music, Source, read_source

from ..common import Node, grammar_beside, size_of
from .auxiliary import Setup, read_setup
from .expressions import PrincipalExpressions, Typed, named
from .schedule import PlayRequest, Schedule
from .values import INSTRUMENTS, STEPS_A_NOTE, SYNTAX_HINTS

_WORDS = {"NAME": "a name", "NUMBER": "a number", "TYPE": "a type", "COMPARE": "a comparison", "STRING": "a string"}
_WORDS |= {"SEQUENCE": "a sequence", "SIGN": "an operator", "TIMES": "an operator"}
_GRAMMAR = grammar_beside(__file__, "grammar.lark", _WORDS)
_COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}

_STEPS_A_REQUEST = 30

Closure = Callable[[], object]


def read(context: Context, file: Path) -> Music:
    source = read_source(file)
    beside = next(filter(Path.is_file, (file.with_suffix(".auxiliar"), file.with_suffix(".AUXILIAR"))), None)
    program = _PrincipalProgram(source, read_setup(context.path(beside.absolute())) if beside else Setup())
    program.block(program.parse(_GRAMMAR, SYNTAX_HINTS))()
    return program.schedule.music(program.setup.tempo, context.warn)


class _PrincipalProgram(PrincipalExpressions):
    """Type-checks and compiles the statements of a `.principal` program."""

    def __init__(self, source: Source, setup: Setup) -> None:
        super().__init__(source, setup)
        self.schedule = Schedule(self)

    def block(self, node: Node) -> Closure:
        self.scope = self.scope.new_child()
        statements = [self._statement(statement) for statement in node.children]
        self.scope = self.scope.parents
        size = size_of(node)

        def run() -> None:
            self.steps += size
            for statement in statements:
                statement()

        return run

    def _statement(self, node: Node) -> Closure:
        parts = node.children
        match node.data:
            case "block":
                return self.block(node)
            case "declare":
                value = self.expect(parts[2], kind := _type(parts[0]))
                return _setting(self._declare(parts[1], kind), value)
            case "assign" if parts[0] in self.scope:
                kind, cell = self.scope[parts[0]]
                return _setting(cell, self.expect(parts[1], kind))
            case "assign":
                value = self.compile(parts[1])
                return _setting(self._declare(parts[0], value.type), value)
            case "tempo":
                return self._tempo(parts[0])
            case "condition":
                left, mark, right, then, otherwise = parts
                first, second = self.expect(left, "number").run, self.expect(right, "number").run
                yes, no = self.block(then), self._statement(otherwise) if otherwise else lambda: None
                return lambda: yes() if _COMPARISONS[mark](first(), second()) else no()
            case "loop":
                return self._loop(node)
        return self._play(node)

    def _declare(self, name: Node, kind: str) -> list[Any]:
        if name == "BPM":
            raise self.error(name, "BPM cannot be a variable", "set the tempo with BPM = 120;")
        if name in self.setup.tones or (name in self.setup.instruments and name not in INSTRUMENTS):
            raise self.error(name, f"{name} is defined in the .auxiliar file, so it cannot be a variable")
        self.scope[str(name)] = kind, [None]
        return self.scope[name][1]

    def _tempo(self, node: Node) -> Closure:
        number = self.expect(node, "number")

        def run() -> None:
            self.setup.tempo = number.run()
            if self.setup.tempo <= 0:
                raise self.error(node, "BPM must be above zero")

        return run

    def _loop(self, node: Node) -> Closure:
        kind, name, source, body = node.children
        if _type(kind).endswith("[]"):
            raise self.error(kind, f"an array cannot hold {named(_type(kind))}")
        array = self.expect(source, f"{_type(kind)}[]")
        self.scope = self.scope.new_child()
        cell, turn = self._declare(name, array.item), self.block(body)
        self.scope = self.scope.parents

        def run() -> None:
            for cell[0] in array.run():
                self.step(node)
                turn()

        return run

    def _play(self, node: Node) -> Closure:
        placing, verb, what, in_turn, count = node.children
        if in_turn and in_turn.children[1]:
            music = self.on(node, self.playable(what), self.players(in_turn.children[1]))
        else:
            music = self.expect(what, "performance", "performance[]")
        if count and verb == "loop":
            raise self.error(count, "a loop goes on to the end of the piece, so it has no number of times")
        times = self.whole(count) if count else lambda: 1
        at = self.expect(placing.children[0], "number").run if placing and placing.data == "at" else lambda: 0
        after = self.playable(placing.children[0]).as_array().run if placing and placing.data == "after" else None
        performances = music.as_array().run

        def run() -> None:
            request = PlayRequest.of(performances(), bool(in_turn), None if verb == "loop" else times(), node)
            self.step(node, _STEPS_A_REQUEST + STEPS_A_NOTE * len(request.performances))
            if request.times is not None and request.times < 0:
                raise self.error(count, f"music is played 0 or more times, not {request.times}")
            if after:
                self.step(node, len(subjects := after()))
                self.schedule.after(subjects, request, always=bool(placing.children[1]))
            elif (start := at()) < 0:
                raise self.error(placing, f"the piece starts at 0, so nothing can play at {start}")
            else:
                self.schedule.at(start, request)

        return run


def _type(node: Node) -> str:
    return str(node.children[0]) + "[]" * bool(node.children[1])


def _setting(cell: list[Any], value: Typed) -> Closure:
    return lambda: cell.__setitem__(0, value.run())
