"""Giving names to values and voices, and importing names."""

from collections.abc import Iterator
from dataclasses import fields
from functools import reduce
from typing import Any

from ...music.voice import NamedVoice, Voice, merged
from ...syntax import tree
from ...syntax.tree import Node
from ..compiled import Compiled, compile_node, operand, stored
from ..faults import located
from ..frame import Frame, Run
from ..lookup import find_voice, undefined
from ..members import get_item, get_member, set_item, set_member
from ..modules import import_into
from ..values import describe
from .control import unpacked
from .expressions import compile_step


def _statement(work: Run, node: Node) -> Compiled:
    def run(frame: Frame) -> None:
        try:
            work(frame)
        except Exception as error:
            raise located(error, (node.place, frame)) from error.__cause__

    return Compiled(run, acts=True)


@compile_node.register
def _assign(node: tree.Assign, last: bool) -> Compiled:
    target, value = node.target, stored(node.value, assigned=True).run
    symbol = node.operator.text[:-1]
    combine = compile_step(node.operator._replace(text=symbol), value) if symbol else None
    if isinstance(target, tree.Variable):
        name = target.name

        def read(frame: Frame) -> Any:
            try:
                return frame.scope.read(name)
            except KeyError:  # `$sum += 1` does not mean the function sum()
                raise undefined(target, frame) from None

        if combine:
            return _statement(lambda frame: frame.scope.assign(name, combine(read(frame), frame)), node)
        return _statement(lambda frame: frame.scope.assign(name, value(frame)), node)
    find_owner = operand(target.owner).run
    position = operand(target.position).run if isinstance(target, tree.Index) else None

    def assign(frame: Frame) -> None:
        owner = find_owner(frame)
        if position:
            key = position(frame)
            set_item(owner, key, combine(get_item(owner, key), frame) if combine else value(frame))
        elif isinstance(target, tree.Member):
            name = target.name.text
            new = combine(get_member(owner, name, frame.state.library), frame) if combine else value(frame)
            set_member(owner, name, new)

    return _statement(assign, node)


@compile_node.register
def _unpack(node: tree.Unpack, last: bool) -> Compiled:
    names, value = [variable.name for variable in node.variables], stored(node.value, assigned=True).run

    def assign(frame: Frame) -> None:
        for name, item in unpacked(names, value(frame)):
            frame.scope.assign(name, item)

    return _statement(assign, node)


@compile_node.register
def _import(node: tree.Import, last: bool) -> Compiled:
    return _statement(lambda frame: import_into(frame, node.name, node.place, searched_first=node.bare), node)


@compile_node.register
def _define_voice(node: tree.VoiceDefinition, last: bool) -> Compiled:
    readers = [_settings_of(part) for part in _flattened(node.settings)]

    def define(frame: Frame) -> None:
        voice = NamedVoice(node.name, reduce(merged, (read(frame) for read in readers), {}))
        frame.scope.assign(node.name, voice)
        frame.scope.assign(f":{node.name}", voice)

    return _statement(define, node)


def _flattened(node: Node) -> Iterator[Node]:
    """In a definition brackets only gather settings: `:b = :a(I41)` is :a, and then I41."""
    if isinstance(node, tree.Sequence | tree.Group):
        for part in node.items if isinstance(node, tree.Sequence) else filter(None, [node.inner]):
            yield from _flattened(part)
    else:
        yield node


def _settings_of(node: Node) -> Run:
    if isinstance(node, tree.Modifier):
        return lambda frame: node.changes
    if isinstance(node, tree.VoiceName):
        return lambda frame: find_voice(node, frame).changes
    evaluate = compile_node(node, True).run

    def read(frame: Frame) -> dict[str, Any]:
        fork = frame.fork()
        value = evaluate(fork)
        if isinstance(value, NamedVoice):
            return dict(value.changes)
        if value is not None:
            hint = "a voice holds settings such as I41 V90; a ; may be missing before this"
            raise frame.error(f"{describe(value)} cannot be part of a voice", node.place, hint)
        now = {field.name: getattr(fork.voice, field.name) for field in fields(Voice)}
        changed = {name: setting for name, setting in now.items() if setting != getattr(frame.voice, name)}
        return {name: setting for name, setting in {**(fork.lasting or {}), **changed}.items() if name != "name"}

    return read
