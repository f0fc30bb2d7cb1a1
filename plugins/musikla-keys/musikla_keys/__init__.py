"""The computer's keyboard and mouse, and a live editor. Every run loads this, so the work is imported on first use."""

from contextlib import AbstractContextManager

from musikla_core import Command, KeyKind, KeySource, Live, hook

from .functions import ask, debug, open_repl, piano, repl
from .kinds import KINDS

__all__: list[str] = []

_REPL = 'pymodule("musikla_keys.dialogs", "session")(getctx())'


@hook
def musikla_key_kinds() -> list[KeyKind]:
    return KINDS


@hook
def musikla_inputs() -> list[KeySource]:
    return [KeySource("keys", "The computer's keyboard and mouse.", _listen, kinds=tuple(kind.name for kind in KINDS))]


@hook
def musikla_functions() -> dict[str, object]:
    return {f"keyboard\\{function.__name__}": function for function in (piano, debug, repl, open_repl, ask)}


@hook
def musikla_commands() -> list[Command]:
    return [Command("repl", "Type code and hear it. It takes the options of `musikla run`.", ("run", "-c", _REPL))]


def _listen(live: Live) -> AbstractContextManager[None]:
    from .console import Console

    return Console.of(live).running(live)
