"""Notes, chords and rests."""

from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element

from musikla_core import Score

from ..items import items_of
from ..markup import add
from ..standard import FORTE, NOTE_VALUES
from .lyrics import LyricWriter
from .notations import add_notations

#: A score has nothing longer than a breve.
TYPES = {value: name for name, value in NOTE_VALUES.items() if value <= 2}
_ACCIDENTALS = {
    -2: "flat-flat", -1.5: "three-quarters-flat", -1: "flat", -0.5: "quarter-flat", 0: "natural",
    0.5: "quarter-sharp", 1: "sharp", 1.5: "three-quarters-sharp", 2: "double-sharp",
}  # fmt: skip


def instrument_id(part: int, sound: int) -> str:
    return f"P{part + 1}-I{sound}"


def sounds_of(part: Score.Part) -> list[int]:
    """Its drums, or its instruments."""
    notes = [tone.note for item in items_of(part) for each in (*item.graces, item) for tone in each.tones]
    if part.drums:
        return sorted({note.pitch for note in notes})
    return list(dict.fromkeys([part.instrument, *(note.instrument for note in notes)]))


def beams(line: Sequence[Score.Item]) -> Iterator[list[str]]:
    """For each item, what each of its beams does there, from the outer one in."""
    counts = [item.value.denominator.bit_length() - 3 if item.beam else 0 for item in line]
    for at, item in enumerate(line):
        before = counts[at - 1] if item.beam in ("continue", "end") else 0
        after = counts[at + 1] if item.beam in ("begin", "continue") else 0
        # A beam with no neighbour points to the note with which it makes up a longer value.
        leads = item.beam == "begin" or (item.beam == "continue" and item.offset % (2 * item.length or 1) == 0)
        hook = "forward hook" if leads else "backward hook"
        yield [
            ("continue" if level < after else "end") if level < before else "begin" if level < after else hook
            for level in range(counts[at])
        ]


class NoteWriter:
    """Writes the `<note>` elements of one part."""

    def __init__(
        self, part: Score.Part, number: int, whole: int, heads: list[Score.Tone] | None, engraved: bool
    ) -> None:
        self._number, self._whole, self._heads = number, whole, heads
        self._lyrics = LyricWriter(part, engraved)
        self._names_sounds = part.drums or len(sounds_of(part)) > 1

    def write(self, measure: Element, item: Score.Item, levels: Sequence[str], staff: int, voice: int) -> None:
        tones: Sequence[Score.Tone | None] = item.tones or [None]
        for at, tone in enumerate(tones):
            # The schema fixes the order of a note's children.
            note = add(measure, "note", print_object="no" if item.hidden else None)
            if not item.length:
                add(note, "grace", slash="yes" if item.is_slashed else None)
            if at:
                add(note, "chord")
            if tone:
                self._sound(note, tone)
            else:
                add(note, "rest", measure="yes" if item.fills_bar else None)
            if item.length:
                add(note, "duration", int(item.length * self._whole))
            ties = ["stop"] * tone.tied_from + ["start"] * tone.tied_to if tone else []
            for tie in ties:
                add(note, "tie", type=tie)
            if tone and self._names_sounds:
                sound = tone.note.pitch if tone.drum else tone.note.instrument
                add(note, "instrument", id=instrument_id(self._number, sound))
            add(note, "voice", voice)
            _look(note, item, tone)
            add(note, "staff", staff + 1)
            for level, beam in enumerate(() if at else levels, 1):
                add(note, "beam", beam, number=level)
            add_notations(note, ties, item, is_first=not at)
            if item.lyrics and not at:
                self._lyrics.write(note, item)

    def _sound(self, note: Element, tone: Score.Tone) -> None:
        note.set("dynamics", f"{tone.note.velocity * 100 / FORTE:.2f}")
        if self._heads is not None:
            note.set("id", f"n{len(self._heads)}")
            self._heads.append(tone)
        if tone.drum:
            place = add(note, "unpitched")
            add(place, "display-step", tone.drum[0])
            add(place, "display-octave", tone.drum[1])
            return
        pitch = add(note, "pitch")
        add(pitch, "step", tone.letter)
        if tone.exact_alteration:
            add(pitch, "alter", tone.exact_alteration)
        add(pitch, "octave", tone.octave)


def _look(note: Element, item: Score.Item, tone: Score.Tone | None) -> None:
    if not item.fills_bar:
        add(note, "type", TYPES[item.value])
    for _ in range(item.dots):
        add(note, "dot")
    if tone and tone.shows_accidental:
        add(note, "accidental", _ACCIDENTALS[tone.exact_alteration])
    if item.tuplet:
        ratio = add(note, "time-modification")
        add(ratio, "actual-notes", item.tuplet.notes)
        add(ratio, "normal-notes", item.tuplet.in_time_of)
    if item.stem and item.value < 1:
        add(note, "stem", item.stem)
    if tone and tone.drum and tone.drum[2] != "normal":
        add(note, "notehead", tone.drum[2])
