"""One line as an assignment, with the `L` and the octave that suit it, and its lyrics."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from ..music.events import quoted
from ..notation.model import Notation
from ..notation.timeline import WHOLE
from .lengths import length_code, unit_code
from .nesting import nested
from .players import NamedLine
from .repeats import Folded
from .rows import INDENT, WIDTH, laid_out, wrapped
from .spans import Brackets
from .texts import DRUM_NAMES, verses
from .timing import Timing
from .writing import LineWriter, lengths_of, modifiers_of

_UNITS = [WHOLE // count for count in (4, 8, 16, 2, 32)]


class VariableWriter:
    """Knows the `L` and the velocity that the heading has set."""

    def __init__(self, timing: Timing, unit: int, velocity: int, says_tempo: bool) -> None:
        self._timing, self._unit, self._velocity, self._says_tempo = timing, unit, velocity, says_tempo
        #: The functions that have been called so far.
        self.calls: set[str] = set()

    def variable(self, line: NamedLine, whole: Folded) -> str:
        entries, timing = whole.entries, self._timing
        unit = line.unit or best_unit(lengths_of(entries), self._unit)
        tones = (tone for entry in entries for tone in entry.tones)
        octave = _best_octave([tone for tone in tones if not (tone.drum and tone.note.pitch in DRUM_NAMES)])
        velocity = self._velocity if line.velocity is None else line.velocity
        modifiers = modifiers_of(timing.opening()) | {"V": f"V{velocity}"}
        head = [f"${line.name} ="]
        if line.voice:
            head.append(line.voice.opening)
            modifiers["I"] = f"I{line.voice.instrument}"
        head += [unit_code(unit)] * (unit != self._unit) + [f"O{octave}"] * (octave != 4)
        head += [modifiers["V"]] * (velocity != self._velocity) + [modifiers["T"]] * self._says_tempo
        brackets = Brackets(entries, whole.voltas, whole.walls).all
        for entry in entries:  # a hairpin may have set another
            if entry.tones and entry.velocity is None and not entry.is_grace:
                entry.velocity = line.velocity
        writer = LineWriter(timing, unit, octave, modifiers)
        rows = laid_out(writer.bars(nested(entries, brackets, timing)))
        self.calls |= writer.calls
        opening, body = " ".join(head), "".join(f"\n{INDENT}{row}" for row in rows)
        if lyrics := "".join(map(_lyrics, verses(entries))):
            return f"{opening} ({body}\n){lyrics};"
        if len(rows) == 1 and len(opening + body) <= WIDTH:
            return f"{opening} {rows[0]};"
        return opening + _ended(body)


def _ended(rows: str) -> str:
    """The semicolon goes before the number of the last row."""
    code, sign, number = rows.rpartition("  # ")
    if not (sign and number.isdigit()):
        return f"{rows};"
    return f"{code.rstrip()};{rows[len(code.rstrip()) + 1 :]}"


def _lyrics(words: Sequence[str]) -> str:
    opening = f'{INDENT}::lyrics("'
    rows = wrapped((quoted(word)[1:-1] for word in words), WIDTH - len(opening) - 3)
    return f"\n{opening}" + f"\n{' ' * len(opening)}".join(rows) + '")'


def best_unit(lengths: Counter[Fraction | int], usual: int | None = None) -> int:
    """The `L` that makes the text shortest. A line has one of its own only if that saves much."""

    def cost(unit: int) -> float:
        letters = sum(count * len(length_code(length, unit)) for length, count in lengths.items())
        return letters if usual in (None, unit) else letters + 8 + lengths.total() / 4

    return min([usual or _UNITS[0], *_UNITS], key=cost)


def _best_octave(tones: Sequence[Notation.Tone]) -> int:
    """The one that needs the fewest commas and primes. It has to save a few to be worth saying."""
    counts = Counter(tone.octave for tone in tones)

    def cost(octave: int) -> float:
        marks = sum(count * max(octave - each, each - octave - 1, 0) for each, count in counts.items())
        return marks + (octave != 4) * (2 + len(tones) / 10)

    return min((4, 3, 5, 2, 6, 1), key=cost)
