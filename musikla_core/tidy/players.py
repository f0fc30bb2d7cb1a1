"""One part of the score as variables, and the way in which they are joined."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from ..music.events import marks_of
from ..music.spans import HAIRPINS
from ..notation import layout
from ..notation.marks import part_name
from ..notation.model import Notation
from ..notation.quantize import PlacedNote
from . import signs
from .lines import Melody, melodies
from .marking import MARK, Loudness
from .names import Naming, VoiceCode
from .texts import DRUM_NAMES
from .timing import Timing


@dataclass(eq=False)
class NamedLine:
    """A line that becomes a variable."""

    melody: Melody
    #: The name that it would like, and then the one that it has.
    name: str
    voice: VoiceCode | None = None
    #: It keeps its closing rests.
    is_main: bool = False
    loudness: Loudness | None = None
    velocity: int | None = None
    #: The `L` that it has to have.
    unit: int = 0
    #: The staff that its signs are for, from 1, if they have to say so.
    staff: int | None = None

    @property
    def code(self) -> str:
        return f"score\\mark_all(${self.name}; staff = {self.staff})" if self.staff else f"${self.name}"


class Performer:
    """The lines of one part."""

    def __init__(self, part: Notation.Part, timing: Timing, naming: Naming) -> None:
        self.part, self.loudness = part, Loudness(part, timing)
        staves = [melodies(staff, timing, part.drums) for staff in part.staves]
        firsts = {each.entries[0].note.voice.name: each.entries[0].note.voice for staff in staves for each in staff}
        names = {name: part_name(voice) for name, voice in firsts.items()}
        printed = set(names.values())
        if len(printed) > 1 and all(name in part.name for name in printed) and ", " in part.name:
            voices = {name: naming.voice(names[name], voice) for name, voice in firsts.items()}
        else:  # the two hands of a MIDI file are one voice here
            voice = next(iter(firsts.values())).replace(instrument=part.instrument)
            voices = dict.fromkeys(firsts, naming.voice(part.name, voice))
        self.voices = list(dict.fromkeys(voices.values()))
        self.staves = [list(self._named(staff, at, voices)) for at, staff in enumerate(staves)]
        self.extras = list(self._add_signs(timing))

    def _named(self, staff: Sequence[Melody], number: int, voices: dict[str, VoiceCode]) -> Iterator[NamedLine]:
        if self.part.drums:
            staff = sorted(staff, key=lambda melody: melody.entries[0].note.pitch)
        for at, melody in enumerate(staff):
            note = melody.entries[0].note
            voice = voices[note.voice.name]
            name = voice.stem
            if self.part.drums and len(staff) > 1:
                name = DRUM_NAMES.get(note.pitch, f"drum_{note.pitch}")
            elif len(self.part.staves) > 1 and len(self.voices) == 1:
                hand = ("right", "left")[number] if len(self.part.staves) == 2 else f"staff_{number + 1}"
                name = hand if voice.stem == "piano" else f"{voice.stem}_{hand}"
            yield NamedLine(melody, name, voice, is_main=not at)

    def _add_signs(self, timing: Timing) -> Iterator[NamedLine]:
        """What has no place between the notes gets a line of rests."""
        for number, (staff, lines) in enumerate(zip(self.part.staves, self.staves, strict=True)):
            own, spare, pedal = [line.melody for line in lines], Melody(), Melody()
            signs.add_clefs(self.part, number, own, spare, timing)
            signs.add_words(staff, () if number else own, spare, timing)  # within staff(), they would go to the top
            if spare.signs or spare.closing_signs:
                name = f"{lines[0].name if lines else 'staff'}_signs"
                yield NamedLine(spare, name, self.voices[0], staff=number + 1 if len(self.staves) > 1 else None)
            if signs.add_pedals(staff, own, pedal, timing):
                yield NamedLine(pedal, "pedal", self.voices[0])

    @property
    def lines(self) -> list[NamedLine]:
        return [line for staff in self.staves for line in staff]

    def has_hairpins(self) -> bool:
        return any(kind in entry.marks() for line in self.lines for entry in line.melody.entries for kind in HAIRPINS)

    def code(self) -> list[str]:
        """Its parallel parts."""
        return [
            *(each for staff in self.staves if staff for each in self._staff_code(staff)),
            *(line.code for line in self.extras),
        ]

    def _staff_code(self, lines: Sequence[NamedLine]) -> list[str]:
        codes = [line.code for line in lines]
        is_as_printed = len({line.melody.number for line in lines}) == len(lines)
        asked = [self._asked_line(line) for line in lines]
        is_free = len(self.staves) == 1 and (len(lines) == 1 or (not is_as_printed and len(set(asked)) == 1))
        if self.part.drums or (is_free and not _would_part(lines)):
            return codes
        if not is_as_printed:  # the score has tied some notes into chords, and will do that again
            ordered = sorted(zip(asked, codes, strict=True), key=lambda each: each[0])
            groups = [[code for _, code in group] for _, group in groupby(ordered, key=lambda each: each[0])]
            codes = [
                group[0] if len(group) == 1 else f"{MARK}({' | '.join(group)}; line = {number})"
                for number, group in enumerate(groups, 1)
            ]
        return [f"staff({' | '.join(codes)})"]

    def _asked_line(self, line: NamedLine) -> int:
        first = next(entry for entry in line.melody.entries if entry.tones)
        number = marks_of(first.note).get("line")
        return number if isinstance(number, int) else 1 + self.voices.index(line.voice or self.voices[0])


def _would_part(lines: Sequence[NamedLine]) -> bool:
    """Whether a score would share these notes between two staves, if it were not told otherwise."""
    entries = [entry for line in lines for entry in line.melody.entries if not entry.is_grace]
    notes = [PlacedNote(entry.start, entry.end, tone.note) for entry in entries for tone in entry.tones]
    return len(layout.into_staves(notes)) > 1
