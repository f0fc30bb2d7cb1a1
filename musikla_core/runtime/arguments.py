"""The arguments written at a call, and how they are matched to a function's parameters."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from ..music.errors import MusiklaError, Place, nearest
from ..syntax import tree
from ..syntax.mistakes import COMMA_HINT
from .frame import Run


class Argument(NamedTuple):
    """One compiled argument, with its name if it was given one."""

    name: str | None
    node: tree.Node
    run: Run


class CallSite(NamedTuple):
    """A call as it stands in the source, whatever function it will reach."""

    place: Place
    arguments: Sequence[Argument]


def match(
    function: str,
    names: Sequence[str],
    needed: Collection[str],
    site: CallSite,
    *,
    by_position: int,
    more: bool = False,
) -> dict[str, Argument]:
    """Each parameter's argument, in written order. With `more`, positional arguments past the names are left out."""
    positional = [argument for argument in site.arguments if argument.name is None]
    if len(positional) > by_position and not more:
        most = "" if len(needed) == by_position else "at most "
        raise MusiklaError(f"{function} takes {most}{_count(by_position)}, but was given {len(positional)}")
    matched = dict(zip(names[:by_position], positional, strict=False))
    for argument in site.arguments[len(positional) :]:
        name = str(argument.name)
        if name not in names:
            hint = nearest(name, names) or (f"it has {', '.join(names)}" if names else None)
            raise MusiklaError(f"{function} has no parameter called {name}", hint=hint)
        if name in matched:
            raise MusiklaError(f"{function} is given ${name} twice")
        matched[name] = argument
    if missing := [f"${name}" for name in names if name in needed and name not in matched]:
        joined = any(lowered_by_comma(argument.node) for argument in site.arguments)
        message = f"too few arguments: {function} is missing {' and '.join(missing)}"
        raise MusiklaError(message, hint=COMMA_HINT if joined else None)
    return matched


def lowered_by_comma(node: tree.Node) -> bool:
    """Whether a note here ends in a comma that may have been meant to end an argument."""
    return any(isinstance(part, tree.Sound) and part.text[-1] == "," for part in tree.walk(node))


def _count(number: int) -> str:
    return f"{number or 'no'} argument{'s' * (number != 1)}"
