"""Batches: the events of music that needs no code, placed in time a few hundred at once.

A long piece spends its time here, so the work is done in whole lists and not event by event.
"""

from collections.abc import Iterator

from .errors import MusiklaError, Origin, blame
from .events import Event, Note, copies_at, copy_at, moved_by, moved_to, shifted, start_of, template_of
from .nodes import Node, PhraseNode, TransposedNode
from .signs import ChordSymbol, shifted_symbol
from .ticks import Exact, scaled
from .written import stretched_by

#: One event or more, in time order. It is fully evaluated: reading it runs no user code.
Batch = list[Event]

_LONGEST_BATCH = 512
_MOST_TEMPLATES = 64


class Transform:
    """Every transposition and stretch around the music that is being played, folded into one."""

    __slots__ = ("drum_semitones", "origin", "ratio", "semitones")

    def __init__(self, semitones: int, drum_semitones: int, ratio: Exact, origin: Origin) -> None:
        self.semitones, self.drum_semitones, self.ratio = semitones, drum_semitones, ratio
        #: What to blame for a pitch out of range.
        self.origin = origin

    def transposed(self, music: TransposedNode) -> "Transform":
        by = music.semitones
        # Of several transpositions, the widest is the likeliest to have pushed a note out of range.
        origin = music.origin if not self.semitones or abs(by) >= abs(self.semitones) else self.origin
        return Transform(self.semitones + by, self.drum_semitones + by * music.drums, self.ratio, origin)

    def stretched(self, ratio: Exact) -> "Transform":
        return Transform(self.semitones, self.drum_semitones, self.ratio * ratio, self.origin)

    def apply(self, event: Event, time: Exact) -> Event:
        """An event of music that starts at this time."""
        if isinstance(event, Note) and (semitones := self.drum_semitones if event.voice.drums else self.semitones):
            try:
                event = shifted(event, semitones)
            except MusiklaError as error:
                raise blame(error, self.origin) from None
        elif self.semitones and isinstance(event, ChordSymbol):
            event = shifted_symbol(event, self.semitones)
        if self.ratio == 1:
            return moved_to(event, time + start_of(event))
        return stretched_by(event, self.ratio, time + scaled(start_of(event), self.ratio))


UNCHANGED = Transform(0, 0, 1, None)


def batches_of(phrase: PhraseNode, transform: Transform, time: Exact) -> Iterator[Batch]:
    if phrase.templates is None and 0 < len(phrase.content) <= _LONGEST_BATCH:
        phrase.templates = {}  # from the second time on, as most music that is computed is played once
    for at in range(0, len(phrase.content), _LONGEST_BATCH):
        events = phrase.content[at : at + _LONGEST_BATCH]
        if transform is UNCHANGED:
            yield moved_by(events, time)
            continue
        batch: Batch = []
        try:
            for event in events:
                batch.append(transform.apply(event, time))
        except MusiklaError:
            if batch:
                yield batch  # the notes before the bad one still have to sound
            raise
        yield batch


def from_template(music: Node, transform: Transform, time: Exact) -> Batch | None:
    """The events of a short phrase that has been played before, or of its transposition. Otherwise None."""
    semitones, drum_semitones = transform.semitones, transform.drum_semitones
    if isinstance(music, TransposedNode):
        semitones += music.semitones
        if music.drums:
            drum_semitones += music.semitones
        music = music.music
    if not isinstance(music, PhraseNode) or (templates := music.templates) is None:
        return None
    key = semitones, drum_semitones, transform.ratio
    if (template := templates.get(key)) is None:
        if len(templates) >= _MOST_TEMPLATES:
            return None
        try:
            template = templates[key] = template_of(Transform(*key, None).apply(event, 0) for event in music.content)
        except MusiklaError:
            return None  # a note is out of range, and `batches_of` says where
    return copy_at(template, time)


def repeats_of(pattern: Batch, time: Exact, ticks: Exact, times: int | None) -> Iterator[Batch]:
    """A pattern that lasts `ticks`, so many times or for ever. The batches grow, so that the first comes at once."""
    template, at_once = template_of(pattern), 1
    while times != 0:
        starts = [time + each * ticks for each in range(at_once if times is None else min(at_once, times))]
        yield copies_at(template, starts)
        time = starts[-1] + ticks
        times = times and times - len(starts)
        if at_once * len(template) < _LONGEST_BATCH:
            at_once *= 2
