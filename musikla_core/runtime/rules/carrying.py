"""Lets a loop in a function count on from a variable that is outside the function.

The function may not change that variable, and a new one would last only a turn. So the loop works on a copy.
"""

from ...syntax import tree
from ..frame import Frame
from ..scope import UNDEFINED


def carried_names(loop: tree.While | tree.For) -> list[str]:
    """Those that the loop sets, unless it sets them first and reads them after, as it does a turn's own variables."""
    parts = list(tree.walk(loop))
    functions = [part.place for part in parts if isinstance(part, tree.Function)]
    first_set: dict[str, int] = {}
    only_set: set[int] = set()
    for part in parts:
        if not isinstance(part, tree.Assign | tree.Unpack):
            continue
        if any(function.start <= part.place.start < function.end for function in functions):
            continue
        for target in part.variables if isinstance(part, tree.Unpack) else [part.target]:
            if isinstance(target, tree.Variable):
                first_set[target.name] = min(part.place.end, first_set.get(target.name, part.place.end))
                if isinstance(part, tree.Unpack) or part.operator.text == "=":
                    only_set.add(target.place.start)
    reads = [part for part in parts if isinstance(part, tree.Variable) and part.place.start not in only_set]
    read_early = {each.name for each in reads if each.place.start < first_set.get(each.name, 0)}
    return [*read_early, *first_set.keys() - {each.name for each in reads}]


def carry_in(names: list[str], frame: Frame) -> None:
    for name in names:
        if not frame.scope.can_change(name):
            value = frame.scope.find(name, UNDEFINED)
            if value is not frame.world.offered.get(name, UNDEFINED) and value is not UNDEFINED:
                frame.scope.assign(name, value)
