"""What the writer needs to know of the events, and a score does not show."""

from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction

from musikla_core import Clef, Event, Marker, Repeat, Rest

from .details import marks_of


class Background:
    """Found once for a whole piece."""

    def __init__(self, events: Sequence[Event]) -> None:
        self.has_clefs = any(isinstance(event, Clef) for event in events)
        #: By voice, the rests that have a fermata.
        self._held: dict[str, list[Rest]] = {}
        for event in events:
            if isinstance(event, Rest) and event.has_details and marks_of(event).get("fermata"):
                self._held.setdefault(event.voice.name, []).append(event)
        passes = [event for event in events if isinstance(event, Repeat) and event.sign == "body"]
        firsts, seconds = ({sign.time for sign in passes if sign.number == number} for number in (1, 2))
        markers = [event for event in events if isinstance(event, Marker)]
        #: The markers that stand just before a repeat. They are printed inside it, but are not played again.
        self.before_repeats = {m.text for m in markers if m.time in firsts} - {
            m.text for m in markers if m.time in seconds
        }

    def hold_of_rest(self, voice: str, after: Fraction, length: Fraction) -> tuple[Fraction, Fraction]:
        """How many times as long a printed rest must be, to add the time that the voice's next held rests add.

        A score joins and splits rests, so it may be longer or shorter than they are.
        Also returns the time at which they end.
        """
        rests = self._held.get(voice, [])
        first = bisect_left(rests, after, key=lambda rest: rest.time)
        added, left = Fraction(0), length
        for at in range(first, len(rests)):
            if left <= 0 or (at > first and rests[at].time != rests[at - 1].end):
                break
            own = Fraction(rests[at].duration) / rests[at].voice.whole_note
            added, left = added + own * (Fraction(rests[at].voice.hold) - 1), left - own
            after = rests[at].end
        return 1 + added / length, after
