"""The .auxiliar file: the tempo, instruments and names for tones."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path

from musikla_core import Source, read_source

from ..common import Exact, Interpreter, Node, grammar_beside, kind_of
from .values import INSTRUMENTS, SYNTAX_HINTS, TONE, Instrument, pitch_of

_GRAMMAR = grammar_beside(__file__, "auxiliary.lark", {"NAME": "a name", "NUMBER": "a number", "TONE": "a note"})


@dataclass
class Setup:
    """The tempo, instruments and tone names that a program starts with."""

    tempo: Exact = 120
    instruments: dict[str, Instrument] = field(default_factory=INSTRUMENTS.copy)
    tones: dict[str, int] = field(default_factory=dict)


def read_setup(file: Path) -> Setup:
    interpreter = _Auxiliary(read_source(file))
    for statement in interpreter.parse(_GRAMMAR, SYNTAX_HINTS).children:
        interpreter.take(statement)
    return interpreter.setup


class _Auxiliary(Interpreter):
    """Reads an `.auxiliar` file into a Setup."""

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.setup = Setup()

    def take(self, statement: Node) -> None:
        setup, name, value = self.setup, statement.children[0], statement.children[-1]
        if statement.data == "tempo":
            setup.tempo = Fraction(str(value))
            if not setup.tempo:
                raise self.error(value, "BPM must be above zero")
        elif statement.data == "tone":
            if name in setup.instruments or setup.tones.setdefault(str(name), self._pitch(value)) != self._pitch(value):
                raise self.error(name, f"{name} already names something else")
        elif name in setup.tones:
            raise self.error(name, f"{name} already names a tone")
        else:
            setup.instruments[str(name)] = replace(self._instrument(value), name=str(name))

    def _pitch(self, token: Node) -> int:
        if tone := TONE.fullmatch(token):
            return pitch_of(tone)
        if token not in self.setup.tones:
            raise self.error(token, f"{token} is not a note, nor the name of one")
        return self.setup.tones[token]

    def _instrument(self, node: Node) -> Instrument:
        if kind_of(node) == "split":
            zones: dict[int, Instrument] = {}
            for zone in node.children:
                first, last, player = zone.children
                if not (pitches := range(self._pitch(first), self._pitch(last or first) + 1)):
                    raise self.error(zone, "a range goes from its lower note to its higher")
                zones.update(dict.fromkeys(pitches, self._instrument(player)))
            return Instrument("", None, zones=zones)
        if node.type == "NUMBER":
            if not node.isdigit() or not 1 <= int(node) <= 128:
                raise self.error(node, f"an instrument's number is from 1 to 128, not {node}")
            return Instrument("", int(node))
        if node not in self.setup.instruments:
            raise self.error(
                node, f"there is no instrument called {node}", f"there are {', '.join(self.setup.instruments)}"
            )
        return self.setup.instruments[node]
