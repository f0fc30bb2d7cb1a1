"""Printing, and variables."""

from contextlib import suppress
from pathlib import Path

from ...music.algebra import Music
from ...music.errors import MusiklaError, TooLongError
from ...music.measuring import measure
from ...runtime.context import Context, frame_of, state_of
from ...runtime.host import Unevaluated
from ...runtime.scope import CLOSED
from ...runtime.values import describe
from ...syntax import tree
from ..names import Names

NAMES = Names()


@NAMES.add
def print_(context: Context, *values: object, sep: str = " ", end: str = "\n", flush: bool = True) -> None:
    """Write values to standard output, as Python does.

    >>> print("The length is", len(C D))
    """
    state_of(context).has_spoken = True
    print(*values, sep=sep, end=end, flush=flush)


@NAMES.add
def debug(context: Context, value: Unevaluated) -> None:
    """Print an expression and its value.

    >>> debug(len(C D))
    """
    print_(context, f"{value} = {value.run(frame_of(context))!r}")


@NAMES.add
def play(music: Music) -> Music:
    """The music itself. A statement plays its music anyway; this only says so.

    >>> play(C E G)
    """
    return music


@NAMES.add
def discard(context: Context, *values: object) -> None:
    """Evaluate, and play nothing. With `--compat`, the code inside the music is run too.

    >>> discard(C E G); c
    """
    for value in values if context.settings.compat else ():
        if isinstance(value, Music):
            with suppress(TooLongError):  # endless music cannot be run through
                measure(value)


@NAMES.add
def using(context: Context, *variables: Unevaluated) -> None:
    """Let this function assign to variables outside it.

    >>> $count = 0; fun tick() { using($count); $count += 1 }; tick(); C + $count
    """
    home = next(scope for scope in frame_of(context).scope.outward() if scope.kind == CLOSED)
    for variable in variables:
        name = _name_of(variable, context)
        if home.parent is not None and home.parent is not state_of(context).library:
            home.add_link(name, home.parent.link_to(name))


@NAMES.add
def setvar(context: Context, variable: Unevaluated, value: object) -> None:
    """Assign to a variable, given as `$name` or as a string.

    >>> setvar("up", 7); C + $up
    """
    frame_of(context).scope.assign(_name_of(variable, context), value)


def _name_of(variable: Unevaluated, context: Context) -> str:
    if isinstance(variable.node, tree.Variable):
        return variable.node.name
    name = variable.run(frame_of(context))
    if not isinstance(name, str):
        raise MusiklaError(f"a variable or its name is needed here, not {describe(name)}")
    return name.removeprefix("$")


@NAMES.add
def getcwd() -> str:
    """The folder that musikla was started in.

    >>> print(getcwd())
    """
    return str(Path.cwd())
