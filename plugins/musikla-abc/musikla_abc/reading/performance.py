"""Plays the bars: joins tied notes, fits grace notes in, and makes the events."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from musikla_core import Clef, Composer, Event, Music, MusiklaError, Repeat, Sign, Title, Voice

from ..marks import DOTS, HAIRPINS
from ..text import decoded
from . import lyrics, spans
from .bars import SUSTAIN, Bar, Element, Head, Marks, Metre, Printed, Style
from .form import unfold
from .names import names_and_instruments
from .repeats import RepeatSign, check_size
from .sounding import PendingEvent, Sounding, shape_hairpins
from .staves import staff_marks
from .ties import joins
from .timing import TempoMap, true_metres
from .tune import Tune

_PEDAL_MOVES = {(SUSTAIN, value) for value in range(128)}
_AT_THE_END = (*DOTS, "fermata")


def perform(tune: Tune) -> Music:
    played, repeats, end = unfold(tune)
    if not end:
        raise MusiklaError("this tune has no notes", tune.place)
    tempo_map = TempoMap(played, tune.opening.tempo)
    check_size(0, float(tempo_map.seconds(end)), tune.place)
    # A voice of rests only, such as one that carries the tempos, is no player.
    with_notes = [label for label, bars in played.items() if any(_has_notes(bar) for _, bar in bars)]
    players = names_and_instruments(tune, with_notes or list(played))
    staves = staff_marks(tune.directives.staves, {label: name for label, (name, _) in players.items()})
    pending: dict[str, list[PendingEvent]] = {}
    for label in (*players, *(label for label in played if label not in players)):
        player = (
            players.get(label) or players.get(tune.directives.leaders.get(label, "")) or next(iter(players.values()))
        )
        performer = _Performer(*player, tempo_map, not pending, staves.get(label, {}), repeats[label])
        own = performer.play(played[label])
        pending[label] = own if label in players else [each for each in own if _is_text(each)]
    sounding = Sounding(tempo_map, tune.directives.plays_marks)
    sounding.check_size([each for own in pending.values() for each in own], end, tune.place)
    events: list[Event] = []
    for label, own in pending.items():
        events += sounding.events(own, [edge for at, bar in played[label] for edge in (at, at + bar.length)])
    voice = events[0].voice
    heading: list[Event] = [Title(tune.title, voice=voice, place=tune.title_place)] if tune.title else []
    if composer := ", ".join(decoded(place.text) for place in tune.composers):
        heading.append(Composer(composer, voice=voice, place=tune.composers[0]))
    signs: list[Sign] = [
        Repeat(sign, number, time=tempo_map.seconds(position), voice=voice, place=place)
        for position, sign, number, place in max((repeats[label] for label in players), key=len)
    ]
    return sounding.music([*heading, *signs, *events], tempo_map.seconds(end))


def _is_text(pending: PendingEvent) -> bool:
    """A voice with no notes may still have chord symbols and words."""
    return isinstance(pending.attachment, Printed) and pending.attachment.kind is not Clef


def _has_notes(bar: Bar) -> bool:
    return any(element.heads for layer in bar.layers for element in layer)


class _Performer:
    """Turns one voice's bars into pending events."""

    def __init__(
        self, name: str, instrument: int, tempo_map: TempoMap, leads: bool, staff: Marks, repeats: Sequence[RepeatSign]
    ) -> None:
        self._staff, self._repeats = staff, repeats
        self._name, self._instrument, self._tempo_map, self._leads = name, instrument, tempo_map, leads
        self._pending: list[PendingEvent] = []
        self._voices: dict[tuple[int, Metre | None, int], Voice] = {}
        self._voice: Voice | None = None
        #: The notes that wait for the other end of their ties, by layer and position.
        self._ties: dict[tuple[int, Fraction], list[tuple[Head, PendingEvent]]] = {}

    def play(self, bars: list[tuple[Fraction, Bar]]) -> list[PendingEvent]:
        for (start, bar), metre in zip(bars, true_metres([bar for _, bar in bars]), strict=True):
            for number, layer in enumerate(bar.layers):
                position = start
                for element in layer:
                    end = position + element.length
                    self._play_element(element, position, end, metre, number)
                    position = end
        pedal = next((pending for pending in reversed(self._pending) if pending.attachment in _PEDAL_MOVES), None)
        if pedal and pedal.attachment != (SUSTAIN, 0):  # or it would blur whatever follows the tune
            end = max(pending.end for pending in self._pending)
            self._pending.append(PendingEvent(end, end, pedal.voice, pedal.place, attachment=(SUSTAIN, 0)))
        shape_hairpins(self._pending)
        return self._pending

    def _play_element(self, element: Element, start: Fraction, end: Fraction, metre: Metre | None, layer: int) -> None:
        tempo = self._tempo_map.index(start)
        voice = self._voice_for(element.style, metre, tempo)
        phrasing = element.style.phrasing
        for value, place, is_once in element.attachments:
            if is_once and (sign := self._pass_at(start)) and sign.sign == "body" and sign.number > 1:
                continue
            self._pending.append(pending := PendingEvent(start, start, voice, place, None, value, phrasing))
            if isinstance(value, Printed):
                pending.marks = self._staff
                if element.evened:
                    pending.written_start = pending.written_end = start + element.evened[0]
        count = len(self._pending)
        tied = self._ties.pop((layer, start), []) if self._ties else []
        onset, heads = start, element.heads
        if element.graces:  # the note is struck again after them, but with the accidental that a tie brings it
            earlier = _joined(tied, heads)
            heads = [_pitched(head, earlier.get(number)) for number, head in enumerate(heads)]
            onset, tied = self._graces(element, start, voice)
        held = _joined(tied, heads) if tied else {}
        for number, head in enumerate(heads):
            stop = end if head.length is element.length else start + head.length
            if number in held:
                pending = held[number]
                _lengthen(pending, stop, head, is_all_tied=len(held) == len(heads))
            else:
                self._pending.append(pending := PendingEvent(onset, stop, voice, head.place, head, phrasing=phrasing))
                pending.marks = self._marks(head, element, start)
                pending.written_start = start if element.graces else None
            if element.evened and head.length == element.length:
                _write_evenly(pending, element.evened, is_struck=number not in held)
            if head.tied:  # a note that outlasts its chord is tied to what comes when it ends
                self._ties.setdefault((layer, max(stop, end)), []).append((head, pending))
        # Only an event can carry a new metre or tempo, so add a rest if one changes under a held note.
        if not layer and (not element.heads or (len(self._pending) == count and voice is not self._voice)):
            self._pending.append(PendingEvent(onset, end, voice, element.place, phrasing=phrasing))
            if element.has_fermata and not element.heads:
                self._pending[-1].marks = {"fermata": True, **self._staff}
        if not layer:
            self._voice = voice
            for later in range(tempo + 1, self._tempo_map.index(end) + 1) if self._leads else ():
                if (position := self._tempo_map.positions[later]) < end:
                    stop = min([end, *self._tempo_map.positions[later + 1 : later + 2]])
                    self._pending.append(
                        PendingEvent(position, stop, self._voice_for(element.style, metre, later), element.place)
                    )

    def _marks(self, head: Head, element: Element, position: Fraction) -> Marks | None:
        if not (head.marks or self._staff or element.style.dynamic):
            return None
        marks = (head.marks or {}) | ({} if element.style.drums else self._staff)
        if element.style.dynamic:
            marks["dynamic"] = element.style.dynamic
        if any(name.startswith("lyric") for name in marks) and (sign := self._pass_at(position)) and sign.number > 1:
            marks["verse"] = sign.number
        return marks

    def _pass_at(self, position: Fraction) -> RepeatSign | None:
        passed = bisect_right(self._repeats, position, key=lambda sign: sign.position)
        return self._repeats[passed - 1] if passed else None

    def _graces(
        self, element: Element, position: Fraction, voice: Voice
    ) -> tuple[Fraction, list[tuple[Head, PendingEvent]]]:
        """Add the grace notes on the beat, shortened if they would fill their note. Returns their end and ties."""
        tied: list[tuple[Head, PendingEvent]] = []
        beat, lengths = position, [heads[0].length for heads in element.graces]
        if given := element.style.phrasing.grace:
            lengths = [given[min(at, len(given) - 1)] for at in range(len(lengths))]
        wanted = sum(lengths)
        room = min([element.length, *(head.length for head in element.heads)])
        ratio = 1 if wanted < room else room / 2 / wanted
        for heads, length in zip(element.graces, lengths, strict=True):
            start, position = position, position + length * ratio
            held, tied = _joined(tied, heads), []
            for number, head in enumerate(heads):
                if not (pending := held.get(number)):
                    pending = PendingEvent(start, position, voice, head.place, head, phrasing=element.style.phrasing)
                    pending.marks, pending.written_start = self._marks(head, element, beat), beat
                    self._pending.append(pending)
                elif "grace" not in (pending.marks or {}):  # a full note that is tied to it keeps its written length
                    pending.written_start = pending.start if pending.written_start is None else pending.written_start
                    pending.written_end = pending.written_end or pending.end
                pending.end = position
                if head.tied:
                    tied.append((head, pending))
        return position, tied

    def _voice_for(self, style: Style, metre: Metre | None, tempo: int) -> Voice:
        if not (voice := self._voices.get((id(style), metre, tempo))):
            beats, beat_unit = metre or style.metre or (4, 4)
            voice = Voice(
                name=self._name,
                instrument=style.instrument or self._instrument,
                drums=style.drums,
                velocity=style.velocity,
                length=style.unit,
                beats=beats,
                beat_unit=beat_unit,
                key=style.key,
            )
            per_minute = 60 / (self._tempo_map.whole_notes[tempo] * voice.beat)
            voice = voice.replace(tempo=int(per_minute) if per_minute.denominator == 1 else per_minute)
            self._voices[id(style), metre, tempo] = voice
        return voice


def _lengthen(pending: PendingEvent, end: Fraction, head: Head, is_all_tied: bool) -> None:
    """Tie a head to a note. If others of its chord are struck, the marks that begin there are theirs."""
    pending.end, pending.written_end = max(pending.end, end), None
    if not (pending.marks or head.marks):
        return
    marks = {name: value for name, value in (pending.marks or {}).items() if name != "grace"}
    for name, value in (head.marks or {}).items():
        if name in marks and is_all_tied and (name == "slur" or name in HAIRPINS):
            marks[name] = spans.merged(str(marks[name]), str(value))
        elif name in marks and is_all_tied and name.startswith("lyric"):
            marks[name] = lyrics.joined(str(marks[name]), str(value))
        elif is_all_tied or name in _AT_THE_END:
            marks.setdefault(name, value)
    pending.marks = marks


def _write_evenly(pending: PendingEvent, shifts: tuple[Fraction, Fraction], is_struck: bool) -> None:
    start = pending.start if pending.written_start is None else pending.written_start
    pending.written_start, pending.written_end = start + shifts[0] * is_struck, pending.end + shifts[1]


def _joined(tied: list[tuple[Head, PendingEvent]], heads: list[Head]) -> dict[int, PendingEvent]:
    """For each head that continues a tied note, by its index, the event to lengthen."""
    found = joins([(head, (pending.head or head).exact_pitch) for head, pending in tied], heads)
    return {number: tied[other][1] for number, other in found.items()}


def _pitched(head: Head, pending: PendingEvent | None) -> Head:
    if not (pending and pending.head):
        return head
    tied = pending.head
    return replace(head, pitch=tied.pitch, spelling=tied.spelling, follows_key=tied.follows_key, cents=tied.cents)
