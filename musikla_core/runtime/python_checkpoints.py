"""Puts checkpoints into a program's own Python code, so that it can be stopped if it runs away."""

import ast
from typing import TypeVar

from ..music.budget import checkpoint

Tree = TypeVar("Tree", bound=ast.AST)

_NAME = "__musikla_checkpoint__"
#: What the code needs among its globals.
CHECKPOINT_NAMES = {_NAME: checkpoint}


def with_python_checkpoints(tree: Tree) -> Tree:
    """One for each turn of a loop, and for each call of a function."""
    for node in list(ast.walk(tree)):
        if isinstance(node, ast.For | ast.While):
            node.body.insert(0, ast.copy_location(ast.Expr(_call(node)), node))
        elif isinstance(node, ast.comprehension):
            node.ifs.insert(0, _call(node.iter))
        elif isinstance(node, ast.FunctionDef):
            node.body.insert(ast.get_docstring(node) is not None, ast.copy_location(ast.Expr(_call(node)), node))
    return tree


def _call(where: ast.AST) -> ast.expr:
    return ast.copy_location(ast.Call(ast.copy_location(ast.Name(_NAME, ast.Load()), where), [], []), where)
