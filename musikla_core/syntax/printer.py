"""Prints a tree as code that parses to the same tree. Brackets are nodes, so none need be added."""

import re
from collections.abc import Iterable

from ..music.events import quoted
from . import tree
from .builder import KEY_FLAGS
from .tree import Node

_INDENT = "    "


def to_code(node: Node, indent: str = "") -> str:
    def code(part: Node) -> str:
        return to_code(part, indent)

    match node:
        case tree.Sound(text) | tree.Modifier(text) | tree.Jump(text):
            return text
        case tree.Constant():
            return node.place.text
        case tree.Tie(sounds):
            return "~".join([sound.text for sound in sounds])
        case tree.VoiceName(name):
            return f":{name}"
        case tree.Variable(name, bare):
            return name if bare else f"${name}"
        case tree.Python(text):
            return f"@py {{{text}}}"
        case tree.Sequence(items):
            return " ".join([code(item) for item in items])
        case tree.Parallel(parts):
            return " | ".join([code(part) for part in parts])
        case tree.Group(inner):
            return f"({code(inner) if inner else ''})"
        case tree.Block([]):
            return "{}"
        case tree.Block(statements):
            return f"{{\n{_lines(statements, indent + _INDENT)}\n{indent}}}"
        case tree.Chain(first, steps):
            return code(first) + "".join([f" {operator.text} {code(operand)}" for operator, operand in steps])
        case tree.Unary(operator, operand):
            return f"{operator}{' ' if operator == 'not' else ''}{code(operand)}"
        case tree.Call(callee, arguments):
            return f"{code(callee)}({_list([_labelled(name, code(value)) for name, value in arguments])})"
        case tree.Member(owner, name):
            return f"{code(owner)}::{name.text}"
        case tree.Index(owner, position):
            return f"{code(owner)}::[{code(position)}]"
        case tree.ListOf(items):
            return f"@[{_list([code(item) for item in items])}]"
        case tree.ObjectOf([]):
            return "@{}"
        case tree.ObjectOf(fields):
            return f"@{{ {_list([_labelled(code(name), code(value)) for name, value in fields])} }}"
        case tree.FunctionDefinition():
            return _function(node, indent)
        case tree.If(condition, then, otherwise):
            return f"if {code(condition)} {_branch(then, indent)}" + (f" else {code(otherwise)}" if otherwise else "")
        case tree.While(condition, body):
            return f"while {code(condition)} {_branch(body, indent)}"
        case tree.For(variables, source, body):
            return f"for ({_variables(variables)} in {code(source)}) {_branch(body, indent)}"
        case tree.Return(value):
            return f"return {code(value)}" if value else "return"
        case tree.Assign(target, operator, value):
            return f"{code(target)} {operator.text} {code(value)}"
        case tree.Unpack(variables, value):
            return f"{_variables(variables)} = {code(value)}"
        case tree.VoiceDefinition(name, settings):
            return f":{name} = {code(settings)}"
        case tree.Import(name, bare):
            return f"import {name if bare else quoted(name)}"
        case tree.KeyboardLiteral(flags, prefix, body):
            return " ".join(["@keyboard", *flags, *([f"({code(prefix)})"] if prefix else []), code(body)])
        case tree.KeyClause(key, flags, parameters, action):
            keys = "+".join(map(_key, key)) if isinstance(key, list) else f"[{code(key)}]"
            return (
                " ".join([keys, *flags, *([f"({_variables(parameters)})"] if parameters else [])]) + f": {code(action)}"
            )
        case tree.Program(statements, python):
            return _lines(statements, "") + (f"\n@python{python.code}" if python else "")


def _lines(statements: Iterable[Node], indent: str) -> str:
    return ";\n".join([indent + to_code(statement, indent) for statement in statements])


def _list(items: list[str]) -> str:
    # A comma would lower a note that it touched.
    return ("; " if any(re.search(r"[A-G],*$", item) for item in items[:-1]) else ", ").join(items)


def _labelled(name: str | None, value: str) -> str:
    return f"{name} = {value}" if name else value


def _variables(variables: list[tree.Variable]) -> str:
    return ", ".join(f"${variable.name}" for variable in variables)


def _branch(body: Node, indent: str) -> str:
    return ("" if isinstance(body, tree.Block) else "then ") + to_code(body, indent)


def _key(word: str) -> str:
    return word if re.fullmatch(r"\w+", word) and word not in (*KEY_FLAGS, "if", "for", "while") else quoted(word)


def _function(node: tree.FunctionDefinition, indent: str) -> str:
    parameters = [
        (f"{passing} " if passing else "") + f"${name}" + (f" = {to_code(default, indent)}" if default else "")
        for name, passing, default, _ in node.parameters
    ]
    head = f"fun{' ' + node.name if node.name else ''}({_list(parameters)})"
    if node.using:
        head += f" using {_variables(node.using)}"
    return f"{head} {'' if isinstance(node.body, tree.Block) else '=> '}{to_code(node.body, indent)}"
