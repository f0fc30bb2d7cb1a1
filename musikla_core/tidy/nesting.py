"""A line as calls within calls. Neighbours that need the same call get one between them."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from .lines import Entry, Wrapper
from .marking import SILENT_HAIRPINS
from .spans import Bracket, arguments_of
from .timing import Timing

#: Of two calls around the same notes, the one that comes later here is outside.
_KINDS = (
    "detune", "hold", "tuplet", "ornament", "strum", "length", "tenuto", "accent", "unplayed", "slur",
    "crescendo", "diminuendo", "verse", "restated", "level", "swing",
)  # fmt: skip
#: These change a rest too, or have said which rests they take in.
_FOR_RESTS = ("hold", "tuplet", "swing")
_ANY, _MIXED = Wrapper("any"), Wrapper("mixed")


@dataclass
class Nest:
    """A call, with the music of each argument."""

    wrapper: Wrapper
    arguments: list[list["Nest | Entry"]]

    def entries(self) -> Iterator[Entry]:
        for argument in self.arguments:
            for each in argument:
                yield from each.entries() if isinstance(each, Nest) else (each,)


def nested(entries: Sequence[Entry], brackets: Sequence[Bracket], timing: Timing) -> list[Nest | Entry]:
    waiting = deque(brackets)

    def row(first: int, stop: int) -> list[Nest | Entry]:
        found: list[Nest | Entry] = []
        while first < stop:
            if waiting and waiting[0].first == first:
                bracket = waiting.popleft()
                found.append(Nest(bracket.wrapper, [row(*each) for each in arguments_of(bracket)]))
                first = bracket.stop
            else:
                found.append(entries[first])
                first += 1
        return found

    tree = row(0, len(entries))
    used = {kind for entry in entries for kind in entry.wrappers}
    for kind in _KINDS:
        tree = _Runs(kind, timing).wrapped(tree) if kind in used else tree
    return tree


class _Runs:
    """Puts in the calls of one kind."""

    def __init__(self, kind: str, timing: Timing) -> None:
        self._kind, self._timing = kind, timing

    def _wanted(self, node: Nest | Entry) -> Wrapper | None:
        if isinstance(node, Entry):
            if node.is_rest and self._kind not in _FOR_RESTS:
                is_long = self._timing.is_bar_line(node.start) and self._timing.is_bar_line(node.end)
                return None if is_long and self._kind != "level" else _ANY
            return node.wrappers.get(self._kind)
        wanted = {self._wanted(each) for argument in node.arguments for each in argument} - {_ANY}
        name = node.wrapper.name
        if self._kind == "level":  # dynamics() would take a hairpin off
            stays_outside = name in SILENT_HAIRPINS.values()
        else:
            stays_outside = name == "volta" and self._kind != "swing"
        return _MIXED if len(wanted) > 1 or stays_outside else wanted.pop() if wanted else _ANY

    def _bar_of(self, node: Nest | Entry) -> int:
        """Each bar has its own call of tuplet()."""
        first = node if isinstance(node, Entry) else next(node.entries())
        return self._timing.bar_index(first.start) if self._kind == "tuplet" else 0

    def wrapped(self, row: list[Nest | Entry]) -> list[Nest | Entry]:
        wanted = [self._wanted(node) for node in row]
        # Rests go with their neighbours if those agree.
        stop = 0
        for each, group in groupby(list(wanted)):
            first, stop = stop, stop + len(list(group))
            if each is _ANY:
                agree = first > 0 and stop < len(row) and wanted[first - 1] == wanted[stop] != _MIXED
                wanted[first:stop] = [wanted[stop] if agree else None] * (stop - first)
        found: list[Nest | Entry] = []
        for (each, _), run in groupby(zip(wanted, row, strict=True), key=lambda pair: (pair[0], self._bar_of(pair[1]))):
            nodes = [node for _, node in run]
            for node in nodes if each is _MIXED else ():
                assert isinstance(node, Nest)
                node.arguments = [self.wrapped(argument) for argument in node.arguments]
            found += nodes if each is None or each is _MIXED else [Nest(each, [nodes])]
        return found
