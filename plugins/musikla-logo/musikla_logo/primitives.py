"""The commands and reporters that need no more than their inputs. Each is given the running program first."""

import math
import operator
from collections.abc import Callable
from typing import Any, NamedTuple

from musikla_core import MusiklaError

from .program import Program

_MOST_ITEMS = 1000
_STEPS_A_PRINT = 15


class Primitive(NamedTuple):
    """A built-in command or reporter: the types of its inputs, and its function."""

    #: A letter for each input: n a number, b true or false, w a word, l a list of numbers, a anything.
    inputs: str
    work: Callable[..., Any]


def _pure(inputs: str, function: Callable[..., Any]) -> Primitive:
    return Primitive(inputs, lambda program, *values: function(*values))


def _set_position(program: Program, point: list[float]) -> None:
    if len(point) != 2:
        raise MusiklaError("a position is two numbers, as in [100 100]")
    program.go_to(*point)


def _home(program: Program) -> None:
    program.go_to(0, 0)
    program.turtle.heading = 0


def _clear(program: Program) -> None:
    _home(program)
    program.traces.clear()


def _random(program: Program, limit: float) -> float:
    if limit < 1:
        raise MusiklaError("random needs a number from 1 up")
    return float(program.random.randrange(int(limit)))


def shown(value: Any) -> str:
    if isinstance(value, list):
        return " ".join(map(shown, value))
    if isinstance(value, float):
        return f"{value + 0.0:.15g}"  # adding zero turns -0.0 into 0.0
    return str(value).lower() if isinstance(value, bool) else str(value)


def _same(program: Program, one: Any, other: Any) -> bool:
    if type(one) is float and type(other) is float:
        return math.isclose(one, other, rel_tol=2e-15)  # so that 0.1 * 3 is 0.3
    first, second = shown(one).lower(), shown(other).lower()
    program.steps += len(first) + len(second)
    return first == second


def _print(program: Program, value: Any) -> None:
    program.steps += _STEPS_A_PRINT + len(text := shown(value))
    print(text, flush=True)


def _list(program: Program, *items: Any) -> list[Any]:
    """Make a list. Nested items count against the limit, as a list that holds itself twice doubles each time."""
    within = list(items)
    for item in within:
        if isinstance(item, list):
            within += item
        if len(within) > _MOST_ITEMS:
            raise MusiklaError(f"list can make {_MOST_ITEMS:,} items at most, counting those of the lists in it")
    program.steps += len(within)
    return list(items)


OPERATORS = {
    "+": _pure("nn", operator.add), "-": _pure("nn", operator.sub), "*": _pure("nn", operator.mul),
    "/": _pure("nn", operator.truediv), "%": _pure("nn", math.fmod), "^": _pure("nn", math.pow),
    "<": _pure("nn", operator.lt), ">": _pure("nn", operator.gt),
    "<=": _pure("nn", operator.le), ">=": _pure("nn", operator.ge),
    "=": Primitive("aa", _same), "<>": Primitive("aa", lambda program, one, other: not _same(program, one, other)),
}  # fmt: skip

_BY_NAMES = {
    "forward fd": Primitive("n", lambda program, distance: program.go_to(*program.turtle.ahead(distance))),
    "back bk": Primitive("n", lambda program, distance: program.go_to(*program.turtle.ahead(-distance))),
    "right rt": Primitive("n", lambda program, degrees: program.turtle.turn(degrees)),
    "left lt": Primitive("n", lambda program, degrees: program.turtle.turn(-degrees)),
    "setheading seth": Primitive("n", lambda program, degrees: program.turtle.turn(degrees - program.turtle.heading)),
    "setpos": Primitive("l", _set_position),
    "setxy": Primitive("nn", lambda program, x, y: program.go_to(x, y)),
    "setx": Primitive("n", lambda program, x: program.go_to(x, program.turtle.y)),
    "sety": Primitive("n", lambda program, y: program.go_to(program.turtle.x, y)),
    "home": Primitive("", _home),
    "clearscreen cs": Primitive("", _clear),
    "penup pu": Primitive("", lambda program: setattr(program.turtle, "is_down", False)),
    "pendown pd": Primitive("", lambda program: setattr(program.turtle, "is_down", True)),
    "setpencolor setpc": Primitive("l", lambda program, colour: program.turtle.set_colour(*colour)),
    "setpensize setwidth": Primitive("n", lambda program, width: program.turtle.set_width(width)),
    "hideturtle ht showturtle st": _pure("", lambda: None),  # the turtle itself is never in the picture
    "xcor": Primitive("", lambda program: round(program.turtle.x, 9) + 0.0),
    "ycor": Primitive("", lambda program: round(program.turtle.y, 9) + 0.0),
    "heading": Primitive("", lambda program: float(program.turtle.heading)),
    "make": Primitive("wa", lambda program, name, value: program.make(name, value)),
    "local": Primitive("w", lambda program, name: program.make(name, None, local=True)),
    "localmake": Primitive("wa", lambda program, name, value: program.make(name, value, local=True)),
    "repcount": Primitive("", lambda program: float(program.counts[-1] if program.counts else -1)),
    "print pr show": Primitive("a", _print),
    "random": Primitive("n", _random),
    "sum": OPERATORS["+"],
    "difference": OPERATORS["-"],
    "product": OPERATORS["*"],
    "quotient": OPERATORS["/"],
    "remainder": OPERATORS["%"],
    "power": OPERATORS["^"],
    "modulo": _pure("nn", operator.mod),
    "minus": _pure("n", operator.neg),
    "abs": _pure("n", abs),
    "int": _pure("n", lambda number: float(int(number))),
    "round": _pure("n", lambda number: float(math.floor(number + 0.5))),
    "sqrt": _pure("n", math.sqrt),
    "sin": _pure("n", lambda degrees: math.sin(math.radians(degrees))),
    "cos": _pure("n", lambda degrees: math.cos(math.radians(degrees))),
    "list": Primitive("aa", _list),
    "and": _pure("bb", operator.and_),
    "or": _pure("bb", operator.or_),
    "not": _pure("b", operator.not_),
    "true": _pure("", lambda: True),
    "false": _pure("", lambda: False),
}
PRIMITIVES = {name: primitive for names, primitive in _BY_NAMES.items() for name in names.split()}
