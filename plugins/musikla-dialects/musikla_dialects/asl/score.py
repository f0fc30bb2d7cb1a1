"""Plays a score, and checks each of its bars."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from musikla_core import LIMITS, Voice

from ..common import Node, Sound, too_long
from .notes import Length, Solfa

if TYPE_CHECKING:
    from .program import Program, Variables

_INSTRUMENTS = {
    "Piano": 1, "Xilofono": 14, "Organo": 20, "Guitarra": 31, "Viola": 42, "Trompa": 61, "Saxo": 66, "Flauta": 74,
    "Percusion": 119, "Shot": 128,
}  # fmt: skip


class Score:
    def __init__(self, program: "Program", node: Node, variables: "Variables") -> None:
        self.program, self.variables = program, variables
        _, upper, lower, counted, speed, transport, armor, *self._sections = node.children
        program.scores += 1
        self.number = program.scores
        beats, unit, tempo = (self._from_one(part) for part in (upper, lower, speed))
        self.bar = Fraction(beats, unit)
        self.whole_note = 60 / (tempo * Length.of(counted).whole)
        metre = Voice(beats=beats, beat_unit=unit)
        self._voice = metre.replace(tempo=60 / (self.whole_note * metre.beat))
        self.transport: int = program.value(transport, variables, int) if transport else 0
        self.armor: dict[tuple[int | None, int], int] = {}
        for note in map(program.note, armor.children if armor else ()):
            self.armor[note.degree, note.octave] = note.alteration
        self._written_before = dict(self._lengths_before(node))

    def _from_one(self, node: Node) -> int:
        number: int = self.program.value(node, self.variables, int)
        if number < 1:
            raise self.program.error(node, f"this must be 1 or more, not {number}")
        return number

    def _lengths_before(self, score: Node) -> Iterator[tuple[int, tuple[Any, ...]]]:
        """For each sound, a chain back through the names before it to the last length that was written."""
        chain: tuple[Any, ...] = ()
        for sound in score.iter_subtrees_topdown():
            if sound.data == "sound":
                yield id(sound), chain
                body = sound.children[-2]
                if getattr(body, "type", None) == "NAME":
                    chain = body, chain
                elif length := written_length(body):
                    chain = length, ()

    def inherited(self, sound: Node) -> Fraction:
        chain = self._written_before[id(sound)]
        while chain:
            source, chain = chain
            length = (
                source if isinstance(source, Length) else getattr(self.variables.get(source, [None])[0], "length", None)
            )
            if length:
                return length.plain
        raise self.program.error(sound, "the first note of a score needs a length", "as in Do.n")

    def play(self) -> None:
        for section in self._sections:
            voices = section.children if section.data == "chorus" else [section]
            if section.data == "chorus" and not 2 <= len(voices) <= 16:
                raise self.program.error(section, f"a chorus has from 2 to 16 voices, and this has {len(voices)}")
            names: Counter[str] = Counter()
            self.program.time = max([self._play_voice(voice, names) for voice in voices])

    def _play_voice(self, node: Node, names: Counter[str]) -> Fraction:
        _, instrument, *passage = node.children
        name = str(instrument or "Piano")
        if name not in _INSTRUMENTS:
            raise self.program.error(
                instrument, f"there is no instrument called {name}", f"choose from {', '.join(_INSTRUMENTS)}"
            )
        names[name] += 1
        own_name = name.lower() + (f"_{names[name]}" if names[name] > 1 else "")
        line = _Line(self, self._voice.replace(name=own_name, instrument=_INSTRUMENTS[name]))
        line.play(passage)
        return line.time


def written_length(body: Node) -> Length | None:
    if getattr(body, "data", None) == "chord":
        return Length.of(body.children[-1]) if body.children[-1] else None
    return Solfa.of(str(body)).length


class _Line:
    """One voice."""

    def __init__(self, score: Score, voice: Voice) -> None:
        self._score, self._program, self._voice = score, score.program, voice
        self.time = score.program.time
        self._bars = 0
        self._in_bar = Fraction(0)
        self._tied: dict[int | None, Sound] = {}

    def play(self, passage: list[Node]) -> None:
        bar: list[Node] = []
        for part in passage:
            if part == "|" or part.data == "repeat":
                self._bar(bar)
                bar = []
                if part != "|":
                    self._repeat(part)
            else:
                bar.append(part)
        self._bar(bar)

    def _repeat(self, node: Node) -> None:
        mark, *passage = node.children
        word, variables = mark.removesuffix("z||:").strip(), self._score.variables
        times = int(word) if word.isascii() and word.isdigit() and len(word) < 19 else variables.get(word, [None])[0]
        if type(times) is not int or times < 0:
            raise self._program.error(mark, f"a repeat is counted by a number from 0 up, and {word[:30]} is not one")
        if times * self._score.bar * self._score.whole_note > LIMITS.hours * 3600:
            raise too_long(self._program.place(mark))
        self._program.step(mark, times)
        outer, first_bar = variables.pop("Time", None), self._bars
        for turn in range(times):
            variables["Time"], self._bars = [turn], first_bar  # bars are numbered as they are written
            self.play(passage)
        variables.pop("Time", None)
        if outer:
            variables["Time"] = outer

    def _bar(self, items: list[Node]) -> None:
        if not items:
            return
        self._bars, self._in_bar = self._bars + 1, Fraction(0)
        self._items(items, Fraction(1))
        # A bar that is only a condition may be left out altogether.
        if self._in_bar != self._score.bar and (self._in_bar or any(item.data != "choice" for item in items)):
            excess, place = self._in_bar - self._score.bar, self._program.place
            fault = "long" if excess > 0 else "short"
            error = self._program.error(
                items[0],
                f"bar {self._bars} of score {self._score.number} is too {fault} by {abs(excess)}",
                f"it holds {self._in_bar} of a whole note, and its Beat is {self._voice.beats}:{self._voice.beat_unit}",
            )
            error.place = place(items[0])._replace(end=place(items[-1]).end)
            raise error

    def _items(self, items: list[Node], ratio: Fraction) -> None:
        for item in items:
            if item.data == "sound":
                self._sound(item, ratio)
            elif item.data == "choice":
                test, then, otherwise = item.children
                chosen = then if self._program.value(test, self._score.variables, bool) else otherwise
                self._items([chosen] if chosen else [], ratio)
            else:
                self._items(item.children, ratio * Fraction(2, 3) if item.data == "triplet" else ratio)

    def _sound(self, node: Node, ratio: Fraction) -> None:
        *words, body, tie = node.children
        score, is_chord = self._score, getattr(body, "data", None) == "chord"
        notes: list[Solfa] = [
            self._program.value(each, score.variables, Solfa) for each in (body.children[:-1] if is_chord else [body])
        ]
        if is_chord and any(note.length for note in notes):
            raise self._program.error(body, "a chord's length stands after its bracket", "as in (Do, Mi).n")
        for word in words:
            notes = [note.altered(word) for note in notes]
        written = written_length(body) if is_chord else notes[0].length
        wholes = (written.whole if written else score.inherited(node)) * notes[0].stretch * ratio
        length, tied, self._tied = wholes * score.whole_note, self._tied, {}
        for note in notes:
            pitch, spelling = note.pitched(score.armor, score.transport)
            if sound := tied.pop(pitch, None):
                sound.length += length
            else:
                sound = self._program.piece.add(
                    Sound(self.time, length, pitch, self._voice, self._program.place(node), spelling)
                )
            if tie:
                self._tied[pitch] = sound
        self._program.step(node)
        self.time += length
        self._in_bar += wholes
