"""Finds `break` and `continue` in a loop's body. Anywhere but as a bare statement there, they are ordinary names."""

from . import tree
from .tree import Node

WORDS = ("break", "continue")


def with_jumps(statement: Node) -> Node:
    """A loop inside it has found its own already, and a function's body is not the loop's."""
    match statement:
        case tree.Variable(name, True, place) if name in WORDS:
            return tree.Jump(name, place)
        case tree.Block(statements, place):
            return tree.Block([with_jumps(each) for each in statements], place)
        case tree.If(condition, then, otherwise, place):
            return tree.If(condition, with_jumps(then), otherwise and with_jumps(otherwise), place)
        case tree.Sequence(items, place):
            items = [with_jumps(item) if isinstance(item, tree.Block | tree.If) else item for item in items]
            if len(items) > 1 and ends_in_brace(items[-2]):
                items[-1] = with_jumps(items[-1])
            return tree.Sequence(items, place)
    return statement


def ends_in_brace(node: Node) -> bool:
    """Such a statement needs no semicolon, even with another after it on the line."""
    return (
        isinstance(node, tree.FunctionDefinition | tree.If | tree.For | tree.While | tree.Block)
        and node.place.text[-1] == "}"
    )
