"""One player's staves, with all that is written on them."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..music.dynamics import DYNAMICS
from ..music.events import Note, Rest, end_of, marks_of, start_of
from ..music.pitch import Key
from ..music.written import marked
from . import graces, layout, marks, phrasing, sharing, spelling, staves, verses
from .as_written import WrittenEvents
from .barring import Barring
from .directions import ClefChanges, Directions, change_clefs
from .marks import Lines
from .model import Notation
from .percussion import drum_lines
from .quantize import PlacedNote, Quantized
from .staves import wholes
from .timeline import TempoMap, bar_at
from .transposing import CONCERT_PITCH, instrument_key, transposition_of


class PartNotes(NamedTuple):
    """One voice, voices that share a staff, or two tracks that are the hands of the player who is named."""

    voices: list[Quantized]
    hands_of: str | None = None

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(part.notes[0].note.voice.name for part in self.voices))


class Surroundings:
    """What the parts of one score have in common."""

    def __init__(
        self,
        written: WrittenEvents,
        tempos: TempoMap,
        barring: Barring,
        keys: Sequence[Key],
        grace_notes: dict[int, list[Note]],
        players: Sequence[PartNotes],
    ) -> None:
        self.written, self.barring, self.keys, self.graces = written, barring, keys, grace_notes
        self.directions = Directions(written.events, barring, {name for each in players for name in each.names})
        #: By voice, where a rest was written with the length of one in a duplet or a quadruplet.
        self.dotted_rests: dict[str, set[int]] = {}
        #: Rests and notes that have the sign.
        self.fermatas = [each for each in written.events if each.has_details and marks_of(each).get("fermata")]
        for rest in written.events:
            if isinstance(rest, Rest) and rest.place:
                start, end = tempos.position(start_of(rest)), tempos.position(end_of(rest))
                if isinstance(start, int) and isinstance(end, int) and wholes(end - start).numerator in (3, 9):
                    self.dotted_rests.setdefault(rest.voice.name, set()).add(start)


class PartEngraver:
    """Shares a player's notes out to staves, fills their bars, and adds the marks."""

    def __init__(self, player: PartNotes, around: Surroundings, transposed: bool) -> None:
        self._player, self._around, self._written = player, around, around.written
        self._bars = around.barring.bars
        self._voice = player.voices[0].notes[0].note.voice
        self._placed = [each for part in player.voices for each in part.notes]
        self._transposition = transposition_of([each.note for each in self._placed]) if transposed else CONCERT_PITCH
        self._keys = [Key() if self._voice.drums else self._transposition.key(key) for key in around.keys]
        #: The staff that each event asks for, by its identity as it sounds.
        self._numbers: dict[int, int] = {}
        self._hairpins: list[phrasing.Hairpin] = []
        if self._written.has_details:
            numbers = sharing.staff_numbers(self._written.events, player.names)
            self._numbers = {id(self._written.heard(event)): number for event, number in numbers}
            self._hairpins = phrasing.find_hairpins([each for each in self._placed if each.note.has_details])
        self._levels = {id(note): level for note, level in phrasing.written_levels(self._hairpins)}

    def _shown(self, note: Note, position: int) -> Note:
        """With the dynamic and the pitch that the player reads."""
        shown = note
        if (level := self._levels.get(id(note))) is not None:
            word = marks.word_for(level)
            shown = marked(shown.replace(velocity=DYNAMICS[word]), dynamic=word)
        if self._transposition != CONCERT_PITCH:
            shown = self._transposition.note(shown, self._around.keys[bar_at(self._around.barring.starts, position)])
        return self._written.in_place_of(note, shown)

    def _all_shown(self, placed: list[PlacedNote]) -> list[PlacedNote]:
        if not self._levels and self._transposition == CONCERT_PITCH:
            return placed
        return [each._replace(note=self._shown(each.note, each.start)) for each in placed]

    def _staff_lines(self) -> list[tuple[list[list[layout.Chord]], str | None]]:
        """The lines of each staff, and the clef that it would rather have."""
        voices, names = self._player.voices, self._player.names
        if self._voice.drums:
            return [(drum_lines(self._all_shown(self._placed), self._bars), None)]
        if self._player.hands_of:
            shares = [(part.notes, part.loose) for part in voices]
        else:
            usual = 1 if len(names) > 1 else None
            numbers = [self._numbers.get(id(self._written.heard(each.note)), usual) for each in self._placed]
            shares = [(notes, voices[0].loose) for notes in sharing.into_staves(self._placed, numbers)]
        homes = ["treble", *["bass"] * (len(shares) - 1)] if len(shares) > 1 else [None]
        return [
            (lines, home)
            for (notes, loose), home in zip(shares, homes, strict=True)
            for lines in layout.in_fours(self._lines(self._all_shown(notes), loose))
        ]

    def _lines(self, notes: list[PlacedNote], loose: bool) -> list[list[layout.Chord]]:
        if self._player.hands_of or not self._written.has_details:
            return layout.into_lines(notes, loose)
        return sharing.into_lines(notes, self._player.names, loose)

    def part(self, has_dynamics: bool, is_first: bool, is_alone: bool) -> Notation.Part:
        voice, names = self._voice, self._player.names
        shared = self._staff_lines()
        rests = () if voice.drums else self._around.dotted_rests.get(voice.name, set())
        filled = [staves.fill(lines, self._bars, self._keys, voice.drums, rests) for lines, _ in shared]
        self._add_ties_into_endings(filled)
        is_shared = len(names) > 1 and not self._player.hands_of
        if not (voice.drums or is_shared):
            marks.mark_instruments(filled, voice.instrument)
        for own in _by_voice(filled, names) if is_shared else [filled]:
            if has_dynamics:
                marks.mark_dynamics(own, voice.drums)
            if self._written.has_details:
                marks.mark_named_dynamics(own)
        if is_shared:
            marks.drop_shared_dynamics(filled)
        if self._written.has_details:
            self._add_marks(filled, is_alone)
        if self._written.has_changes:
            marks.restore_notes(filled, self._written)
        directions = self._around.directions
        asked = directions.clefs(names, filled, self._written.heard)
        clefs = [self._clefs(*each) for each in zip(filled, (home for _, home in shared), asked, strict=True)]
        measures = [
            [Notation.Measure(clef, lines) for clef, lines in zip(own, staff, strict=True)]
            for own, staff in zip(clefs, filled, strict=True)
        ]
        directions.add_words(names, measures, is_first or is_alone)
        directions.add_hairpins(self._hairpins, measures[0])
        if not voice.drums:
            directions.add_pedals(names, measures[-1])
        if is_first or (is_alone and not voice.drums and directions.wants_chords(names, voice.instrument)):
            directions.add_chords(measures[0], self._around.keys, self._transposition)
        if self._transposition != CONCERT_PITCH:
            measures = [
                [bar._replace(key=key) for bar, key in zip(staff, self._keys, strict=True)] for staff in measures
            ]
        sounds = -self._transposition.letters, -self._transposition.semitones
        return Notation.Part(self._name(), voice.name, voice.instrument, voice.drums, measures, sounds)

    def _name(self) -> str:
        if self._player.hands_of:
            return marks.part_name(self._voice.replace(name=self._player.hands_of))
        names = dict.fromkeys(marks.part_name(part.notes[0].note.voice) for part in self._player.voices)
        name = ", ".join(names)
        key = instrument_key(self._transposition)
        return re.sub(r" in [A-G]♭?$|^[A-G][b♭]? ", "", name) + key if key else name

    def _clefs(self, staff: Sequence[Lines], home: str | None, asked: ClefChanges) -> list[str]:
        if self._voice.drums:
            return ["percussion"] * len(staff)
        shift = self._transposition.semitones
        pitches = [[t.note.pitch + shift for line in lines for item in line for t in item.tones] for lines in staff]
        if asked:  # only the notes before the first have a say
            at = min(asked)
            items = (item for line in staff[at] for item in line if item.offset < asked[at][0][0])
            pitches[at:] = [[tone.note.pitch + shift for item in items for tone in item.tones]]
        clefs = spelling.clefs_of_bars(pitches, self._voice.instrument, home)
        clefs += clefs[-1:] * (len(staff) - len(clefs))
        change_clefs(staff, clefs, asked)
        return clefs

    def _add_marks(self, filled: Sequence[Sequence[Lines]], is_alone: bool) -> None:
        marks.mark_articulations(filled)
        marks.mark_swing(filled)
        self._add_graces(filled)
        phrasing.mark_slurs(filled)
        for staff in filled:
            verses.mark_lyrics(staff)
        for event in self._around.fermatas:
            # A player who has only a part has to be told of the others' fermatas.
            is_own = isinstance(event, Rest) and event.voice.name in self._player.names
            if (is_own or is_alone) and (place := self._around.barring.place_of(event)):
                number = self._numbers.get(id(self._written.heard(event))) if is_own and not is_alone else None
                for staff in filled if number is None else filled[number - 1 : number]:
                    _hold_rest(staff[place[0]], place[1])

    def _add_ties_into_endings(self, filled: Sequence[Sequence[Lines]]) -> None:
        for line, at in marks.each_item(filled) if self._around.barring.form.folds else ():
            if any(tone.note.has_details and "tied_over" in marks_of(tone.note) for tone in line[at].tones):
                tones = [t._replace(tied_from=t.tied_from or "tied_over" in marks_of(t.note)) for t in line[at].tones]
                line[at] = line[at]._replace(tones=tones)

    def _add_graces(self, filled: Sequence[Sequence[Lines]]) -> None:
        for staff in filled if self._around.graces else ():
            for bar, key, lines in zip(self._bars, self._keys, staff, strict=True):
                for line, at in marks.struck(lines):
                    mains = map(self._written.heard, marks.struck_notes(line[at]))
                    small = [grace for main in mains for grace in self._around.graces.get(id(main), ())]
                    if small:
                        shown = [self._shown(grace, bar.start) for grace in small]
                        line[at] = line[at]._replace(graces=graces.grace_items(shown, line[at].offset, key))
                if any(item.graces for line in lines for item in line):
                    graces.add_accidentals(lines, key)


def _by_voice(staves: Sequence[Sequence[Lines]], names: Sequence[str]) -> Iterator[list[list[Lines]]]:
    """For each of the voices that share the staves, its own lines."""

    def is_of(line: Sequence[Notation.Item], name: str) -> bool:
        return next((item.tones[0].note.voice.name for item in line if item.tones), None) == name

    for name in names:
        yield [[[line for line in lines if is_of(line, name)] for lines in staff] for staff in staves]


def _hold_rest(lines: Lines, offset: Fraction) -> None:
    for line in lines:
        for at, item in enumerate(line):
            if item.offset <= offset < item.offset + item.length and not (item.tones or item.hidden):
                line[at] = item._replace(fermata=True)
                return
