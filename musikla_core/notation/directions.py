"""What stands at a moment of a staff and not on a note: clefs, words, chord symbols, hairpins and the pedal."""

from collections.abc import Callable, Collection, Iterable, Sequence
from fractions import Fraction
from typing import Any

from ..music.chord_names import ChordName, degrees_of, split_name
from ..music.events import SUSTAIN, Control, Event, Note, marks_of, start_of
from ..music.pitch import Key
from ..music.signs import ChordSymbol, Clef, Words
from .barring import Barring
from .marks import Lines, each_item
from .model import Notation
from .phrasing import Hairpin
from .staves import wholes
from .transposing import Transposition

#: In General MIDI, keyboards, mallets, guitars and basses come first.
_LAST_BASS = 40
#: By the index of a bar: each offset, and the name of the clef.
ClefChanges = dict[int, list[tuple[Fraction, str]]]


class Directions:
    """Holds those of a whole piece, and puts them on each part's measures."""

    def __init__(self, events: Sequence[Event], barring: Barring, voices: Collection[str]) -> None:
        """`voices` are those that have a part."""
        self._barring, self._voices = barring, voices
        self._words: list[Words] = []
        self._symbols: list[ChordSymbol] = []
        self._pedals: list[Control] = []
        #: Each with the note that comes next in its voice, or in any voice if its own has none.
        self._clefs: list[tuple[Clef, list[Note]]] = []
        waiting: dict[str | None, list[Note]] = {}
        for event in events:
            if isinstance(event, Note):
                for name in (event.voice.name, None) if waiting else ():
                    waiting.pop(name, []).append(event)
            elif isinstance(event, Words):
                self._words.append(event)
            elif isinstance(event, ChordSymbol):
                self._symbols.append(event)
            elif isinstance(event, Control) and event.control == SUSTAIN:
                self._pedals.append(event)
            elif isinstance(event, Clef):
                name = event.voice.name if event.voice.name in voices else None
                self._clefs.append((event, waiting.setdefault(name, [])))

    def clefs(
        self, names: Sequence[str], staves: Sequence[Sequence[Lines]], heard: Callable[[Note], Note]
    ) -> list[ClefChanges]:
        """For each staff. A clef that names no staff is on that of the note after it."""
        changes: list[ClefChanges] = [{} for _ in staves]
        own = [
            (clef, following)
            for clef, following in self._clefs
            if (following[0] if following else clef).voice.name in names
        ]
        if not own:
            return changes
        staff_of = {
            id(tone.note): number
            for number, staff in enumerate(staves)
            for line, at in each_item([staff])
            for tone in line[at].tones
        }
        for clef, following in own:
            # One in a pass that is not printed has no note to tell its staff, and has been seen in the first.
            number = _staff_index(clef, staff_of.get(id(heard(following[0])), len(staves)) if following else 0)
            position = self._barring.position(start_of(clef))
            gap = self._barring.form.gap_at(position)
            at, offset = self._barring.locate(gap[1] if gap else position)
            if number < len(staves):
                changes[number].setdefault(at, []).append((offset, clef.name))
        return changes

    def add_words(self, names: Sequence[str], staves: Sequence[list[Notation.Measure]], is_top: bool) -> None:
        """Those of a voice with no notes go to the top part."""
        for words in self._words:
            is_own = words.voice.name in names or (is_top and words.voice.name not in self._voices)
            if is_own and (place := self._barring.place_of(words)):
                staff = staves[min(_staff_index(words, 0), len(staves) - 1)]
                _add(staff, place[0], "words", (place[1], words.text))

    def wants_chords(self, names: Sequence[str], instrument: int) -> bool:
        """Whether a player's own part has them: if they are in its voice, or it is one that accompanies."""
        return instrument <= _LAST_BASS or any(symbol.voice.name in names for symbol in self._symbols)

    def add_chords(self, staff: list[Notation.Measure], keys: Sequence[Key], transposition: Transposition) -> None:
        for symbol in self._symbols:
            if place := self._barring.place_of(symbol):
                at, offset = place
                _add(staff, at, "chords", _chord(symbol, offset, keys[at], transposition.fifths_in(keys[at])))

    def add_hairpins(self, hairpins: Iterable[Hairpin], staff: list[Notation.Measure]) -> None:
        """One at a time: each stops where the next begins."""
        spans = [(*hairpin.span, hairpin.kind) for hairpin in hairpins]
        for number, (start, end, kind) in enumerate(spans):
            end = min([end, *(following[0] for following in spans[number + 1 : number + 2])])
            if start < end:
                at, offset = self._barring.locate(start)
                _add(staff, at, "hairpins", (offset, kind))
                # One that stops at a bar line is drawn up to it, and not into the next bar.
                at = self._barring.locate(end - 1)[0]
                bar = self._barring.bars[at]
                _add(staff, at, "hairpins", (wholes(min(end, bar.end) - bar.start), "stop"))

    def add_pedals(self, names: Sequence[str], staff: list[Notation.Measure]) -> None:
        """There is one pedal, whether it is in one hand's track or in both."""
        down = False
        for move in max(([pedal for pedal in self._pedals if pedal.voice.name == name] for name in names), key=len):
            position = self._barring.position(start_of(move))
            if (move.value >= 64) != down and (down or not self._barring.form.gap_at(position)):
                down = not down
                at, offset = self._barring.locate(position)
                staff[at] = staff[at]._replace(pedals=[*staff[at].pedals, (offset, down)])
        if down:
            _, offset = self._barring.locate(self._barring.bars[-1].end)
            staff[-1] = staff[-1]._replace(pedals=[*staff[-1].pedals, (offset, False)])


def _add(staff: list[Notation.Measure], at: int, field: str, value: object) -> None:
    """Once, though several voices may ask for it."""
    if value not in (found := getattr(staff[at], field)):
        changes: dict[str, Any] = {field: [*found, value]}
        staff[at] = staff[at]._replace(**changes)


def _staff_index(event: Event, usual: int) -> int:
    number = marks_of(event).get("staff")
    return max(number - 1, 0) if isinstance(number, int) else usual


def change_clefs(staff: Sequence[Lines], clefs: list[str], changes: ClefChanges) -> None:
    """Each replaces the usual clefs from there on. One in mid-bar stands before the next note or rest."""
    current = None
    for at, lines in enumerate(staff):
        shown = clefs[at] = current or clefs[at]
        for offset, current in changes.get(at, ()):
            if not offset:
                shown = clefs[at] = current
                continue
            later = ((item.offset, n, index) for n, line in enumerate(lines) for index, item in enumerate(line))
            found = min(
                (each for each in later if each[0] >= offset and not lines[each[1]][each[2]].hidden), default=None
            )
            if found and current != shown:
                _, number, index = found
                lines[number][index], shown = lines[number][index]._replace(clef=current), current


def _chord(symbol: ChordSymbol, offset: Fraction, key: Key, fifths: int) -> Notation.Harmony:
    if not (name := split_name(symbol.text)):
        return Notation.Harmony(offset, symbol.text)
    if marks_of(symbol).get("transposed"):  # its root is spelt as is usual in the key
        name = _in_key(name, key)
    name = name.moved(fifths) if fifths else name
    root, bass = (str(ChordName(each, "")) if each is not None else "" for each in (name.root, name.bass))
    return Notation.Harmony(offset, str(name), root, name.suffix, bass, degrees_of(name.suffix) or ())


def _in_key(name: ChordName, key: Key) -> ChordName:
    """A root outside the key keeps the spelling that transposing gave it."""
    usual = (name.root - key.sharps + 1) % 12 - 1 + key.sharps
    return name.moved(usual - name.root) if usual - key.sharps <= 5 else name
