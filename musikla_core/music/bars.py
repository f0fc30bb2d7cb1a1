"""Where in its bar a moment falls, through changes of tempo and metre."""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from .events import Event, span_of, start_of
from .measuring import measure
from .nodes import Node, SeriesNode, ThenNode, TogetherNode, TransposedNode
from .performance import perform
from .ticks import TICKS, Exact
from .voice import Voice


def bar_length(voice: Voice) -> Fraction:
    """In whole notes."""
    return Fraction(voice.beats, voice.beat_unit)


class BarPhase(NamedTuple):
    """A moment, and how far into its bar it is."""

    time: Exact = 0
    #: Whole notes since the bar line.
    into_bar: Exact = 0
    #: The settings in force, once an event has given them.
    voice: Voice | None = None

    def at(self, time: Exact, voice: Voice) -> "BarPhase":
        """Later, if nothing changes. `voice` counts only where no event has come yet."""
        voice = self.voice or voice
        passed = Fraction(time - self.time, TICKS) / voice.whole_note
        return BarPhase(time, (self.into_bar + passed) % bar_length(voice), voice)

    def taking_on(self, voice: Voice, time: Exact) -> "BarPhase":
        """A new metre starts a new bar."""
        if voice is self.voice:
            return self
        _, into_bar, old = self.at(time, voice)
        same = old is not None and (old.beats, old.beat_unit) == (voice.beats, voice.beat_unit)
        return BarPhase(time, into_bar if same else 0, voice)

    def after(self, music: Node, start: Exact) -> "BarPhase":
        """Past music that began at `start`, and has been played. Of parallel parts, the longest leads."""
        position, waiting = self, [music]
        while waiting:
            part = waiting.pop()
            if isinstance(part, SeriesNode):
                waiting += reversed(part.parts)
            elif isinstance(part, ThenNode):
                waiting += part.rest.reach(0), part.first
            elif isinstance(part, TogetherNode):
                waiting.append(max(part.parts, key=lambda each: measure(each)[0]))
            elif isinstance(part, TransposedNode):
                waiting.append(part.music)
            else:
                position = position._following(perform(part), start)
                start += measure(part)[0]
        return position

    def _following(self, events: Iterable[Event], start: Exact) -> "BarPhase":
        position, leader = self, None
        for event in events:
            is_new = (
                span_of(event) and start + start_of(event) >= position.time
            )  # code inside may have counted this far
            if is_new and event.voice.name == (leader := leader or event.voice.name):
                position = position.taking_on(event.voice, start + start_of(event))
        return position


OPENING = BarPhase()
