"""Checks the type of each expression, and compiles it. Nothing runs until the whole program has passed."""

import operator
from collections import ChainMap
from collections.abc import Callable
from difflib import get_close_matches
from fractions import Fraction
from functools import partial, reduce
from typing import Any, NamedTuple

from musikla_core import Place, Source

from ..common import MOST_NOTES, Interpreter, Node, kind_of, simplest
from .auxiliary import Setup
from .sequences import compile_sequence
from .values import STEPS_A_NOTE, TONE, Performance, bounded

_MUSIC = ("sequence", "performance")
_ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": Fraction,
}
_STEPS_A_FRACTION, _STEPS_A_PERFORMANCE = 15, 4


class Typed(NamedTuple):
    """A compiled expression and its type."""

    #: "number", "sequence", "performance" or "instrument"; an array of them ends in [].
    type: str
    run: Callable[[], Any]

    @property
    def item(self) -> str:
        return self.type.removesuffix("[]")

    @property
    def is_array(self) -> bool:
        return self.type.endswith("[]")

    def as_array(self) -> "Typed":
        return self if self.is_array else Typed(f"{self.type}[]", lambda: [self.run()])


def named(kind: str) -> str:
    return f"an array of {kind[:-2]}s" if kind.endswith("[]") else f"{'an' if kind[0] == 'i' else 'a'} {kind}"


class PrincipalExpressions(Interpreter):
    """Type-checks and compiles the expressions of a `.principal` program."""

    def __init__(self, source: Source, setup: Setup) -> None:
        super().__init__(source)
        self.setup = setup
        #: Each variable's type, and a list that holds its value.
        self.scope: ChainMap[str, tuple[str, list[Any]]] = ChainMap()

    def look_up(self, name: str) -> Typed | None:
        if name in self.scope:
            kind, cell = self.scope[name]
            return Typed(kind, lambda: cell[0])
        return self._instrument(name)

    def _instrument(self, name: str) -> Typed | None:
        instrument = self.setup.instruments.get(name)
        return Typed("instrument", lambda: instrument) if instrument else None

    def expect(self, node: Node, *kinds: str) -> Typed:
        found = self.compile(node)
        # Brackets around one name read as a sequence or an array, whichever fits.
        if kind_of(node) == "SEQUENCE" and found.type not in kinds and f"{found.type}[]" in kinds:
            return found.as_array()
        if found.type not in kinds:
            hint = (
                "say who plays it, as in ... on piano" if found.item == "sequence" and "performance" in kinds else None
            )
            raise self.error(node, f"{named(kinds[0])} is needed here, not {named(found.type)}", hint)
        return found

    def compile(self, node: Node) -> Typed:
        match kind_of(node):
            case "NUMBER":
                number = simplest(Fraction(str(node)))
                return Typed("number", lambda: number)
            case "NAME":
                if found := self.look_up(node):
                    return found
                raise self.error(node, f"{node} is not defined", self._hint_for(node))
            case "SEQUENCE" | "spoilt_sequence":
                return self._sequence(node)
            case "array":
                first = self.expect(node.children[0], "sequence", "performance", "instrument", "number")
                items = [first, *(self.expect(item, first.type) for item in node.children[1:])]
                return Typed(f"{first.type}[]", lambda: [item.run() for item in items])
            case "joined":
                return self._joined(node)
            case "on":
                return self.on(node, self.playable(node.children[0]), self.players(node.children[1]))
            case "span":
                return self._span(node)
            case "binary":
                return self._binary(*node.children)
            case "signed":
                inner, sign = self.expect(node.children[1], "number"), int(f"{node.children[0]}1")
                return Typed("number", lambda: sign * inner.run())
            case "duration":
                music = self.expect(node.children[0], *_MUSIC)
                return Typed("number", lambda: getattr(value := music.run(), "sequence", value).length)
            case "index":
                return self._index(node)
        return self._asked(node)

    def _hint_for(self, name: str) -> str | None:
        if TONE.fullmatch(name):
            return "notes stand in brackets with no commas, as in [C D E]"
        if "-" in name:
            return "a hyphen between letters is part of a name; put spaces around a minus"
        near = get_close_matches(name, [*self.scope, *self.setup.instruments], n=1, cutoff=0.7)
        return f"did you mean {near[0]}?" if near else None

    def _sequence(self, node: Node) -> Typed:
        source, start, end = self.place(node)
        inside = Place(source, start + 1, end - 1)
        name = inside.text.strip()
        if (found := self.look_up(name)) and found.type != "sequence" and not found.is_array and not name.isupper():
            return found.as_array()
        return Typed("sequence", compile_sequence(inside, self.setup.tones, self.look_up, partial(self.step, node)))

    def playable(self, node: Node) -> Typed:
        return self.expect(node, "performance", "performance[]", "sequence", "sequence[]")

    def players(self, node: Node) -> Typed:
        """After `on`, `bass` is the instrument even if a performance has taken its name."""
        if kind_of(node) == "NAME" and (found := self.look_up(node)) and found.item != "instrument":
            return self._instrument(node) or self.expect(node, "instrument")
        return self.expect(node, "instrument", "instrument[]")

    def on(self, node: Node, music: Typed, players: Typed) -> Typed:
        if music.is_array and players.is_array:
            raise self.error(node, f"{named(music.type)} cannot be played on an array of instruments", "use a for loop")
        all_players, all_music = players.as_array().run, music.as_array().run

        def run() -> list[Performance]:
            instruments, pieces = all_players(), all_music()
            self.step(node, _STEPS_A_PERFORMANCE * (1 + len(instruments) * len(pieces)))
            return [Performance(getattr(each, "sequence", each), one) for each in pieces for one in instruments]

        return (
            Typed("performance[]", run)
            if music.is_array or players.is_array
            else Typed("performance", lambda: run()[0])
        )

    def _joined(self, node: Node) -> Typed:
        first, *others = node.children
        parts = [self.compile(other) for other in others]
        if kind_of(first) == "on" and all(part.item == "instrument" for part in parts):
            ensemble = self._together(node, [self.players(first.children[1]), *parts])
            return self.on(node, self.playable(first.children[0]), ensemble)
        head = self.compile(first)
        for other, part in zip(others, parts, strict=True):
            if part.item != head.item:
                raise self.error(other, f"{named(part.type)} cannot join an array of {head.item}s")
        return self._together(node, [head, *parts])

    def _together(self, node: Node, parts: list[Typed]) -> Typed:
        def run() -> list[Any]:
            arrays = [part.as_array().run() for part in parts]
            self._make_room(node, sum(map(len, arrays)))
            return reduce(operator.iadd, arrays, [])

        return Typed(f"{parts[0].item}[]", run)

    def _span(self, node: Node) -> Typed:
        first, last = (self.whole(part) for part in node.children)

        def run() -> range:
            start, stop = first(), last() + 1
            self._make_room(node, max(stop - start, 0))
            return range(start, stop)

        return Typed("number[]", run)

    def _make_room(self, node: Node, items: int) -> None:
        if items > MOST_NOTES:
            raise self.error(node, f"an array holds {MOST_NOTES:,} items at most")
        self.step(node, 10 + items // 10)

    def whole(self, node: Node) -> Callable[[], int]:
        number = self.expect(node, "number")

        def run() -> int:
            if (value := number.run()).denominator != 1:
                raise self.error(node, f"a whole number is needed here, not {value}")
            return int(value)

        return run

    def _index(self, node: Node) -> Typed:
        array, position = self.compile(node.children[0]), self.whole(node.children[1])
        if not array.is_array:
            raise self.error(node.children[0], f"an array is needed here, not {named(array.type)}")

        def run() -> Any:
            items, at = array.run(), position()
            if not 0 <= at < len(items):
                raise self.error(node.children[1], f"there is no item {at}: the array has {len(items)}, counted from 0")
            return items[at]

        return Typed(array.item, run)

    def _binary(self, left_node: Node, mark: Node, right_node: Node) -> Typed:
        left, place = self.expect(left_node, "number", *_MUSIC), self.place(mark)
        if left.type == "number":
            return self._arithmetic(left.run, mark, self.expect(right_node, "number").run)
        right: Callable[[], Any] = self.whole(right_node) if mark in "+-" else self.expect(right_node, "number").run

        def run() -> Any:
            value, amount = left.run(), right()
            sequence = getattr(value, "sequence", value)
            self.step(mark, STEPS_A_NOTE * (1 + sequence.size))
            if mark in "+-":
                sequence = sequence.transposed(amount if mark == "+" else -amount)
            elif amount <= 0:
                raise self.error(right_node, f"speed changes by a number above zero, not {amount}")
            else:
                sequence = sequence.stretched(Fraction(1, amount) if mark == "*" else amount)
                bounded(sequence.length, place)
            return value._replace(sequence=sequence) if left.type == "performance" else sequence

        return Typed(left.type, run)

    def _arithmetic(self, left: Callable[[], Any], mark: Node, right: Callable[[], Any]) -> Typed:
        work, place = _ARITHMETIC[mark], self.place(mark)

        def run() -> Any:
            try:
                result = work(left(), right())
            except ZeroDivisionError:
                raise self.error(mark, "division by zero") from None
            if type(result) is not int:
                self.steps += _STEPS_A_FRACTION
            return bounded(result, place)

        return Typed("number", run)

    def _asked(self, node: Node) -> Typed:
        prompt = (node.children[0] or '""')[1:-1].replace('\\"', '"')

        def number() -> int:
            answer = self.answer(node, prompt)
            try:
                return int(answer)
            except ValueError:
                raise self.error(node, f"this reads a whole number, and the answer was {answer[:30]!r}") from None

        def sequence() -> Any:
            typed = Source("<stdin>", self.answer(node, prompt).removesuffix(";").removeprefix("[").removesuffix("]"))
            inside = Place(typed, 0, len(typed.text))
            return compile_sequence(inside, self.setup.tones, lambda name: None, partial(self.step, node))()

        return Typed("number", number) if node.data == "get_int" else Typed("sequence", sequence)
