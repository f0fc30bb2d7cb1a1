"""Builds the tree as the parser finds each rule. The grammar's aliases name these functions."""

from typing import Any

from ..music.errors import MusiklaError, Place, nearest
from . import mistakes, tree
from .jumps import ends_in_brace, with_jumps
from .tree import Node, Token

KEY_FLAGS = ("hold", "toggle", "repeat", "extend", "release")


def nothing(place: Place) -> None:
    return None


def listed(place: Place, *items: Any) -> list[Any]:
    return list(items)


def appended(place: Place, items: list[Any], item: Any) -> list[Any]:
    items.append(item)
    return items


def extended(place: Place, items: list[Node], more: list[Node]) -> list[Node]:
    items += more
    return items


def program(place: Place, body: list[Node], python: tree.Python | None = None) -> Node:
    return tree.Program(body, python, place)


def statements(place: Place, slot: Node | list[Node] | None) -> list[Node]:
    return more_statements(place, [], slot)


def more_statements(place: Place, body: list[Node], slot: Node | list[Node] | None) -> list[Node]:
    if slot is not None:
        body += slot if isinstance(slot, list) else [slot]
    return body


def assign(place: Place, target: Node, operator: Token, value: Node) -> list[Node]:
    before: list[Node] = []
    if isinstance(target, tree.Sequence):
        *before, target = target.items
        if not all(ends_in_brace(node) for node in before):
            raise mistakes.missing_semicolon(target.place)
    if not isinstance(target, tree.Variable | tree.Member | tree.Index) or getattr(target, "bare", False):
        hint = "a variable's name starts with $; to compare, use =="
        if isinstance(target, tree.If | tree.While | tree.For | tree.FunctionDefinition):
            hint = "put the assignment between { and }, or use == to compare"
        elif isinstance(target, tree.Parallel) and isinstance(last := target.parts[-1], tree.Sequence):
            raise mistakes.missing_semicolon(last.items[-1].place)
        raise MusiklaError(f"what stands before this {operator.text} cannot be given a value", operator.place, hint)
    return [*before, tree.Assign(target, operator, value, place._replace(start=target.place.start))]


def unpack(place: Place, variables: list[tree.Variable], operator: Token, value: Node) -> Node:
    _plain(operator)
    return tree.Unpack(variables, value, place)


def _plain(operator: Token) -> None:
    if operator.text != "=":
        raise MusiklaError(f"only a plain = can stand here, not {operator.text}", operator.place)


def define_voice(place: Place, voice: tree.VoiceName, settings: Node) -> Node:
    return tree.VoiceDefinition(voice.name, settings, place)


def import_file(place: Place, name: tree.Constant) -> Node:
    return tree.Import(str(name.value), False, place)


def import_name(place: Place, name: Token) -> Node:
    return tree.Import(name.text, True, place)


def parallel(place: Place, parts: list[Node]) -> Node:
    return tree.Parallel(parts, place)


def sequence(place: Place, items: list[Node]) -> Node:
    return items[0] if len(items) == 1 and not isinstance(items[0], tree.VoiceName) else tree.Sequence(items, place)


def voiced(place: Place, voice: tree.VoiceName, rest: Node) -> Node:
    return tree.Sequence([voice, *(rest.items if isinstance(rest, tree.Sequence) else [rest])], place)


def binary(place: Place, left: Node, operator: Token, right: Node) -> Node:
    first, steps = (left.first, left.steps) if isinstance(left, tree.Chain) else (left, [])
    steps.append((operator, right))
    return tree.Chain(first, steps, place)


def unary(place: Place, operator: Token, operand: Node) -> Node:
    return tree.Unary(operator.text, operand, place)


def tie(place: Place, sounds: list[tree.Sound]) -> Node:
    return tree.Tie(sounds, place)


def group(place: Place, inner: Node | None = None) -> Node:
    return tree.Group(inner, place)


def block(place: Place, body: list[Node]) -> Node:
    return tree.Block(body, place)


def list_of(place: Place, items: list[Node]) -> Node:
    return tree.ListOf(items, place)


def object_of(place: Place, fields: list[tuple[tree.Constant, Node]]) -> Node:
    return tree.ObjectOf(fields, place)


def field(place: Place, name: Token | tree.Constant, *rest: Any) -> tuple[tree.Constant, Node]:
    if isinstance(rest[0], Token):
        _plain(rest[0])
    return tree.Constant(name.text, name.place) if isinstance(name, Token) else name, rest[-1]


def call(place: Place, callee: Node, arguments: list[tuple[str | None, Node]]) -> Node:
    names: list[str] = []
    for name, value in arguments:
        if name in names:
            raise MusiklaError(f"the argument {name} is given twice", value.place)
        if name:
            names.append(name)
        elif names:
            raise MusiklaError("an argument with no name cannot follow a named one", value.place)
    return tree.Call(callee, arguments, place)


def argument(place: Place, value: Node) -> tuple[None, Node]:
    return None, value


def named_argument(place: Place, label: Token, value: Node) -> tuple[str, Node]:
    return label.text, value


def member(place: Place, owner: Node, name: Token) -> Node:
    return tree.Member(owner, name, place)


def index(place: Place, owner: Node, position: Node) -> Node:
    return tree.Index(owner, position, place)


def function(
    place: Place, name: Token | None, parameters: list[tree.Parameter], using: list[tree.Variable], body: Node
) -> Node:
    seen: set[str] = set()
    named: list[tree.Parameter | tree.Variable] = [*parameters, *using]
    for each in named:
        if each.name in seen:
            raise MusiklaError(f"this function names ${each.name} twice", each.place)
        seen.add(each.name)
    return tree.FunctionDefinition(name.text if name else None, parameters, using, body, place)


def short_function(place: Place, variable: tree.Variable, body: Node) -> Node:
    return tree.FunctionDefinition(None, [tree.Parameter(variable.name, None, None, variable.place)], [], body, place)


def parameter(
    place: Place, passing: Token | None, name: tree.Variable | Token, default: Node | None = None
) -> tree.Parameter:
    text = name.text if isinstance(name, Token) else name.name
    return tree.Parameter(text, passing.text if passing else None, default, name.place)


def condition(place: Place, test: Node, then: Node, otherwise: Node | None = None) -> Node:
    return tree.If(test, then, otherwise, place)


def while_loop(place: Place, test: Node, body: Node) -> Node:
    return tree.While(test, with_jumps(body), place)


def for_loop(place: Place, head: list[Any], body: Node) -> Node:
    return tree.For(head[0], head[1], with_jumps(body), place)


def return_(place: Place, value: Node | None = None) -> Node:
    return tree.Return(value, place)


def keyboard(place: Place, flags: list[Token], prefix: Node | None, body: tree.Block) -> Node:
    return tree.KeyboardLiteral([_flag(flag) for flag in flags], prefix, body, place)


def computed_key(place: Place, key: Node) -> list[Node]:
    return [tree.Group(key, place)]


def binding(place: Place, parts: list[Any], parameters: list[tree.Variable], action: Node) -> Node:
    if isinstance(parts[0], tree.Group) and parts[0].inner:
        return tree.KeyClause(parts[0].inner, [_flag(part) for part in parts[1:]], parameters, action, place)
    # Modifier keys, then the key itself, then flags.
    size = 1
    while size < len(parts) and not _is_flag(parts[size]) and _is_joined(parts[size - 1], parts[size]):
        size += 1
    words = [part.text if isinstance(part, Token) else str(part.value) for part in parts[:size]]
    return tree.KeyClause(words, [_flag(part) for part in parts[size:]], parameters, action, place)


def _is_joined(left: Token | tree.Constant, right: Token | tree.Constant) -> bool:
    between = left.place.source.text[left.place.end : right.place.start]
    return "+" in between or left.place.text.lower() in ("ctrl", "shift", "alt", "cmd")


def _is_flag(part: Token | tree.Constant) -> bool:
    return part.place.text in KEY_FLAGS


def _flag(part: Token | tree.Constant) -> str:
    word = part.place.text
    if not _is_flag(part):
        raise not_a_flag(word, part.place)
    return word


def not_a_flag(word: str, place: Place | None = None) -> MusiklaError:
    hint = nearest(word, KEY_FLAGS) or f"the flags are {', '.join(KEY_FLAGS)}"
    return MusiklaError(f"`{word}` is not a keyboard flag", place, hint)
