"""Finds a misspelt method in a plugin's output. The base class would take its place, and do nothing."""

from collections import Counter
from collections.abc import Iterator
from types import FunctionType

from ..music.errors import MusiklaError
from .outputs import LiveOutput, Output, TimedOutput


def check_methods(output: object, name: str) -> Iterator[MusiklaError]:
    """Raises an error if the output surely hears nothing, and yields warnings where it may be meant."""
    if not isinstance(output, Output):
        return
    base = next(kind for kind in (TimedOutput, LiveOutput, Output) if isinstance(output, kind))
    kinds = [kind for kind in type(output).__mro__ if kind not in base.__mro__]
    own = {method: each for kind in kinds for method, each in vars(kind).items()} | getattr(output, "__dict__", {})
    extra = {
        method: each
        for method, each in own.items()
        if isinstance(each, FunctionType) and method[0] != "_" and not hasattr(base, method)
    }

    def missing(wanted: str, method: str) -> MusiklaError:
        message = f"the {name} output has a method {method}, which Musikla never calls, and no {wanted}"
        return MusiklaError(message, hint=f"in {type(output).__name__}, call it {wanted}")

    if not own.keys() & {"send", "send_all"}:
        for method in extra:
            wanted = "send_all" if "all" in method.lower() else "send"
            if _distance(method, wanted) <= 2 or method.lower().startswith("send"):
                raise missing(wanted, method)
        if not own.keys() & {"release", "pulse"}:
            takers = [method for method, each in extra.items() if each.__code__.co_argcount == 2]
            yield from (missing("send", method) for method in takers[:1])
    for wanted in ("finish", "close", "release", "pulse", "start", "cancel", "move_end"):
        if hasattr(base, wanted) and wanted not in own:
            near = (method for method in extra if _distance(method, wanted) <= 1 and not method.startswith(wanted))
            yield from (missing(wanted, method) for method in near)


def _distance(one: str, other: str) -> int:
    """The letters that either has and the other lacks, in any order."""
    first, second = Counter(one.lower()), Counter(other)
    return (first - second).total() + (second - first).total()
