"""The computer's keyboard and mouse."""

from collections.abc import Iterable

from musikla_core import KeyKind, hook

from .kinds import KINDS


@hook
def musikla_key_kinds() -> Iterable[KeyKind]:
    return KINDS
