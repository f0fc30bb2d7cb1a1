"""Makes the events of the score as it is played."""

from bisect import bisect_right
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from operator import attrgetter
from typing import Any
from xml.etree.ElementTree import Element

from musikla_core import Event, Key, Music, Note, Repeat, Rest, Voice, Written, play_marks

from ..standard import STRAIGHT
from .document import Document, Exact, simplest
from .dynamics import USUAL_VELOCITY
from .form import Form, Player
from .heading import heading
from .lines import mark_part
from .model import Metre, Part, Sheet
from .signs import Signs, drop_derived_words
from .ties import Played, played_notes
from .timing import Timeline
from .values import VELOCITIES


def perform(document: Document, sheet: Sheet) -> Music:
    form = Player(document, sheet.bars).play()
    timeline = Timeline(document, sheet, form.visits)
    drop_derived_words(sheet)
    events: list[Event] = []
    signs: list[Event] = []
    seen: set[object] = set()
    onsets: set[Exact] = set()
    performers = [_Performer(document, sheet, part, form, timeline) for part in sheet.parts]
    for part, performer in zip(sheet.parts, performers, strict=True):
        mark_part(document, sheet, part)
        played = played_notes(document, part, form.visits, timeline.starts)
        onsets.update(each.start for each in played if each.end > each.start)
        events += performer.opening_rest(played)
        events += map(performer.event, played)
        signs += Signs(part, performer.locate, seen).events(form.visits, timeline.starts)
    top = next((each for each, part in zip(performers, sheet.parts, strict=True) if _has_notes(part)), None)
    top = top or next(iter(performers), None) or _Performer(document, sheet, Part("default", {}), form, timeline)
    end = timeline.starts[-1]
    # Only an event can carry a new metre or tempo, so add a rest if one changes under a held note.
    for start, stop in pairwise([*(stretch.position for stretch in timeline.stretches), end]):
        if start not in onsets and stop > start:
            events.append(top.rest(start, min(stop, timeline.starts[bisect_right(timeline.starts, start)])))
    repeats = [
        Repeat(sign, number, **top.locate(timeline.starts[at], sheet.bars[form.visits[max(at - 1, 0)].bar].element))
        for at, sign, number in form.signs
    ]
    opening = heading(document, top.locate(0, document.root)["voice"])
    return play_marks([*opening, *repeats, *signs, *events], timeline.moment(end)[0])


def _has_notes(part: Part) -> bool:
    return any(chord.heads for chord in part.chords)


class _Performer:
    """Makes one part's events."""

    def __init__(self, document: Document, sheet: Sheet, part: Part, form: Form, timeline: Timeline) -> None:
        self._document, self._quarter, self._part = document, sheet.quarter, part
        self._visits, self._timeline = form.visits, timeline
        self._swings = [each for each in part.directions if each.kind == "swing"]
        self._voices: dict[tuple[int, Key, int, bool], Voice] = {}
        self._shared: dict[tuple[Fraction, Metre, Key, int, bool], Voice] = {}
        first = next((chord for chord in part.chords if chord.heads), None)
        #: The key, the program and whether it is drums, for what is no note.
        self._usual = (first.key, first.heads[0].program, first.heads[0].drums) if first else (Key(), 1, False)

    def locate(self, position: Exact, element: Element) -> dict[str, Any]:
        time, stretch = self._timeline.moment(position)
        return {"time": time, "voice": self._voice(stretch, *self._usual), "place": self._document.place(element)}

    def rest(self, start: Exact, end: Exact) -> Rest:
        time, stretch = self._timeline.moment(start)
        return Rest(time=time, duration=self._timeline.moment(end)[0] - time, voice=self._voice(stretch, *self._usual))

    def opening_rest(self, played: list[Played]) -> Iterator[Rest]:
        """A score has its parts in the order in which they are first heard of."""
        first = next((each for each in played if each.end > each.start), None)
        if first and first.start:
            yield self.rest(0, first.start)

    def event(self, played: Played) -> Event:
        chord, head, marks, moment = played.chord, played.head, played.marks, self._timeline.moment
        time, stretch = moment(played.start)
        duration = self._timeline.span(played.start, played.end)
        if head is None:
            voice, place = self._voice(stretch, chord.key, *self._usual[1:]), self._document.place(chord.element)
            return Rest(time=time, duration=duration, voice=voice, place=place, marks=marks)
        more: dict[str, Any] = {"cents": head.cents} if head.cents else {}
        velocity = None if head.written_velocity == head.velocity else head.written_velocity
        if not head.printed or velocity is not None:
            more["written"] = Written(velocity=velocity, printed=head.printed)
        if self._swings and (share := self._share(chord.position)) != STRAIGHT:
            marks["swing"] = share
            start, end = (self._swung(position, share) for position in (played.start, played.end))
            end = end if end > start else start + played.end - played.start  # a triplet stays in place
            more["written"] = Written(duration, time - moment(start)[0], velocity, head.printed)
            time, duration = moment(start)[0], moment(end)[0] - moment(start)[0]
        if marks.get("dynamic") and VELOCITIES[marks["dynamic"]] != head.written_velocity:
            del marks["dynamic"]
        if (verse := self._visits[played.visit].verse) > 1 and any(name.startswith("lyric") for name in marks):
            marks["verse"] = verse
        follows_key = not head.drums and -1 <= head.spelling - chord.key.sharps <= 5
        if not (follows_key or head.drums):
            marks["spelt"] = head.spelling
        return Note(
            head.pitch,
            USUAL_VELOCITY if head.velocity is None else head.velocity,
            head.spelling,
            follows_key,
            time=time,
            duration=duration,
            voice=self._voice(stretch, chord.key, head.program, head.drums),
            place=self._document.place(head.element),
            marks=marks,
            **more,
        )

    def _share(self, position: Exact) -> Fraction:
        at = bisect_right(self._swings, position, key=attrgetter("position"))
        return Fraction(self._swings[at - 1].value) if at else STRAIGHT

    def _swung(self, position: Exact, share: Fraction) -> Exact:
        starts = self._timeline.starts
        if (at := bisect_right(starts, position)) == len(starts):
            return position
        within = Fraction(position - self._timeline.downbeats[at - 1], self._quarter) % 1
        if within.denominator.bit_count() > 1:  # triplets swing already
            return position
        return min(position + (2 * share - 1) * min(within, 1 - within) * self._quarter, starts[at])

    def _voice(self, stretch: int, key: Key, program: int, drums: bool) -> Voice:
        if not (voice := self._voices.get((stretch, key, program, drums))):
            tempo, metre = self._timeline.stretches[stretch][2:4]
            if not (voice := self._shared.get((tempo, metre, key, program, drums))):
                voice = Voice(
                    name=self._part.name,
                    instrument=program,
                    drums=drums,
                    velocity=USUAL_VELOCITY,
                    length=Fraction(1, 4),
                    beats=metre[0],
                    beat_unit=metre[1],
                    key=key,
                )
                voice = voice.replace(tempo=simplest(tempo / (4 * voice.beat)))
                self._shared[tempo, metre, key, program, drums] = voice
            self._voices[stretch, key, program, drums] = voice
        return voice
