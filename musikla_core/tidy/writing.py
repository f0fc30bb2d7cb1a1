"""The code of one line: its notes, and the modifiers and calls among them."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from ..music.pitch import FIFTHS, LETTERS, SEMITONES, Key, written
from ..syntax.transcribe import key_code
from .lengths import length_code
from .lines import Entry
from .marking import hold_of, is_stretched, tuplet_ratio
from .nesting import Nest
from .rows import BarCode
from .texts import DRUM_NAMES
from .timing import Signature, Timing, between, split

#: The modifiers in force, by their letters.
Modifiers = dict[str, str]


@lru_cache(maxsize=1024)
def _pitch_code(letter: str, alteration: int, octave: int, key: Key) -> str:
    index = LETTERS.index(letter)
    return written(12 * (octave + 1) + SEMITONES[index] + alteration, FIFTHS[index] + 7 * alteration, key)


def modifiers_of(signature: Signature) -> Modifiers:
    return {"K": key_code(signature.key), "S": "S{}/{}".format(*signature.metre), "T": f"T{signature.tempo}"}


def lengths_of(entries: Sequence[Entry]) -> Counter[Fraction | int]:
    """How often each is written."""
    return Counter(
        entry.step or (end - start) * tuplet_ratio(entry)
        for entry in entries
        for start, end in pairwise([entry.start, *entry.ties, entry.end])
        if start < end
    )


class LineWriter:
    """Writes a line as bars of code, and says each modifier where it changes."""

    def __init__(self, timing: Timing, unit: int, octave: int, modifiers: Modifiers) -> None:
        self._timing, self._unit, self._octave = timing, unit, octave
        self._modifiers = dict(modifiers)
        self._bars: list[BarCode] = []
        self._opening = ""
        self._depth = 0
        self._starts_row = False
        #: Where the latest bar of code begins.
        self._position = -1
        self.calls: set[str] = set()

    def bars(self, row: Sequence[Nest | Entry]) -> list[BarCode]:
        self._row(row)
        return self._bars

    def _row(self, row: Sequence[Nest | Entry]) -> None:
        for node in row:
            if isinstance(node, Entry):
                self._entry(node)
            else:
                self._call(node)

    def _reach(self, position: int) -> None:
        timing = self._timing
        if self._starts_row or (position != self._position and timing.is_bar_line(position)):
            bar = timing.printed[timing.bars[timing.bar_index(position)].at]
            code = BarCode(bar.number, self._depth, starts_row=self._starts_row, is_pickup=bar.is_pickup)
            if self._bars and not self._bars[-1].words:
                code.starts_row |= self._bars.pop().starts_row
            self._bars.append(code)
            self._position, self._starts_row = position, False

    def _say(
        self,
        word: str,
    ) -> None:
        self._bars[-1].words.append(self._opening + word)
        self._opening = ""

    def _wanted(self, entry: Entry) -> Modifiers:
        wanted = modifiers_of(self._timing.signature(entry.start))
        if entry.tones and not entry.is_grace:
            wanted["I"] = f"I{entry.note.instrument}"
        if entry.velocity is not None:
            wanted["V"] = f"V{entry.velocity}"
        return wanted

    def _set(self, entry: Entry) -> None:
        for letter, word in self._wanted(entry).items():
            if self._modifiers.get(letter) != word:
                self._modifiers[letter] = word
                self._say(word)
                self._bars[-1].sets_something = True

    def _signs(self, entry: Entry, with_pedal: bool = True) -> None:
        said = [sign for sign in entry.before if with_pedal or not sign.startswith("sustain")]
        entry.before = [sign for sign in entry.before if sign not in said]
        for sign in said:
            self._say(sign)

    def _call(self, nest: Nest) -> None:
        """Signs go in front of a call, and so do the modifiers that hold all through it."""
        first, *others = nest.entries()
        name, arguments = nest.wrapper
        self.calls.add(name)
        self._reach(first.start)
        self._signs(first, with_pedal=not _opens_with_volta(nest))  # the pedal goes down on every pass
        timing = self._timing
        if not others or timing.signature(first.start) == timing.signature(others[-1].start):
            self._set(first)
        outside = self._modifiers
        if name == "volta":
            self._volta(nest, outside)
        else:
            self._opening += f"{name}("
            for number, argument in enumerate(nest.arguments, 1):
                self._modifiers = dict(outside)
                self._row(argument)
                self._close(";" if number < len(nest.arguments) else f"; {arguments})" if arguments else ")")
        self._modifiers = outside

    def _close(self, code: str) -> None:
        self._bars[-1].words[-1] += code

    def _own_row(self, word: str) -> None:
        self._bars.append(BarCode(self._bars[-1].number, self._depth, [word], starts_row=True, is_bare=True))
        self._starts_row = True

    def _volta(self, nest: Nest, outside: Modifiers) -> None:
        """The body and each ending have rows of their own."""
        self._say("volta(")
        self._bars[-1].starts_row = self._bars[-1].is_bare = True
        self._depth += 1
        for number, argument in enumerate(nest.arguments, 1):
            self._modifiers, self._starts_row = dict(outside), True
            self._row(argument)
            if not argument:
                self._own_row("none")
            if number < len(nest.arguments) or nest.wrapper.arguments:
                self._bars[-1].separator = ";"
        if nest.wrapper.arguments:
            self._own_row(nest.wrapper.arguments)
        self._depth -= 1
        self._own_row(")")

    def _entry(self, entry: Entry) -> None:
        self._reach(entry.start)
        self._signs(entry)
        self._set(entry)
        if entry.text:
            step = "" if entry.step == self._unit else f", {Fraction(entry.step, self._unit)}"
            self._say(entry.text.replace("{}", step))
        elif is_stretched(entry, self._timing):
            self._opening += "stretch("
            self._sound(entry)
            self._close(";")
            for word in self._ruler(entry):
                self._say(word)
            self._close(")")
        else:
            self._sound(entry)
        for sign in entry.after:
            self._say(sign)

    def _sound(self, entry: Entry) -> None:
        ratio = tuplet_ratio(entry)
        if entry.tones and all(tone.drum and tone.note.pitch in DRUM_NAMES for tone in entry.tones):
            length = Fraction((entry.end - entry.start) * ratio or self._unit, self._unit)
            hits = [f'drum("{DRUM_NAMES[tone.note.pitch]}"{f", {length}" * (length != 1)})' for tone in entry.tones]
            self._say(f"({' | '.join(hits)})" if hits[1:] else hits[0])
            return
        key = self._timing.signature(entry.start).key
        pitches = "".join(_pitch_code(t.letter, t.alteration, t.octave + 4 - self._octave, key) for t in entry.tones)
        if len(entry.tones) > 1:
            pitches = f"[{re.sub('(?<=[A-Ga-g])b', ' b', pitches)}]"  # or it would look like a flat
        for start, end in pairwise([entry.start, *entry.ties, entry.end]):
            word = (pitches or "r") + length_code((end - start) * ratio or self._unit, self._unit)
            word += "~" * (end < entry.end)
            if start == entry.start or self._timing.is_bar_line(start):
                self._reach(start)
                self._say(word)
            else:
                self._close(word)

    def _ruler(self, entry: Entry) -> Iterator[str]:
        """Rests that take as long as a note does, through its changes of tempo and its part of a fermata."""
        timing = self._timing
        is_held_whole = hold_of(entry.start, entry.end, timing) is not None
        opening = timing.signature(entry.start)
        tempo = opening.tempo
        for start, end in split(entry.start, entry.end, between(timing.cuts, entry.start, entry.end)):
            signature = timing.signature(start)
            if tempo != (tempo := signature.tempo * signature.beat / opening.beat):
                yield f"T{tempo}"
            rest, times = "r" + length_code(end - start, self._unit), hold_of(start, end, timing)
            yield rest if is_held_whole or times == 1 else f"fermata({rest}{f'; {times}' * (times != 2)})"


def _opens_with_volta(node: Nest | Entry) -> bool:
    return isinstance(node, Nest) and (node.wrapper.name == "volta" or _opens_with_volta(node.arguments[0][0]))
