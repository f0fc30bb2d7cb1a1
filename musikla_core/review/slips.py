"""Things that are valid, but that a musician probably did not mean."""

import re
from collections.abc import Iterator

from ..music.errors import MusiklaError, Place
from ..syntax import tree
from ..syntax.tree import Node

_FLAT = re.compile(r"K?([A-G])b(?:m?[0-9/.,]*)(?!\w)")
_SHARED = ("tempo", "length", "beats", "key")


def slips(program: tree.Program) -> Iterator[MusiklaError]:
    parts = list(tree.walk(program))
    first_set: dict[str, int] = {}
    for modifier in (part for part in parts if isinstance(part, tree.Modifier)):
        for name in modifier.changes:
            first_set[name] = min(first_set.get(name, modifier.place.start), modifier.place.start)
    for part in parts:
        if isinstance(part, tree.Sound) or (isinstance(part, tree.Modifier) and "key" in part.changes):
            yield from _accidental(part.place)
        elif isinstance(part, tree.Parallel):
            yield from _left_out(part, first_set)
        elif isinstance(part, tree.Keyboard):
            yield from _bound_twice(part)


def _accidental(place: Place) -> Iterator[MusiklaError]:
    source, start, end = place
    letter, is_key = source.text[end - 1], source.text[start] in "kK"
    if source.text.startswith("#", end) and letter.upper() in "ABCDEFG":
        hint = f"a sharp is written {'K' * is_key}^{letter}"
        yield MusiklaError(
            "this # starts a comment, so the rest of the line is not played", Place(source, end, end + 1), hint
        )
    elif (flat := _FLAT.match(source.text, start)) and not re.match(
        r"[\w,'/^!]", source.text[max(start - 1, 0) : start]
    ):
        yield MusiklaError(
            "this b is a note of its own", Place(source, end, end + 1), f"a flat is written {'K' * is_key}_{flat[1]}"
        )


def _left_out(parallel: tree.Parallel, first_set: dict[str, int]) -> Iterator[MusiklaError]:
    """`T120 C D | E F` sets the tempo of one part only."""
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


def _bound_twice(keyboard: tree.Keyboard) -> Iterator[MusiklaError]:
    seen: set[str] = set()
    for binding in keyboard.body.statements:
        if isinstance(binding, tree.Binding) and isinstance(binding.key, list):
            if (key := "+".join(binding.key)) in seen:
                yield MusiklaError(f"the key {key} is bound again here, so its earlier action is lost", binding.place)
            seen.add(key)
