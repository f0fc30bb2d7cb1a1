"""Values, variables and operators."""

from collections.abc import Callable
from typing import Any

from ...music.algebra import Phrase, Transposed
from ...syntax import tree
from ..compiled import Compiled, compile_node, made_of, operand, stored
from ..faults import located
from ..frame import Frame, Run
from ..lookup import undefined
from ..members import get_item, get_member
from ..operators import BINARY, ON_INTEGERS, signed
from ..python_bridge import Snippet
from ..values import Object

#: Applies an operator and its right operand to a value.
Step = Callable[[Any, Frame], Any]


@compile_node.register
def _constant(node: tree.Constant, last: bool) -> Compiled:
    value = node.value
    return Compiled(lambda frame: value)


@compile_node.register
def _variable(node: tree.Variable, last: bool) -> Compiled:
    name = node.name

    def run(frame: Frame) -> Any:
        if name in (own := frame.scope.own):
            return own[name]
        try:
            return frame.scope.read(name)
        except KeyError:
            if name in frame.state.last_resorts:
                return frame.state.last_resorts[name]
            raise undefined(node, frame) from None

    return Compiled(run)


@compile_node.register
def _python(node: tree.Python, last: bool) -> Compiled:
    return Compiled(Snippet(node.code, node.place).run, acts=True)


@compile_node.register
def _list(node: tree.ListOf, last: bool) -> Compiled:
    items = [stored(item) for item in node.items]
    runs = [item.run for item in items]
    return made_of(lambda frame: [run(frame) for run in runs], *items)


@compile_node.register
def _object(node: tree.ObjectOf, last: bool) -> Compiled:
    fields = [(name.value, stored(value)) for name, value in node.fields]
    return made_of(lambda frame: Object({name: value.run(frame) for name, value in fields}), *(f[1] for f in fields))


@compile_node.register
def _member(node: tree.Member, last: bool) -> Compiled:
    owner, (name, place) = operand(node.owner), node.name

    def run(frame: Frame) -> Any:
        value = owner.run(frame)
        try:
            return get_member(value, name, frame.state.library)
        except Exception as error:
            raise located(error, (place, frame)) from error.__cause__

    return made_of(run, owner)


@compile_node.register
def _index(node: tree.Index, last: bool) -> Compiled:
    owner, position = operand(node.owner), operand(node.position)

    def run(frame: Frame) -> Any:
        value, key = owner.run(frame), position.run(frame)
        try:
            return get_item(value, key)
        except Exception as error:
            raise located(error, (node.position.place, frame)) from error.__cause__

    return made_of(run, owner, position)


@compile_node.register
def _unary(node: tree.Unary, last: bool) -> Compiled:
    inner = operand(node.operand)
    evaluate = inner.run
    if node.operator == "not":
        return made_of(lambda frame: not evaluate(frame), inner)

    def run(frame: Frame) -> Any:
        value = evaluate(frame)
        try:
            return signed(node.operator, value)
        except Exception as error:
            raise located(error, (node.place, frame)) from error.__cause__

    return made_of(run, inner)


@compile_node.register
def _chain(node: tree.Chain, last: bool) -> Compiled:
    first = operand(node.first)
    left = first.run
    rights = [operand(right) for _, right in node.steps]
    operator, right_node = node.steps[0]
    if len(rights) == 1 and operator.text in ON_INTEGERS and operator.text != "*":  # a product can be too large
        return made_of(_quick(left, operator, right_node, rights[0].run), first, *rights)
    steps = [compile_step(token, right.run) for (token, _), right in zip(node.steps, rights, strict=True)]

    def run(frame: Frame) -> Any:
        value = left(frame)
        for step in steps:
            value = step(value, frame)
        return value

    return made_of(run, first, *rights)


def compile_step(operator: tree.Token, right: Run) -> Step:
    if operator.text == "and":
        return lambda value, frame: value and right(frame)
    if operator.text == "or":
        return lambda value, frame: value or right(frame)
    quick = ON_INTEGERS.get(operator.text)

    def step(value: Any, frame: Frame) -> Any:
        other = right(frame)
        if quick and value.__class__ is int is other.__class__:
            try:
                return quick(value, other)
            except OverflowError as error:
                raise located(error, (operator.place, frame)) from None
        return _apply(operator, value, other, frame)

    return step


def _apply(operator: tree.Token, left: Any, right: Any, frame: Frame) -> Any:
    here = operator.place, frame
    try:
        return BINARY[operator.text](left, right, here)
    except Exception as error:
        raise located(error, here) from error.__cause__


def _quick(left: Run, operator: tree.Token, right_node: tree.Node, right: Run) -> Run:
    """One operator, most often on whole numbers: what loops and recursion spend their time on."""
    quick, place = ON_INTEGERS[operator.text], operator.place
    sign = {"+": 1, "-": -1}.get(operator.text)
    if isinstance(right_node, tree.Constant) and type(constant := right_node.value) is int:

        def with_constant(frame: Frame) -> Any:
            value = left(frame)
            if value.__class__ is int:
                return quick(value, constant)
            if sign and value.__class__ is Phrase:
                return Transposed(value, sign * constant, frame.voice.drums, (place, frame))
            return _apply(operator, value, constant, frame)

        return with_constant

    def run(frame: Frame) -> Any:
        value, other = left(frame), right(frame)
        if other.__class__ is int:
            if value.__class__ is int:
                return quick(value, other)
            if sign and value.__class__ is Phrase:
                return Transposed(value, sign * other, frame.voice.drums, (place, frame))
        return _apply(operator, value, other, frame)

    return run
