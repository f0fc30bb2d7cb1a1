"""What is often meant, but may surprise. `check` points these out, and `run` does not."""

from collections.abc import Iterator
from itertools import pairwise

from ..music.errors import MusiklaError
from ..syntax import tree
from ..syntax.tree import Node

_SHARED = ("length", "beats", "key")


def doubts(program: tree.Program) -> Iterator[MusiklaError]:
    parts = list(tree.walk(program))
    first_set: dict[str, int] = {}
    for modifier in (part for part in parts if isinstance(part, tree.Modifier)):
        for name in modifier.changes:
            first_set[name] = min(first_set.get(name, modifier.place.start), modifier.place.start)
    for part in parts:
        if isinstance(part, tree.Chain):
            yield from _left_to_right(part)
        elif isinstance(part, tree.Parallel):
            yield from _left_out(part, first_set)
        elif isinstance(part, tree.KeyboardLiteral):
            yield from _bound_twice(part)


def _left_to_right(chain: tree.Chain) -> Iterator[MusiklaError]:
    is_music = any(isinstance(part, tree.Sound) for part in tree.walk(chain.first))
    for (before, _), (operator, _) in pairwise(chain.steps):
        pair = before.text, operator.text
        if pair == ("or", "and") or (pair[0] in ("*", "/", "**") and pair[1] == "**" and not is_music):
            message = f"`{pair[0]}` and `{pair[1]}` are read from left to right, so this is (a {pair[0]} b) {pair[1]} c"
            yield MusiklaError(message, operator.place, "add brackets to say which you mean")
            return


def _left_out(parallel: tree.Parallel, first_set: dict[str, int]) -> Iterator[MusiklaError]:
    """`KD F G | A, F,` sets the key of one part only."""
    first, *others = parallel.parts
    for item in first.items if isinstance(first, tree.Sequence) else ():
        if not isinstance(item, tree.Modifier):
            return
        name = next(iter(item.changes))
        if name in _SHARED and first_set[name] == item.place.start and any(_lacks(name, other) for other in others):
            yield MusiklaError(
                f"{item.text} holds only for the first of these parts", item.place, "put a ; after it to set it for all"
            )
            return


def _lacks(setting: str, node: Node) -> bool:
    parts = list(tree.walk(node))
    is_set = any(isinstance(part, tree.Modifier) and setting in part.changes for part in parts)
    return not is_set and any(isinstance(part, tree.Sound) for part in parts)


def _bound_twice(keyboard: tree.KeyboardLiteral) -> Iterator[MusiklaError]:
    seen: set[str] = set()
    for binding in keyboard.body.statements:
        if isinstance(binding, tree.KeyClause) and isinstance(binding.key, list):
            if (key := "+".join(binding.key)) in seen:
                yield MusiklaError(f"the key {key} is bound again here, so its earlier action is lost", binding.place)
            seen.add(key)
