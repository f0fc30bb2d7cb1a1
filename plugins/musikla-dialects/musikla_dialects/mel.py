"""The melody language: one character a command, each relative to the one before."""

from fractions import Fraction
from functools import partial
from pathlib import Path

from musikla_core import LIMITS, Music, Source, Voice, deeper, read_source

from .common import Node, Piece, Reading, Sound, grammar_beside

_GRAMMAR = grammar_beside(__file__, "mel.lark", {"COUNT": "a number"})
_VOICE = Voice(tempo=120)
_LETTERS = dict(zip("cdefgab", (0, 2, 4, 5, 7, 9, 11), strict=True))
_ABOVE = {"NOTE": (0,), "LETTER": (0,), "CHORD": (0, 4, 7), "REST": (None,)}
_MOST_DOUBLINGS = 16


def read(file: Path) -> Music:
    source = read_source(file)
    melody = _Melody(source)
    melody.play(_GRAMMAR.parse(source).children)
    if melody.tie:
        raise melody.error(melody.tie, "this tie has no note after it")
    return melody.piece.music()


class _Melody(Reading):
    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.piece = Piece()
        self.tie: Node = None
        self._pitch, self._doublings, self._time = 60, 0, Fraction(0)
        self._latest: list[Sound] = []
        self._macros: dict[str, list[Node]] = {}
        self._sizes: dict[str, int] = {}
        self._calls: dict[str, None] = {}

    def play(self, commands: list[Node]) -> None:
        for command in commands:
            self.step(command)
            match getattr(command, "data", None) or command.type:
                case "change":
                    self._change(command)
                case "macro":
                    self._define(command)
                case "CALL":
                    self._call(command)
                case "TIE" if not self._latest or self.tie:
                    raise self.error(command, "this tie has no note before it")
                case "TIE":
                    self.tie = command
                case _:
                    self._sound(command)

    def _change(self, command: Node) -> None:
        mark, count = command.children[0], int(command.children[1] or 1)
        self._pitch += count * ((mark == "^") - (mark == "_"))
        self._doublings += count * ((mark == "<") - (mark == ">"))

    def _define(self, command: Node) -> None:
        name, *body = command.children
        name = name.rstrip("=").strip()
        if call := next((each for each in body if each == f"\\{name}"), None):
            raise self.error(call, f"the macro {name} calls itself, so it would never end")
        self._macros[name] = body
        self._sizes[f"\\{name}"] = sum(self._sizes.get(each, 1) if isinstance(each, str) else 1 for each in body)

    def _call(self, command: Node) -> None:
        name = command[1:]
        if name not in self._macros:
            hint = (
                f"the macros so far are {', '.join(list(self._macros)[:10])}"
                if self._macros
                else f"define it first: {name}=[...]"
            )
            raise self.error(command, f"there is no macro called {name}", hint)
        if name in self._calls:
            raise self.error(command, f"the macro {name} calls itself, so it would never end")
        if self._sizes[command] > LIMITS.events:
            self.step(command, self._sizes[command])  # refused now, and not when it has gone that far
        before = self._pitch, self._doublings
        self._calls[name] = None
        deeper(len(self._calls), partial(self.play, self._macros[name]))
        del self._calls[name]
        self._pitch, self._doublings = before

    def _sound(self, command: Node) -> None:
        if command.type == "LETTER":
            self._pitch += (_LETTERS[command.lower()] - self._pitch + 5) % 12 - 5  # a tritone goes up
        if abs(self._doublings) > _MOST_DOUBLINGS:
            raise self.error(command, f"this note is far too {'long' if self._doublings > 0 else 'short'}")
        length = Fraction(2) ** (self._doublings - 1)
        pitches = [None if above is None else self._pitch + above for above in _ABOVE[command.type]]
        if self.tie:
            if pitches != [sound.pitch for sound in self._latest]:
                raise self.error(self.tie, "a tie joins notes of the same pitch, and these differ")
            for sound in self._latest:
                sound.length += length
        else:
            self._latest = [
                self.piece.add(Sound(self._time, length, pitch, _VOICE, self.place(command))) for pitch in pitches
            ]
        self._time += length
        self.tie = None
