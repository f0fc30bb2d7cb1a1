"""The way from events to a score."""

from collections.abc import Sequence
from fractions import Fraction

from ..music.errors import TooLongError
from ..music.events import SUSTAIN, Control, Event, Marker, Rest, Title, details_of, end_of, start_of
from ..music.pitch import Key
from ..music.ticks import Exact, Number, from_seconds
from ..music.voice import Voice
from ..music.written import as_written, cut_at
from . import layout, marks, quantize, spelling, staves
from .hands import find_hands
from .microtones import on_quarter_tones
from .model import Notation
from .percussion import drum_lines
from .quantize import Quantized, writable
from .staves import wholes
from .tempos import TempoMark, tempo_marks
from .timeline import (
    BarSpan,
    TempoMap,
    bar_at,
    changes,
    cut_bars,
    find_pickup,
    full_length,
    metre_of,
    on_grid,
    tempo_of,
)


def notate(events: Sequence[Event], duration: Number) -> Notation:
    try:
        return _Engraver(events, from_seconds(duration)).score()
    except TooLongError as error:
        error.place = events[-1].place if events else None
        raise


class _Engraver:
    """Takes one piece through each step: tempos, parts, rhythm, bars, keys and marks."""

    def __init__(self, events: Sequence[Event], end: Exact) -> None:
        #: By the identity of each event that is written otherwise than it sounds, the event as it sounds.
        self._heard: dict[int, Event] = {}
        self._events = events = self._as_written(events, end) if any(map(details_of, events)) else events
        self._tempos = TempoMap(changes(events, tempo_of))
        self._metres = [
            (on_grid(self._tempos.position(time), 16), metre_of(voice)) for time, voice in changes(events, metre_of)
        ]
        triplets = all(lower <= 4 for _, (_, lower) in self._metres)
        parts = layout.into_parts(events)
        self._hands = find_hands(parts)
        self._quantized = [quantize.quantize(part, self._tempos, triplets) for part in parts]
        self._parts = [part.notes for part in self._quantized]
        self._played = [part.played for part in self._quantized]
        self._end = self._tempos.position(end)
        self._rests = self._dotted_rests()
        self._bars = self._cut_bars(self._end)
        self._starts = [bar.start for bar in self._bars]
        pitched = [part for part in self._parts if not part[0].note.voice.drums]
        self._keys = spelling.keys_of_bars(pitched, self._starts)

    def _as_written(self, events: Sequence[Event], end: Exact) -> list[Event]:
        written = []
        for event in events:
            if shown := as_written(cut_at(event, max(end, end_of(event))) if end else event):
                shown = on_quarter_tones(shown)
                self._heard[id(shown)] = event
                written.append(shown)
        return sorted(written, key=start_of)

    def _dotted_rests(self) -> dict[str, set[int]]:
        """By voice, where a rest was written with the length of one in a duplet or a quadruplet."""
        found: dict[str, set[int]] = {}
        for rest in self._events:
            if isinstance(rest, Rest) and rest.place:
                start, end = self._tempos.position(start_of(rest)), self._tempos.position(end_of(rest))
                if isinstance(start, int) and isinstance(end, int) and wholes(end - start).numerator in (3, 9):
                    found.setdefault(rest.voice.name, set()).add(start)
        return found

    def _cut_bars(self, end: Exact) -> list[BarSpan]:
        spans = sorted((each.start, each.end) for part in self._parts for each in part)
        last = max((stop for _, stop in spans), default=0)
        metre = self._metres[0][1]
        if spans and all(self._played):
            # A take has silence at both ends, while the player gets ready and reaches for Ctrl-C.
            first = spans[0][0] // full_length(metre) * full_length(metre) if len(self._metres) == 1 else 0
            return cut_bars(self._metres, first, last, 0)
        until = self._metres[1][0] if len(self._metres) > 1 else last
        pickup = find_pickup([span for span in spans if span[1] <= until], metre)
        return cut_bars(self._metres, 0, max(last, on_grid(end, 8)), pickup)

    def _locate(self, time: Exact) -> tuple[int, Fraction]:
        """The bar and the offset of a mark."""
        position = self._tempos.position(time)
        place = None if any(self._played) else writable(position)
        place = on_grid(position, 2) if place is None else place
        at = bar_at(self._starts, place)
        bar = self._bars[at]
        return at, wholes(max(min(place, bar.end) - bar.start, 0))

    def _tempo_changes(self) -> list[tuple[Exact, Voice]]:
        """Counting the same speed in another beat is no change. A pickup is counted like the bar that it leads to."""
        found: list[tuple[Exact, Voice]] = []
        for time, voice in self._tempos.changes:
            if not found or voice.whole_note != found[-1][1].whole_note:
                found.append((time, voice))
            elif self._bars[0].is_pickup and self._tempos.position(time) == self._bars[0].end:
                found[-1] = found[-1][0], voice
        return found

    def _tempos_of_bars(self) -> list[list[Notation.Tempo]]:
        by_offset: list[dict[Fraction, TempoMark]] = [{} for _ in self._bars]
        found = self._tempo_changes()
        positions = [(self._tempos.position(time), voice) for time, voice in found]
        for (time, _), mark in zip(found, tempo_marks(positions, self._end), strict=True):
            at, offset = self._locate(time)
            tempo, earlier = mark.heard, by_offset[at].get(offset, mark)
            shown, words = tempo.shown or earlier.heard.shown, tempo.words or earlier.heard.words
            written = None if tempo.shown else mark.written or earlier.written
            by_offset[at][offset] = TempoMark(
                tempo._replace(offset=offset, shown=shown and not written, words=words), written
            )
        tempos: list[list[Notation.Tempo]] = [[] for _ in self._bars]
        for own, bar in zip(tempos, by_offset, strict=True):
            for heard, written in bar.values():
                own += [Notation.Tempo(heard.offset, heard.beat, written), heard] if written else [heard]
        return tempos

    def score(self) -> Notation:
        markers: list[list[tuple[Fraction, str]]] = [[] for _ in self._bars]
        for event in self._events:
            if isinstance(event, Marker):
                at, offset = self._locate(start_of(event))
                if (offset, event.text) not in markers[at]:
                    markers[at].append((offset, event.text))
        bars = [
            Notation.Bar(wholes(bar.end - bar.start), bar.metre, key, tempo, marker, bar.is_pickup)
            for bar, key, tempo, marker in zip(self._bars, self._keys, self._tempos_of_bars(), markers, strict=True)
        ]
        title = next((event.text for event in self._events if isinstance(event, Title)), None)
        # With one velocity throughout, the music says nothing about dynamics.
        dynamics = len({each.note.velocity for part in self._parts for each in part}) > 1
        pedals = [event for event in self._events if isinstance(event, Control) and event.control == SUSTAIN]
        players = {number: ([part], "") for number, part in enumerate(self._quantized)}
        for right, left, name in self._hands:
            del players[max(right, left)]
            players[min(right, left)] = [self._quantized[right], self._quantized[left]], name or "default"
        parts = [self._part(hands, name, dynamics, pedals) for hands, name in players.values()]
        return Notation(title, bars, parts, any(self._played))

    def _part(self, hands: Sequence[Quantized], name: str, dynamics: bool, pedals: Sequence[Control]) -> Notation.Part:
        """From one voice, or from one for each hand."""
        placed = hands[0].notes
        voice = placed[0].note.voice
        homes: list[str | None] = [None]
        if voice.drums:
            filled = [staves.fill(drum_lines(placed, self._bars), self._bars, [Key()] * len(self._bars), True)]
        else:
            shares = hands if len(hands) > 1 else [hands[0]._replace(notes=each) for each in layout.into_staves(placed)]
            rests = self._rests.get(voice.name, set())
            shared = [
                (lines, home)
                for share, home in zip(shares, ["treble", "bass"] if len(shares) > 1 else [None], strict=True)
                for lines in layout.in_fours(layout.into_lines(share.notes, share.loose))
            ]
            homes = [home for _, home in shared]
            filled = [staves.fill(lines, self._bars, self._keys, False, rests) for lines, _ in shared]
            marks.mark_instruments(filled, voice.instrument)
        if dynamics:
            marks.mark_dynamics(filled, voice.drums)
        if self._heard:
            marks.mark_named_dynamics(filled)
            marks.mark_articulations(filled)
            marks.mark_swing(filled)
            marks.restore_notes(filled, self._heard)
        measures = []
        # There is one pedal, whether it is in one hand's track or in both.
        names = [hand.notes[0].note.voice.name for hand in hands]
        moves = max(
            ([pedal for pedal in pedals if pedal.voice.name == each and not voice.drums] for each in names), key=len
        )
        for staff, home in zip(filled, homes, strict=True):
            pitches = [[tone.note.pitch for line in lines for item in line for tone in item.tones] for lines in staff]
            clefs = (
                ["percussion"] * len(staff) if voice.drums else spelling.clefs_of_bars(pitches, voice.instrument, home)
            )
            own = self._pedals(moves if staff is filled[-1] else [])
            measures.append([Notation.Measure(*each) for each in zip(clefs, staff, own, strict=True)])
        called = marks.part_name(voice.replace(name=name or voice.name))
        return Notation.Part(called, voice.name, voice.instrument, voice.drums, measures)

    def _pedals(self, moves: Sequence[Control]) -> list[list[tuple[Fraction, bool]]]:
        found: list[list[tuple[Fraction, bool]]] = [[] for _ in self._bars]
        down = False
        for move in moves:
            if (move.value >= 64) != down:
                down = not down
                at, offset = self._locate(start_of(move))
                found[at].append((offset, down))
        if down:
            found[-1].append((wholes(self._bars[-1].end - self._bars[-1].start), False))
        return found
