"""One line of one staff, bar by bar."""

from collections import Counter, deque
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from statistics import median_low

from musikla_core import Key, Score

from ..phrasing import PLAIN
from ..pitches import key_name, note_text, sign_of
from ..text import printed_only
from .barlines import closing, opening
from .details import written_velocity
from .heads import Accidentals, drum_positions
from .lengths import length_text, rests
from .phrasings import phrasings
from .tempos import Tempos

#: The first notes of a voice give it its loudness.
_OPENING_NOTES = 8
_PEDAL = {True: "!ped!", False: "!ped-up!"}


class VoiceWriter:
    """Writes one line of one staff as an ABC voice."""

    def __init__(
        self,
        score: Score,
        part: Score.Part,
        staff: int,
        line: int,
        number: int,
        swing_words: Sequence[tuple[int, Fraction, str]],
    ) -> None:
        self.part, self.staff, self.line, self.number = part, staff, line, number
        self._bars, self._measures = score.bars, part.staves[staff]
        self._lines = [
            measure.lines[line] if line < len(measure.lines) else [_nothing(bar)]
            for bar, measure in zip(score.bars, self._measures, strict=True)
        ]
        self.clefs = [measure.clef.replace("percussion", "perc") for measure in self._measures]
        if len(set(self.clefs)) > 1:  # abc2midi never leaves the octave of a clef with an 8
            self.clefs = [clef.removesuffix("-8") for clef in self.clefs]
        self._octaves = int(self.clefs[0].endswith("-8"))
        if self.clefs[0] == "bass-8":  # abc2midi takes no notice of the 8 under this clef
            self.clefs = ["bass transpose=-12"] * len(self.clefs)
        self.tones = [tone for items in self._lines for item in items for tone in item.tones]
        self._drums = drum_positions(
            tone for measure in self._measures for items in measure.lines for item in items for tone in item.tones
        )
        self._instrument = part.instrument
        self._phrasings = phrasings(score.bars, self._lines)
        self._phrasing = self._opening_phrasing = next(iter(self._phrasings.values()), PLAIN)
        self._swing_words = deque(swing_words)

    def directives(self) -> Iterator[str]:
        if self.part.instrument != 1 or not self.part.drums:
            yield f"%%MIDI program {self.part.instrument - 1}"
        # Left alone, abc2midi accents the beats and spreads the chords.
        velocity = median_low([written_velocity(tone.note) for tone in self.tones[:_OPENING_NOTES]] or [0])
        yield f"%%MIDI beat {velocity} {velocity} {velocity} 1"
        if any(len(item.tones) > 1 for items in self._lines for item in items):
            yield "%%MIDI chordattack 0"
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
        if not at:
            return ""
        bar, before = self._bars[at], self._bars[at - 1]
        words = [key_name(bar.key)] if bar.key != before.key and not self.part.drums else []
        words += [f"clef={self.clefs[at]}"] if self.clefs[at] != self.clefs[at - 1] and not self.line else []
        metre = f"[M:{bar.metre[0]}/{bar.metre[1]}]" * (bar.metre != before.metre)
        return (f"[K:{' '.join(words)}]" if words else "") + metre

    def _bar(self, at: int, tempos: Tempos | None) -> str:
        items, is_whole = self._lines[at], self._bars[at].length == Fraction(*self._bars[at].metre)
        accidentals = Accidentals(Key() if self.part.drums else self._bars[at].key)
        pedals = [] if self.line else list(self._measures[at].pedals)
        text = ""
        for number, item in enumerate(items):
            fields, words = tempos.marks(at, item) if tempos else ("", "")
            signs = f"!{item.dynamic}!" if item.dynamic else ""
            # In mid-note the pedal goes down sooner and comes up later, so that it still holds what it held.
            end = item.offset + item.length
            while pedals and (pedals[0][0] <= item.offset or any(down and offset < end for offset, down in pedals)):
                signs += _PEDAL[pedals.pop(0)[1]]
            while self._swing_words and self._swing_words[0][:2] < (at, end):
                words += printed_only(self._swing_words.popleft()[2])
            fields += self._new_instrument(item) + self._new_phrasing(at, item)
            text += fields + _tuplet(items, number) + words + signs + "." * ("staccato" in item.articulations)
            text += self._item(item, accidentals, is_whole) + " " * (item.beam in (None, "end"))
        return text.rstrip() + "".join(_PEDAL[down] for _, down in pedals)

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

    def _item(self, item: Score.Item, accidentals: Accidentals, in_whole_bar: bool) -> str:
        rest = "x" if item.hidden else "z"
        if item.fills_bar and not in_whole_bar:
            return rests(rest, item.length)
        length = length_text(item.length if item.fills_bar else item.value * (2 - Fraction(1, 2**item.dots)))
        if not item.tones:
            return rest + length
        heads = []
        # Without its sign, a note may have the pitch of its neighbour, and abc2midi then mixes up their ties.
        is_cluster = any(two.note.pitch - one.note.pitch <= 2 for one, two in pairwise(item.tones))
        is_carried = not item.offset and not is_cluster and all(tone.tied_from for tone in item.tones)
        lines = Counter((tone.letter, tone.octave) for tone in item.tones) if len(item.tones) > 1 else {}
        for tone in item.tones:
            position = self._drums.get(tone.note.pitch) or (
                tone.letter,
                tone.exact_alteration,
                tone.octave + self._octaves,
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


def _nothing(bar: Score.Bar) -> Score.Item:
    return Score.Item(Fraction(0), bar.length, Fraction(1), fills_bar=True, hidden=True)


def _tuplet(items: Sequence[Score.Item], at: int) -> str:
    tuplet = items[at].tuplet
    if not (tuplet and tuplet.starts):
        return ""
    size = next(size for size, item in enumerate(items[at:], 1) if item.tuplet and item.tuplet.ends)
    numbers = tuplet.notes, tuplet.in_time_of, size
    return "(3" if numbers == (3, 2, 3) else "({}:{}:{}".format(*numbers)
