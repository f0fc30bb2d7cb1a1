"""What the three languages share: reading a file, the limits, and the way from notes to music."""

import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from musikla_core import LIMITS, Grammar, Music, MusiklaError, Note, Place, Rest, Source, Voice

#: Parts of a tree are trees or tokens, as the grammar has it.
Node = Any
#: Whole numbers stay integers, which are far faster.
Exact = int | Fraction

#: Lower than the core's limit, as a piece is held whole in memory.
MOST_NOTES = LIMITS.events // 10
#: A step is about one name, number or sign that is run. Slower work counts as several, so a runaway stops in seconds.
MOST_STEPS = 10_000_000
#: How often a length may be doubled or halved.
MOST_DOUBLINGS = 16
#: Hints for syntax errors, by pattern, for the languages that have comments and strings.
CODE_SYNTAX_HINTS = {
    r"/\*": "end this comment with */",
    r'"[^"\n]*(\n|$)': 'end this text with " on the same line',
    r"(?<=[0-9]{18})[0-9]": "a number has 18 digits at most",
}
_DEEPEST = 3 * LIMITS.nesting


def grammar_beside(module: str, name: str, words: dict[str, str]) -> Grammar:
    return Grammar(Path(module).with_name(name).read_text(encoding="utf-8"), words)


def kind_of(node: Node) -> str:
    """The name of a tree's rule, or of a token's terminal."""
    return str(node.data if hasattr(node, "children") else node.type)


class Interpreter:
    """The base of each language's interpreter: it parses a source, makes errors and counts steps."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.steps = 0

    def parse(self, grammar: Grammar, syntax_hints: Mapping[str, str]) -> Node:
        """Parse the source. `syntax_hints` maps a pattern to the hint to give if it matches at a syntax error."""
        try:
            tree = grammar.parse(self.source)
        except MusiklaError as error:
            at = error.place.start if error.place else 0
            hints = (hint for pattern, hint in syntax_hints.items() if re.compile(pattern).match(self.source.text, at))
            error.hint = next(hints, error.hint)
            raise
        # The parser limits brackets, but a long chain of operators also makes a deep tree.
        level: list[Node] = [tree]
        for _ in range(_DEEPEST):
            level = [part for node in level for part in node.children if hasattr(part, "children")]
        if level:
            raise self.error(level[0], "this is nested too deeply, or has too many operators in a row")
        return tree

    def place(self, node: Node) -> Place:
        return Grammar.place(self.source, node)

    def error(self, node: Node, message: str, hint: str | None = None) -> MusiklaError:
        return MusiklaError(message, self.place(node), hint)

    def step(self, node: Node, count: int = 1) -> None:
        self.steps += count
        if self.steps > MOST_STEPS:
            raise too_slow(self.place(node))

    def answer(self, node: Node, prompt: str = "") -> str:
        print(prompt, end="", flush=True)
        if not (line := sys.stdin.readline()):
            raise self.error(node, "this waits for an answer, but standard input has ended")
        return line.strip()


def size_of(node: Node) -> int:
    """The steps that code takes, apart from the blocks and repeats inside it, which count their own."""
    size, waiting = 0, [node]
    while waiting:
        size += 1
        parts = getattr(waiting.pop(), "children", ())
        waiting += [part for part in parts if part is not None and kind_of(part) not in ("block", "repeat")]
    return size


@dataclass(slots=True)
class PendingNote:
    """A note, or with no pitch a rest. A tie may still make it longer."""

    start: Exact
    length: Exact
    pitch: int | None
    voice: Voice
    place: Place
    spelling: int | None = None


class Piece:
    """Collects notes and rests, checks them against the limits, and makes music of them."""

    def __init__(self, unit: Exact = 1) -> None:
        """The times of its sounds are counted in `unit` seconds."""
        self._unit = unit
        self._latest = simplest(Fraction(LIMITS.hours * 3600, unit))
        self._pending: list[PendingNote] = []

    def add(self, pending: PendingNote) -> PendingNote:
        if pending.pitch is not None and not 0 <= pending.pitch <= 127:
            raise MusiklaError(f"this makes pitch {pending.pitch}, outside 0 to 127", pending.place)
        if len(self._pending) >= MOST_NOTES:
            raise too_many(pending.place)
        self.lengthen(pending, 0)
        self._pending.append(pending)
        return pending

    def lengthen(self, pending: PendingNote, length: Exact) -> None:
        if length:
            pending.length += length
        if pending.start + pending.length > self._latest:
            raise too_long(pending.place)

    def music(self) -> Music:
        return Music.from_events([self._event(pending) for pending in self._pending])

    def _event(self, pending: PendingNote) -> Note | Rest:
        time, duration = pending.start * self._unit, pending.length * self._unit
        if pending.pitch is None:
            return Rest(time=time, duration=duration, voice=pending.voice, place=pending.place)
        spelling: Any = pending.spelling
        return Note(
            pending.pitch, spelling=spelling, time=time, duration=duration, voice=pending.voice, place=pending.place
        )


def simplest(number: Exact) -> Exact:
    return number.numerator if number.denominator == 1 else number


def too_long(place: Place) -> MusiklaError:
    return MusiklaError(f"this music goes on for more than {LIMITS.hours} hours, perhaps for ever", place)


def too_many(place: Place) -> MusiklaError:
    return MusiklaError(f"this music has more than {MOST_NOTES:,} notes and rests, and may never end", place)


def too_slow(place: Place) -> MusiklaError:
    return MusiklaError(f"this takes more than {MOST_STEPS:,} steps, and may never end", place)
