"""Turns a score into closures that play it and check each of its bars."""

from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from itertools import groupby

from musikla_core import LIMITS, MusiklaError, Place

from ..common import MOST_DOUBLINGS, MOST_NOTES, Node, kind_of, size_of, too_long, too_many
from .expressions import UNSET, AslExpressions, Closure, Variables
from .notes import MOST_TRIPLETS, WHOLE, Length, Solfa
from .played import Element, Heading, Line, PlayedScores

_INSTRUMENTS = {
    "Piano": 1, "Xilofono": 14, "Organo": 20, "Guitarra": 31, "Viola": 42, "Trompa": 61, "Saxo": 66, "Flauta": 74,
    "Percusion": 119, "Shot": 128,
}  # fmt: skip
_STEPS_A_VOICE, _STEPS_A_BAR, _STEPS_A_NAMED_NOTE = 20, 5, 10

#: A closure that adds elements to a line.
_Play = Callable[[Variables, Line], None]


def compile_score(program: AslExpressions, node: Node, played: PlayedScores) -> Closure:
    _, upper, lower, counted, speed, shift, signs, *parts = node.children
    beats, unit, tempo = (_from_one(program, part) for part in (upper, lower, speed))
    transport = program.expect(shift, int) if shift else lambda variables: 0
    armor = {(note.degree, note.octave): note.accidental for note in map(program.note, signs.children if signs else ())}
    beat, score = Length.of(counted).ticks, _ScoreCompiler(program, played)
    sections = [score.section(part) for part in parts]

    def run(variables: Variables) -> None:
        played.scores += 1
        metre = beats(variables), unit(variables)
        heading = Heading(played.scores, *metre, beat * tempo(variables), transport(variables), armor)
        for voices in sections:
            played.sections.append([])
            for name, instrument, play in voices:
                program.steps += _STEPS_A_VOICE
                played.sections[-1].append(line := Line(heading, name, instrument, []))
                play(variables, line)

    return run


def _from_one(program: AslExpressions, node: Node) -> Closure:
    number = program.expect(node, int)

    def run(variables: Variables) -> object:
        if (value := number(variables)) < 1:
            raise program.error(node, f"this must be 1 or more, not {value}")
        return value

    return run


def _in_turn(parts: list[_Play]) -> _Play:
    def play(variables: Variables, line: Line) -> None:
        for part in parts:
            part(variables, line)

    return parts[0] if len(parts) == 1 else play


class _ScoreCompiler:
    """Compiles the voices, bars and notes of one score."""

    def __init__(self, program: AslExpressions, played: PlayedScores) -> None:
        self._program, self._played = program, played
        #: The last length that was written, and the names since, latest first: their notes may have lengths too.
        self._length: Length | None = None
        self._names: tuple[str, ...] = ()

    def section(self, node: Node) -> list[tuple[str, int, _Play]]:
        """For a voice, or for each in a chorus: its name, its instrument and its music."""
        voices = node.children if node.data == "chorus" else [node]
        if node.data == "chorus" and not 2 <= len(voices) <= 16:
            raise self._program.error(node, f"a chorus has from 2 to 16 voices, and this has {len(voices)}")
        found, seen = [], Counter[str]()
        for voice in voices:
            _, instrument, *passage = voice.children
            if (name := str(instrument or "Piano")) not in _INSTRUMENTS:
                hint = f"choose from {', '.join(_INSTRUMENTS)}"
                raise self._program.error(instrument, f"there is no instrument called {name}", hint)
            seen[name] += 1
            own_name = name.lower() + (f"_{seen[name]}" if seen[name] > 1 else "")
            found.append((own_name, _INSTRUMENTS[name], self._passage(passage)))
        return found

    def _passage(self, written: list[Node]) -> _Play:
        parts: list[_Play] = []
        for is_sign, group in groupby(written, key=lambda part: kind_of(part) in ("BAR", "repeat")):
            items = [part for part in group if part != "|"]
            parts += map(self._repeat, items) if is_sign else [self._bar(items)]
        return _in_turn(parts)

    def _repeat(self, node: Node) -> _Play:
        mark, *written = node.children
        word, passage, size = mark.removesuffix("z||:").strip(), self._passage(written), size_of(node)
        number = int(word) if word.isascii() and word.isdigit() and len(word) < 19 else None

        def play(variables: Variables, line: Line) -> None:
            times, heading = variables.get(word, UNSET)[0] if number is None else number, line.heading
            if type(times) is not int or times < 0:
                message = f"a repeat is counted by a number from 0 up, and {word[:30]} is not one"
                raise self._program.error(mark, message)
            if times * heading.beats * WHOLE > LIMITS.hours * 60 * heading.ticks_a_minute * heading.beat_unit:
                raise too_long(self._program.place(mark))
            self._program.step(mark, times * size)
            outer, first_bar = variables.pop("Time", None), line.bars
            for turn in range(times):
                variables["Time"], line.bars = [turn], first_bar  # bars are numbered as they are written
                passage(variables, line)
            variables.pop("Time", None)
            if outer:
                variables["Time"] = outer

        return play

    def _bar(self, items: list[Node]) -> _Play:
        program, played, notes = self._program, self._played, self._items(items, 0)
        place = program.place(items[0])._replace(end=program.place(items[-1]).end)
        # A bar that is only a condition may be left out altogether.
        may_be_empty = all(item.data == "choice" for item in items)

        def play(variables: Variables, line: Line) -> None:
            line.bars += 1
            program.steps += _STEPS_A_BAR
            before, ticks = len(line.elements), 0
            notes(variables, line)
            for element in line.elements[before:]:
                ticks += element.ticks
                played.notes += len(element.notes)
            if played.notes > MOST_NOTES:
                raise too_many(place)
            if ticks * line.heading.beat_unit != line.heading.beats * WHOLE and (ticks or not may_be_empty):
                raise _wrong_length(line, Fraction(ticks, WHOLE), place)

        return play

    def _items(self, items: list[Node], triplets: int) -> _Play:
        return _in_turn([self._item(item, triplets) for item in items])

    def _item(self, item: Node, triplets: int) -> _Play:
        if item.data == "sound":
            return self._sound(item, triplets)
        if item.data == "choice":
            condition, *branches = item.children
            test = self._program.expect(condition, bool)
            then, otherwise = (self._items([branch] if branch else [], triplets) for branch in branches)
            return lambda variables, line: (then if test(variables) else otherwise)(variables, line)
        if (triplets := triplets + (item.data == "triplet")) > MOST_TRIPLETS:
            raise self._program.error(item, f"triplets are nested more than {MOST_TRIPLETS} deep")
        return self._items(item.children, triplets)

    def _sound(self, node: Node, triplets: int) -> _Play:
        *words, body, tie = node.children
        program, place, last_length, names = self._program, self._program.place(node), self._length, self._names

        def element(notes: list[Solfa], written: Length | None, variables: Variables) -> Element:
            for word in words:
                notes = [program.altered(note, word) for note in notes]
            if not (length := written or _inherited(last_length, names, variables)):
                raise MusiklaError("the first note of a score needs a length", place, "as in Do.n")
            ticks = (length.ticks if written else length.plain) << (notes[0].doublings + MOST_DOUBLINGS + triplets)
            return Element(notes, (ticks >> MOST_DOUBLINGS) // 3**triplets, bool(tie), place)

        if kind_of(body) == "NAME":
            self._names = str(body), *(name for name in names if name != body)
            value = program.expect(body, Solfa)

            def play(variables: Variables, line: Line) -> None:
                program.steps += _STEPS_A_NAMED_NOTE
                note = value(variables)
                line.elements.append(element([note], note.length, variables))

            return play
        notes, written = self._written(body)
        if written:
            self._length, self._names = written, ()
        elif names:
            return lambda variables, line: line.elements.append(element(notes, None, variables))
        fixed = element(notes, written, {})
        return lambda variables, line: line.elements.append(fixed)

    def _written(self, body: Node) -> tuple[list[Solfa], Length | None]:
        if kind_of(body) == "NOTE":
            return [note := self._program.note(body)], note.length
        *tokens, length = body.children
        notes = [self._program.note(token) for token in tokens]
        if any(note.length for note in notes):
            raise self._program.error(body, "a chord's length stands after its bracket", "as in (Do, Mi).n")
        return notes, Length.of(length) if length else None


def _inherited(written: Length | None, names: tuple[str, ...], variables: Variables) -> Length | None:
    for name in names:
        if isinstance(note := variables.get(name, UNSET)[0], Solfa) and note.length:
            return note.length
    return written


def _wrong_length(line: Line, held: Fraction, place: Place) -> MusiklaError:
    number, beats, unit, *_ = line.heading
    excess = held - Fraction(beats, unit)
    return MusiklaError(
        f"bar {line.bars} of score {number} is too {'long' if excess > 0 else 'short'} by {abs(excess)}",
        place,
        f"it holds {held} of a whole note, and its Beat is {beats}:{unit}",
    )
