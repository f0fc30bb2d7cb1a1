"""Commas that lower a note, where they were probably meant to separate arguments or the items of a list."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

from ..music.errors import MusiklaError
from ..syntax import tree
from ..syntax.mistakes import COMMA_HINT
from ..syntax.tree import Node
from .library import Library


def joining_commas(program: tree.Program, library: Library) -> Iterator[MusiklaError]:
    parts = list(tree.without_notes(program))
    functions = {part.name: part for part in parts if isinstance(part, tree.FunctionDefinition) and part.name}
    for part in parts:
        if isinstance(part, tree.ListOf):
            yield from _joined(part, part.items, "items")
        elif isinstance(part, tree.Call):
            arguments = [value for name, value in part.arguments if not name]
            if (found := list(_joined(part, arguments, "arguments"))) and _has_room(part, functions, library):
                yield from found


def _has_room(call: tree.Call, functions: Mapping[str, tree.FunctionDefinition], library: Library) -> bool:
    """Whether the function could do with one more piece of music. If it needs one, the call is an error anyway."""
    match call.callee:
        case tree.Variable(name):
            position = len(call.arguments)
        case tree.Member(_, tree.Token(name)):
            position = len(call.arguments) + 1
        case _:
            return False
    if name in functions:
        following = functions[name].parameters[position : position + 1]
        return any(_may_be_music(parameter.default) for parameter in following)
    function = library(name)
    return function is not None and function.may_take_music(position)


def _may_be_music(default: Node | None) -> bool:
    if isinstance(default, tree.Constant):
        return default.value is None
    return default is not None and any(isinstance(part, tree.Sound | tree.Variable) for part in tree.walk(default))


def _joined(node: Node, items: list[Node], what: str) -> Iterator[MusiklaError]:
    if any(";" in node.place.source.text[one.place.end : two.place.start] for one, two in pairwise(items)):
        return  # whoever separates with semicolons means their commas
    for item in items:
        *row, last = [each.place for each in item.items] if isinstance(item, tree.Sequence) else [item.place]
        # In a bass line the commas come and go, or end the last note too.
        if row and not last.text.endswith(",") and all(place.text.endswith(",") for place in row):
            comma = row[0]._replace(start=row[0].end - 1)
            yield MusiklaError(f"this comma lowers the note, and does not separate two {what}", comma, COMMA_HINT)
