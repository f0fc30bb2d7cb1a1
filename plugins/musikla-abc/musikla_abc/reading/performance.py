"""Plays the bars: joins tied notes, fits grace notes in, and makes the events."""

from bisect import bisect_right
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from musikla_core import Control, Event, Marker, Music, MusiklaError, Note, Place, Rest, Title, Voice, Written

from ..phrasing import PLAIN, STRAIGHT, Phrasing, swing_delay
from .bars import SUSTAIN, Bar, Element, Head, Metre, Style
from .form import unfold
from .names import names_and_instruments
from .repeats import check_size
from .ties import joins
from .timing import TempoMap, true_metres
from .tune import Tune

_PEDAL_MOVES = {(SUSTAIN, value) for value in range(128)}


@dataclass(slots=True)
class _PendingEvent:
    """An event before it is final, as a tie may lengthen it.

    It is a note if it has a head, a marker or control if it has an attachment, and otherwise a rest.
    """

    start: Fraction
    end: Fraction
    voice: Voice
    place: Place
    head: Head | None = None
    attachment: str | tuple[int, int] | None = None
    phrasing: Phrasing = PLAIN
    #: It has a dot, on any of its tied heads.
    staccato: bool = False


def perform(tune: Tune) -> Music:
    played, end = unfold(tune)
    if not end:
        raise MusiklaError("this tune has no notes", tune.place)
    tempo_map = TempoMap(played, tune.opening.tempo)
    check_size(0, float(tempo_map.seconds(end)), tune.place)
    # A voice of rests only, such as one that carries the tempos, is no player.
    sounding = [label for label, bars in played.items() if any(_has_notes(bar) for _, bar in bars)]
    events: list[Event] = []
    for label, (name, instrument) in names_and_instruments(tune, sounding or list(played)).items():
        bar_lines = [edge for start, bar in played[label] for edge in (start, start + bar.length)]
        performer = _Performer(name, instrument, tempo_map, leads=not events)
        events += [_event(pending, tempo_map, bar_lines) for pending in performer.play(played[label])]
    title = [Title(tune.title, voice=events[0].voice, place=tune.title_place)] if tune.title else []
    return Music.from_events([*title, *events], tempo_map.seconds(end))


def _event(pending: _PendingEvent, tempo_map: TempoMap, bar_lines: list[Fraction]) -> Event:
    time, end = tempo_map.seconds(pending.start), tempo_map.seconds(pending.end)
    common: dict[str, Any] = {"time": time, "duration": end - time, "voice": pending.voice, "place": pending.place}
    if pending.phrasing is not PLAIN:
        start, stop = map(tempo_map.seconds, _sounding(pending, bar_lines))
        common |= {"time": start, "duration": stop - start, "written": Written(end - time, time - start)}
    if head := pending.head:
        is_swung = pending.phrasing is not PLAIN and pending.phrasing.swing != STRAIGHT
        rings = pending.phrasing is not PLAIN and pending.phrasing.legato > 1 and not pending.staccato
        if head.cents:
            common["cents"] = head.cents
        if is_swung or pending.staccato or rings:  # a mark of None is left out
            common["marks"] = {
                "swing": pending.phrasing.swing if is_swung else None,
                "staccato": pending.staccato or None,
                "legato": rings or None,
            }
        return Note(head.pitch, pending.voice.velocity, head.spelling, head.follows_key, **common)
    if isinstance(pending.attachment, str):
        return Marker(pending.attachment, **common)
    return Rest(**common) if pending.attachment is None else Control(*pending.attachment, **common)


def _sounding(pending: _PendingEvent, bar_lines: list[Fraction]) -> tuple[Fraction, Fraction]:
    """Its start and end as `%%musikla` has them: first swung, and then shortened or lengthened."""

    def swung(position: Fraction) -> Fraction:
        passed = bisect_right(bar_lines, position)
        if not 0 < passed < len(bar_lines):
            return position
        delay = swing_delay(position - bar_lines[passed - 1], pending.phrasing.swing)
        return min(position + delay, bar_lines[passed])

    start, end = swung(pending.start), swung(pending.end)
    if end <= start:  # a triplet stays in place, so a swung note may pass it
        end = start + pending.end - pending.start
    share = pending.phrasing.staccato if pending.staccato else pending.phrasing.legato
    return start, start + (end - start) * share if pending.head else end


def _has_notes(bar: Bar) -> bool:
    return any(element.heads for layer in bar.layers for element in layer)


class _Performer:
    """Turns one voice's bars into pending events."""

    def __init__(self, name: str, instrument: int, tempo_map: TempoMap, leads: bool) -> None:
        self._name, self._instrument, self._tempo_map, self._leads = name, instrument, tempo_map, leads
        self._pending: list[_PendingEvent] = []
        self._voices: dict[tuple[int, Metre | None, int], Voice] = {}
        self._voice: Voice | None = None
        #: The notes that wait for the other end of their ties, by layer and position.
        self._ties: dict[tuple[int, Fraction], list[tuple[Head, _PendingEvent]]] = {}

    def play(self, bars: list[tuple[Fraction, Bar]]) -> list[_PendingEvent]:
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
            self._pending.append(_PendingEvent(end, end, pedal.voice, pedal.place, attachment=(SUSTAIN, 0)))
        return self._pending

    def _play_element(self, element: Element, start: Fraction, end: Fraction, metre: Metre | None, layer: int) -> None:
        tempo = self._tempo_map.index(start)
        voice = self._voice_for(element.style, metre, tempo)
        phrasing = element.style.phrasing
        self._pending += [
            _PendingEvent(start, start, voice, place, None, value, phrasing) for value, place in element.attachments
        ]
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
            if pending := held.get(number):
                pending.end = max(pending.end, stop)
            else:
                self._pending.append(pending := _PendingEvent(onset, stop, voice, head.place, head, phrasing=phrasing))
            pending.staccato |= head.staccato
            if head.tied:  # a note that outlasts its chord is tied to what comes when it ends
                self._ties.setdefault((layer, max(stop, end)), []).append((head, pending))
        # Only an event can carry a new metre or tempo, so add a rest if one changes under a held note.
        if not layer and (not element.heads or (len(self._pending) == count and voice is not self._voice)):
            self._pending.append(_PendingEvent(onset, end, voice, element.place, phrasing=phrasing))
        if not layer:
            self._voice = voice
            for later in range(tempo + 1, self._tempo_map.index(end) + 1) if self._leads else ():
                if (position := self._tempo_map.positions[later]) < end:
                    stop = min([end, *self._tempo_map.positions[later + 1 : later + 2]])
                    self._pending.append(
                        _PendingEvent(position, stop, self._voice_for(element.style, metre, later), element.place)
                    )

    def _graces(
        self, element: Element, position: Fraction, voice: Voice
    ) -> tuple[Fraction, list[tuple[Head, _PendingEvent]]]:
        """Add the grace notes on the beat, shortened if they would fill their note. Returns their end and ties."""
        tied: list[tuple[Head, _PendingEvent]] = []
        wanted = sum(heads[0].length for heads in element.graces)
        room = min([element.length, *(head.length for head in element.heads)])
        ratio = 1 if wanted < room else room / 2 / wanted
        for heads in element.graces:
            start, position = position, position + heads[0].length * ratio
            held, tied = _joined(tied, heads), []
            for number, head in enumerate(heads):
                if not (pending := held.get(number)):
                    pending = _PendingEvent(start, position, voice, head.place, head, phrasing=element.style.phrasing)
                    self._pending.append(pending)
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


def _joined(tied: list[tuple[Head, _PendingEvent]], heads: list[Head]) -> dict[int, _PendingEvent]:
    """For each head that continues a tied note, by its index, the event to lengthen."""
    found = joins([(head, (pending.head or head).exact_pitch) for head, pending in tied], heads)
    return {number: tied[other][1] for number, other in found.items()}


def _pitched(head: Head, pending: _PendingEvent | None) -> Head:
    if not (pending and pending.head):
        return head
    tied = pending.head
    return replace(head, pitch=tied.pitch, spelling=tied.spelling, follows_key=tied.follows_key, cents=tied.cents)
