"""The melody language: one character a command, each relative to the one before."""

from fractions import Fraction
from functools import partial
from pathlib import Path

from musikla_core import LIMITS, Context, Music, Source, Voice, deeper, read_source

from .common import MOST_DOUBLINGS, MOST_STEPS, Interpreter, Node, PendingNote, Piece, grammar_beside, kind_of

_GRAMMAR = grammar_beside(__file__, "mel.lark", {"COUNT": "a number"})
_SYNTAX_HINTS = {
    "[♯♭]": "^ goes up a semitone and _ goes down one; then . plays the note",
    "\u02c6": "type ^ instead",
    "(?<=[a-gA-G])[0-9]": "a letter has no octave: it is the nearest such note, and ^{12} goes up an octave",
    r"\{": "a count can follow only ^ _ < or >",
}
_VOICE = Voice(tempo=120)
_LETTERS = dict(zip("cdefgab", (0, 2, 4, 5, 7, 9, 11), strict=True))
_ABOVE = {"NOTE": (0,), "LETTER": (0,), "CHORD": (0, 4, 7), "REST": (None,)}
#: Seconds: a quarter note that is halved as often as it may be.
_SHORTEST = Fraction(1, 2 ** (MOST_DOUBLINGS + 1))
_STEPS_A_COMMAND = 8


def read(context: Context, file: Path) -> Music:
    melody = _Melody(read_source(file))
    melody.play(melody.parse(_GRAMMAR, _SYNTAX_HINTS).children)
    if melody.tie:
        raise melody.error(melody.tie, "this tie has no note after it")
    if melody.sharp:
        hint = "for a sharp, go up with ^ and play it with a dot; for a comment, put a space before the #"
        context.warn("the # after this note makes a comment of the rest of the line", hint, melody.place(melody.sharp))
    return melody.piece.music()


class _Melody(Interpreter):
    """Runs the commands of a `.mel` file."""

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.piece = Piece(_SHORTEST)
        self.tie: Node = None
        #: The first letter that was probably meant to be sharp.
        self.sharp: Node = None
        self._pitch, self._doublings, self._time = 60, 0, 0
        self._latest: list[PendingNote] = []
        self._macros: dict[str, list[Node]] = {}
        #: The commands that each call runs, as far as is known where its macro is defined.
        self._sizes: dict[str, int] = {}
        self._calls: dict[str, None] = {}

    def play(self, commands: list[Node]) -> None:
        for command in commands:
            self.step(command, _STEPS_A_COMMAND)
            match kind_of(command):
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
        self.step(command, len(body))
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
        if len(self._calls) >= LIMITS.call_depth:
            raise self.error(command, f"macros are nested more than {LIMITS.call_depth:,} deep")
        if (steps := self._sizes[command] * _STEPS_A_COMMAND) > MOST_STEPS:
            self.step(command, steps)  # fail now, without running up to the limit
        before = self._pitch, self._doublings
        self._calls[name] = None
        deeper(len(self._calls), partial(self.play, self._macros[name]))
        del self._calls[name]
        self._pitch, self._doublings = before

    def _sound(self, command: Node) -> None:
        if command.type == "LETTER":
            self._pitch += (_LETTERS[command.lower()] - self._pitch + 5) % 12 - 5  # a tritone goes up
            if self.source.text.startswith("#", command.end_pos):
                self.sharp = self.sharp or command
        if abs(self._doublings) > MOST_DOUBLINGS:
            raise self.error(command, f"this note is far too {'long' if self._doublings > 0 else 'short'}")
        length = 1 << (self._doublings + MOST_DOUBLINGS)
        pitches = [None if above is None else self._pitch + above for above in _ABOVE[command.type]]
        if self.tie:
            if pitches != [pending.pitch for pending in self._latest]:
                raise self.error(self.tie, "a tie joins notes of the same pitch, and these differ")
            for pending in self._latest:
                self.piece.lengthen(pending, length)
        else:
            self._latest = [
                self.piece.add(PendingNote(self._time, length, pitch, _VOICE, self.place(command))) for pitch in pitches
            ]
        self._time += length
        self.tie = None
