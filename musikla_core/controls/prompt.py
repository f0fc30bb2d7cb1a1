"""Code that is typed while a program runs."""

import re
from collections.abc import Mapping
from typing import Any

from ..music.errors import Source
from ..runtime.context import Context, fork_of, state_of
from ..runtime.faults import located
from ..runtime.frame import Frame
from ..runtime.host import offered
from ..runtime.members import MISSING, find_member, member_names
from ..runtime.modules import compile_program
from ..runtime.values import Object
from ..syntax.lexer import NAME
from ..syntax.parser import parse
from .actions import ActionFrame
from .live import controls_of

_AT_END = re.compile(rf"(?:\$?(?P<owner>{NAME})(?P<path>(?:::\w+)*)::|(?P<mark>[$:]))?(?P<start>[\w\\]*)$")


class TypedCode:
    """The prompt at one place in a program."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._latest: Frame | None = None

    def evaluate(self, source: Source, variables: Mapping[str, object]) -> Any:
        state, place = state_of(self._context), self._context.place
        state.folders[source] = state.folder(place)
        run = compile_program(parse(source), then_more=True)
        frame = ActionFrame.under(fork_of(self._context))
        frame.scope.own.update({name: offered(name, value, frame, place) for name, value in variables.items()})
        # A modifier that was typed holds for what is typed next, as it would in a file.
        if self._latest:
            frame.voice = self._latest.voice.replace(**controls_of(state).voice_changes)
        self._latest = frame
        try:
            return run(frame)
        except Exception as error:
            raise located(error, None) from error.__cause__

    def complete(self, before_cursor: str) -> list[str]:
        return _completions(fork_of(self._context), before_cursor)


def _completions(frame: Frame, before_cursor: str) -> list[str]:
    """Each is whole, with its $ or colon; a member is without its owner."""
    found = _AT_END.search(before_cursor[-200:])
    assert found
    scope, library = frame.scope, frame.state.library
    added = frame.state.last_resorts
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
