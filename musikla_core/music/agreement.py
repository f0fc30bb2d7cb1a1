"""One tempo or metre for a whole piece, whose parts each have their own. Scores and the bar counter share this rule."""

from collections import deque
from collections.abc import Callable, Hashable, Iterable
from itertools import takewhile

from .events import Event, end_of, span_of, start_of
from .ticks import Exact
from .voice import Voice
from .written import written_times

_MOST_REMEMBERED = 1024


class SettingChanges:
    """Hears events in time order, and finds when a setting changes for the piece as a whole.

    A part that disagrees is overruled by one that starts a note at the same time, or that carries on afterwards.
    A fermata is never overruled.
    """

    def __init__(self, setting: Callable[[Voice], Hashable]) -> None:
        self._setting = setting
        self._current: Hashable = object()
        #: By the identity of a voice: whether it has the current setting, and the voice, to keep its identity taken.
        self._agreeing: dict[int, tuple[bool, Voice]] = {}
        #: Events in the current setting, some of which may be over.
        self._sounding: list[Event] = []
        self._prune_at = _MOST_REMEMBERED
        #: The events from the first one that disagrees, until it is known whether that one is overruled.
        self._undecided: deque[Event] = deque()
        self._carries_on_to: Exact = 0
        self._waits_for: Exact = 0
        self.found: list[tuple[Exact, Voice]] = []
        #: Every change before this time has been found.
        self.settled: Exact = 0

    def hear(self, events: Iterable[Event], now: Exact) -> None:
        """No event that is still to come starts before `now`."""
        agreed = None
        for event in filter(span_of, events):
            voice = event.voice
            if not self.found:
                self._change(0, voice)
            if not self._undecided and (voice is agreed or self._agrees(event)):
                agreed = voice
                self._sounding.append(event)
            else:
                self._undecided.append(event)
        while self._undecided and max(start_of(self._undecided[0]), self._waits_for) < now and self._decide(now):
            pass
        self.settled = start_of(self._undecided[0]) if self._undecided else now
        if len(self._sounding) > self._prune_at:
            self._prune(self.settled)

    def _decide(self, now: Exact) -> bool:
        """Settle the first undecided moment. False if that has to wait for more events."""
        time = start_of(self._undecided[0])
        moment = list(takewhile(lambda event: start_of(event) == time, self._undecided))
        if held := next((each for each in moment if each.voice.hold != 1 and not self._agrees(each)), None):
            self._change(max(written_times(held)[0], self.found[-1][0]), held.voice)
        elif time >= self._carries_on_to and not any(map(self._agrees, moment)):
            self._prune(time)
            if not any(start_of(event) == time for event in self._sounding):
                ends = {end_of(event) for event in self._sounding}
                last = max(ends, default=time)
                following = takewhile(lambda event: start_of(event) <= last, self._undecided)
                if carrier := next((each for each in following if start_of(each) in ends and self._agrees(each)), None):
                    self._carries_on_to = start_of(carrier)
                elif last >= now:
                    self._waits_for = min(end for end in ends if end >= now)
                    return False
                else:
                    self._change(max(written_times(moment[0])[0], self.found[-1][0]), moment[0].voice)
        self._sounding += filter(self._agrees, [self._undecided.popleft() for _ in moment])
        return True

    def _change(self, time: Exact, voice: Voice) -> None:
        self._current, self._sounding, self._agreeing = self._setting(voice), [], {}
        self.found.append((time, voice))

    def _agrees(self, event: Event) -> bool:
        voice = event.voice
        if id(voice) not in self._agreeing:
            if len(self._agreeing) > _MOST_REMEMBERED:
                self._agreeing.clear()
            self._agreeing[id(voice)] = self._setting(voice) == self._current, voice
        return self._agreeing[id(voice)][0]

    def _prune(self, time: Exact) -> None:
        self._sounding = [event for event in self._sounding if end_of(event) > time]
        self._prune_at = 2 * len(self._sounding) + _MOST_REMEMBERED
