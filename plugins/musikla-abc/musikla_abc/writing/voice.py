"""One line of one staff, bar by bar."""

from collections import Counter, deque
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from statistics import median_low

from musikla_core import Key, Score

from ..phrasing import PLAIN
from ..pitches import key_name, note_text, sign_of
from ..text import printed_only, with_meaning
from .background import Background
from .barlines import closing, opening
from .chords import Chords
from .clefs import Clefs
from .decorations import Decorations, Dynamics
from .details import written_velocity
from .heads import Accidentals, drum_positions
from .lengths import length_text, rests
from .lines import StaffLine
from .lyrics import Verses
from .phrasings import phrasings
from .spans import slur_signs
from .tempos import Tempos

#: The first notes of a voice give it its loudness.
_OPENING_NOTES = 8
_PEDAL = {True: "!ped!", False: "!ped-up!"}


class VoiceWriter:
    """Writes one line of one staff as an ABC voice."""

    def __init__(
        self, score: Score, source: StaffLine, number: int, background: Background, decorations: Decorations
    ) -> None:
        self._decorations = decorations
        self.part, self.staff, self.line, self.name = source.part, source.staff, source.line, source.name
        self.number, self.lines = number, source.items
        self._bars, self._measures = score.bars, self.part.staves[self.staff]
        self.clefs, self.verses = Clefs(self._measures, self.line), Verses(self.lines)
        self.tones = [tone for items in self.lines for item in items for e in (*item.graces, item) for tone in e.tones]
        self._drums = drum_positions(
            tone
            for measure in self._measures
            for items in measure.lines
            for item in items
            for each in (*item.graces, item)
            for tone in each.tones
        )
        self.instrument = self.tones[0].note.instrument if self.tones else self.part.instrument
        self._instrument: int | None = self.instrument
        self._has_one_instrument = all(tone.note.instrument == self.instrument for tone in self.tones)
        self._phrasings = phrasings(score.bars, self.lines, self.part.voice, background)
        self._phrasing = self._opening_phrasing = next(iter(self._phrasings.values()), PLAIN)
        self._velocity = median_low([written_velocity(tone.note) for tone in self.tones[:_OPENING_NOTES]] or [0])
        self._dynamics = Dynamics(self._velocity)
        self._swing_words = deque(source.swing_words)
        self._chords = Chords(self._measures) if source.has_words else None
        self._slurs, self._hairpins = slur_signs(self.lines), source.hairpins

    def directives(self) -> Iterator[str]:
        if self._chords:
            yield from self._chords.directives()
        if not self.tones:
            return
        if self.instrument != 1 or not self.part.drums:
            yield f"%%MIDI program {self.instrument - 1}"
        # Left alone, abc2midi accents the beats and spreads the chords.
        velocity = self._velocity
        yield f"%%MIDI beat {velocity} {velocity} {velocity} 1"
        if any(len(item.tones) > 1 for items in self.lines for item in items):
            yield "%%MIDI chordattack 0"
        if any(len(item.graces) >= 32 * item.length for items in self.lines for item in items if item.graces):
            yield "%%MIDI grace 1/2"  # or abc2midi drops those that their note has no time for
        for drum in sorted({tone.note.pitch for tone in self.tones if tone.drum}):
            letter, alteration, octave = self._drums[drum]
            yield f"%%MIDI drummap {sign_of(alteration) * bool(alteration)}{note_text(letter, octave)} {drum}"
        if directive := self._opening_phrasing.text(PLAIN):
            yield f"%%{directive}"

    def bars(self, tempos: Tempos | None) -> list[str]:
        """The top voice is given the tempos."""
        bars = self._bars
        return [
            f"{opening(bars, at)}{self._changes(at)}{self._bar(at, tempos)} {closing(bars, at)}".rstrip()
            for at in range(len(bars))
        ]

    def _changes(self, at: int) -> str:
        bar, before = self._bars[at], self._bars[max(at - 1, 0)]
        if (bar.starts_repeat or bar.ending != before.ending) and not self._has_one_instrument:
            self._instrument = None  # abc2midi comes here from another bar too
        words = [key_name(bar.key)] if bar.key != before.key and not self.part.drums else []
        words += filter(None, [self.clefs.setting(at, Fraction(0))])
        metre = f"[M:{bar.metre[0]}/{bar.metre[1]}]" * (bar.metre != before.metre)
        return (f"[K:{' '.join(words)}]" if words else "") + metre

    def _bar(self, at: int, tempos: Tempos | None) -> str:
        items, whole_bar = self.lines[at], Fraction(*self._bars[at].metre)
        accidentals = Accidentals(Key() if self.part.drums else self._bars[at].key)
        pedals = [] if self.line else list(self._measures[at].pedals)
        text = ""
        for number, item in enumerate(items):
            fields, words = tempos.marks(at, item) if tempos else ("", "")
            loudness, dynamic = self._dynamics.texts(item)
            fields, signs = fields + loudness, self._hairpins.get(id(item), "") + dynamic
            if self.clefs.is_due(at, item) and (clef := self.clefs.setting(at, item.offset)):
                fields += f"[K:{clef}]"
                accidentals.doubt()
            # In mid-note the pedal goes down sooner and comes up later, so that it still holds what it held.
            end = item.offset + item.length
            while pedals and (pedals[0][0] <= item.offset or any(down and offset < end for offset, down in pedals)):
                signs += _PEDAL[pedals.pop(0)[1]]
            while self._swing_words and self._swing_words[0][:2] < (at, end):
                words += printed_only(self._swing_words.popleft()[2])
            fields += self._new_instrument(item) + self._new_phrasing(at, item)
            text += fields + _tuplet(items, number) + words + self._words(at, item) + signs
            if item.graces:
                graces = "".join(self._slurred(grace, self._heads(grace, accidentals)) for grace in item.graces)
                text += f"{{{'/' * item.graces[0].is_slashed}{graces}}}"
            text += self._slurred(item, self._decorations.text(item) + self._item(item, accidentals, whole_bar))
            text += " " * (item.beam in (None, "end"))
        return text.rstrip() + "".join(_PEDAL[down] for _, down in pedals)

    def _words(self, at: int, item: Score.Item) -> str:
        """The staff's chord symbols and directions, if this line has them."""
        measure = self._measures[at]
        if not (self._chords and (measure.chords or measure.words)):
            return ""
        end = item.offset + item.length

        def is_here(offset: Fraction) -> bool:
            return item.offset <= offset < end or offset == end == self._bars[at].length

        chords = [self._chords.text(chord) for chord in measure.chords if is_here(chord.offset)]
        return "".join(
            chords + [with_meaning("words", text) for offset, text in measure.words if text and is_here(offset)]
        )

    def _slurred(self, item: Score.Item, text: str) -> str:
        starts, stops = self._slurs.get(id(item), (0, 0))
        return "(" * starts + text + ")" * stops

    def _new_instrument(self, item: Score.Item) -> str:
        struck = next((tone.note for tone in item.tones if not tone.tied_from), None)
        if not struck or struck.instrument == self._instrument:
            return ""
        self._instrument = struck.instrument
        return f"[I:MIDI=program {self._instrument - 1}]"

    def _new_phrasing(self, at: int, item: Score.Item) -> str:
        if not self._phrasings:
            return ""
        before, self._phrasing = self._phrasing, self._phrasings.get((at, item.offset), self._phrasing)
        return f"[r:{directive}]" if (directive := self._phrasing.text(before)) else ""

    def _item(self, item: Score.Item, accidentals: Accidentals, whole_bar: Fraction) -> str:
        rest = "x" if item.hidden else "z"
        if item.fills_bar and item.length != whole_bar:
            return rests(rest, item.length)
        length = length_text(item.length if item.fills_bar else item.value * (2 - Fraction(1, 2**item.dots)))
        if not item.tones:
            return rest + length
        return self._heads(item, accidentals, length)

    def _heads(self, item: Score.Item, accidentals: Accidentals, length: str = "") -> str:
        heads = []
        # Without its sign, a note may have the pitch of its neighbour, and abc2midi then mixes up their ties.
        is_cluster = any(two.note.pitch - one.note.pitch <= 2 for one, two in pairwise(item.tones))
        is_carried = not item.offset and not is_cluster and all(tone.tied_from for tone in item.tones)
        lines = Counter((tone.letter, tone.octave) for tone in item.tones) if len(item.tones) > 1 else {}
        for tone in item.tones:
            position = self._drums.get(tone.note.pitch) or (
                tone.letter,
                tone.exact_alteration,
                tone.octave + self.clefs.octaves,
            )
            if tone.drum:
                heads.append(accidentals.write(position, bool(position[1]), False))
            elif lines.get((tone.letter, tone.octave), 1) > 1:  # F and F sharp together both need their signs
                heads.append(accidentals.write(position, True, False))
            else:
                heads.append(
                    accidentals.write(position, tone.shows_accidental, is_carried and not tone.shows_accidental)
                )
        if all(tone.tied_to for tone in item.tones):
            return (heads[0] if len(heads) == 1 else f"[{''.join(heads)}]") + length + "-"
        heads = [head + "-" * tone.tied_to for head, tone in zip(heads, item.tones, strict=True)]
        return (heads[0] if len(heads) == 1 else f"[{''.join(heads)}]") + length


def _tuplet(items: Sequence[Score.Item], at: int) -> str:
    tuplet = items[at].tuplet
    if not (tuplet and tuplet.starts):
        return ""
    size = next(size for size, item in enumerate(items[at:], 1) if item.tuplet and item.tuplet.ends)
    numbers = tuplet.notes, tuplet.in_time_of, size
    return "(3" if numbers == (3, 2, 3) else "({}:{}:{}".format(*numbers)
