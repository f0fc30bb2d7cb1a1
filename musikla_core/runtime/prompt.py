"""Code that is typed while a program runs."""

import re
from collections.abc import Mapping
from typing import Any

from ..music.errors import Source
from ..syntax.lexer import NAME
from ..syntax.parser import parse
from .actions import ActionFrame
from .context import Context
from .faults import located
from .host import offered
from .members import MISSING, find_member, member_names
from .modules import compile_program
from .values import Object

_AT_END = re.compile(rf"(?:\$?(?P<owner>{NAME})(?P<path>(?:::\w+)*)::|(?P<mark>[$:]))?(?P<start>[\w\\]*)$")


def evaluate(context: Context, source: Source, variables: Mapping[str, object]) -> Any:
    world = context._frame.world
    world.folders[source] = world.folder(context.place)
    run = compile_program(parse(source), then_more=True)
    frame = ActionFrame.under(context._fork())
    frame.scope.own.update({name: offered(name, value, frame, context.place) for name, value in variables.items()})
    # A modifier that was typed holds for what is typed next, as it would in a file.
    typed = getattr(context, "_typed", None)
    if typed:
        frame.voice = typed.voice.replace(**world.stage.voice_changes)
    context._typed = frame
    try:
        return run(frame)
    except Exception as error:
        raise located(error, None) from error.__cause__


def complete(context: Context, before_cursor: str) -> list[str]:
    """Each is whole, with its $ or colon; a member is without its owner."""
    found = _AT_END.search(before_cursor[-200:])
    assert found
    scope, library = context._moment[0], context._frame.world.library
    added = context._frame.world.last_resorts
    if found["owner"]:
        owner = scope.find(found["owner"], MISSING)
        for name in filter(None, found["path"].split("::")):
            owner = MISSING if owner is MISSING else find_member(owner, name, library)
        names = set() if owner is MISSING else set(member_names(owner, library)) - {"noun"}
        if isinstance(owner, Object):
            names = {*map(str, owner), "has", "get", "set", "delete", "items", "keys", "values"}
    elif found["mark"] == ":":
        names = {name for name in (*scope.names(), *added) if name[0] == ":"}
    elif found["mark"]:
        names = {f"${name}" for name in scope.names() if name[0] not in ":@" and not callable(library.own.get(name))}
    else:
        names = {name for name in scope.names() if callable(scope.find(name))} | set(filter(str.isidentifier, added))
    return sorted(name for name in names if name.startswith((found["mark"] or "") + found["start"]))
