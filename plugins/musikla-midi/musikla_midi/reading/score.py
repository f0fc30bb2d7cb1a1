"""Makes music of parts, giving each event the voice that it would have been written in."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from operator import itemgetter

from musikla_core import Bend, Control, Event, Marker, Music, Note, Rest, Title, Voice

from .parts import Part
from .receiver import BEND, Patch
from .timeline import Timeline

#: A title or a marker, at a tick.
Label = tuple[int, type[Title] | type[Marker], str]
#: A tick, an order within it, and the event.
_Entry = tuple[int, int, Event]

_LABELS_FIRST, _RESTS_LAST = -1, 2**62
# Up to this many, every part rests through every change, which is how a musician would write it.
_MOST_RESTS = 2000
_PATCH_SETTINGS = ("instrument", "bank", "soundfont", "drums")


def music_of(parts: Sequence[Part], timeline: Timeline, end: int, labels: Iterable[Label] = ()) -> Music:
    builders = [_EventBuilder(part, timeline) for part in parts or [Part(0, 0, [], [], "default")]]
    entries = [builders[0].label(label) for label in labels]
    everyone_rests = len(builders) * len(timeline.sections) <= _MOST_RESTS
    for builder in builders:
        entries += builder.events()
        if builder is builders[0]:
            entries += builder.rests(end)
        elif everyone_rests and builder.starts:
            entries += builder.rests(builder.starts[-1])
    entries.sort(key=itemgetter(0, 1))
    return Music.from_events([event for _, _, event in entries], timeline.time(end))


class _EventBuilder:
    """Builds the events of one part."""

    def __init__(self, part: Part, timeline: Timeline) -> None:
        self._part = part
        self._timeline = timeline
        self._voices: dict[tuple[int, Patch], Voice] = {}
        self._note_ticks = [note.tick for note in part.notes]
        self.starts = sorted(self._note_ticks + [move.tick for move in part.moves])

    def events(self) -> Iterator[_Entry]:
        time = self._timeline.time
        for note in self._part.notes:
            start, voice = time(note.tick), self._voice(note.tick, note.patch)
            duration = time(note.end) - start
            event = Note(note.pitch, note.velocity, time=start, duration=duration, voice=voice)
            marks = self._part.lyrics.get(note.order)
            yield note.tick, note.order, event.replace(marks=marks) if marks else event
        for tick, order, _, control, value, _ in self._part.moves:
            voice = self._voice_near(tick)
            if control == BEND:
                yield tick, order, Bend(value, time=time(tick), voice=voice)
            else:
                yield tick, order, Control(control, int(value), time=time(tick), voice=voice)

    def label(self, label: Label) -> _Entry:
        tick, kind, text = label
        return tick, _LABELS_FIRST, kind(text, time=self._timeline.time(tick), voice=self._voice_near(tick))

    def rests(self, end: int) -> Iterator[_Entry]:
        """Rests for the changes of tempo, metre or key at which no note starts, since only an event can carry them."""
        ticks = [section.tick for section in self._timeline.sections if section.tick < end]
        struck = set(self._note_ticks)
        for tick, stop in zip(ticks, [*ticks[1:], end], strict=False):
            if tick not in struck:
                following = bisect_right(self.starts, tick)
                start = self._timeline.time(tick)
                duration = self._timeline.time(min([stop, *self.starts[following : following + 1]])) - start
                yield tick, _RESTS_LAST, Rest(time=start, duration=duration, voice=self._voice_near(tick))

    def _voice_near(self, tick: int) -> Voice:
        """The voice for a rest, control or label. It has the next note's instrument, to avoid extra voice changes."""
        notes, moves = self._part.notes, self._part.moves
        if notes:
            return self._voice(tick, notes[min(bisect_left(self._note_ticks, tick), len(notes) - 1)].patch)
        return self._voice(tick, moves[0].patch if moves else Patch())

    def _voice(self, tick: int, patch: Patch) -> Voice:
        index = self._timeline.index(tick)
        if (index, patch) not in self._voices:
            voice = self._timeline.sections[index].voice.replace(name=self._part.name)
            if patch.instrument or patch.drums:
                voice = voice.replace(instrument=patch.instrument or 1, bank=patch.bank, drums=patch.drums)
                voice = voice.replace(soundfont=None)
            if chosen := self._part.chosen:
                voice = voice.replace(
                    **{name: chosen.changes[name] for name in _PATCH_SETTINGS if name in chosen.changes}
                )
            self._voices[index, patch] = voice
        return self._voices[index, patch]
