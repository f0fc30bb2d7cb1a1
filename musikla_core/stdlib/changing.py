"""Values that change from note to note: lists, functions and signals."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from ..music.algebra import Music, rewritten
from ..music.errors import MusiklaError
from ..music.events import Event, Note, Rest, span_of, start_of
from ..music.signals import Signal
from ..music.ticks import TICKS, Exact, simplest
from ..music.written import written_times
from ..runtime.context import Context

#: Given a name and a value, it returns the value to use, or raises MusiklaError. None means "as it was".
Check = Callable[[str, Any], Any]
#: Given an event, its value for each name, and how many whole notes into the music it starts, it returns the new event.
Change = Callable[[Event, dict[str, Any], Exact], Event]

_ITEMS_CHECKED_AT_ONCE = 1000


def with_values(
    context: Context,
    music: Music,
    values: Mapping[str, object],
    check: Check,
    change: Change,
    keeps_signals: bool = False,
) -> Music:
    """Change each note, and whatever else lasts, as a sample does. A signal gives its value, unless it is kept."""
    lists = {name: _items(value) for name, value in values.items()}
    for name, items in lists.items():
        if not items:
            raise MusiklaError(f"the list for {name} is empty")
        for item in items[:_ITEMS_CHECKED_AT_ONCE]:  # a mistake is reported at once, even if no note ever gets to it
            _checked(check, name, None if callable(item) else item)
    index = onset = -1
    latest: Exact | None = None
    position = _Position()

    def changed(event: Event) -> Event:
        nonlocal index, onset, latest
        position.reach(event)
        if isinstance(event, Rest) or not (isinstance(event, Note) or span_of(event)):
            return event
        start = written_times(event)[0]  # a humanized chord is still one chord
        index, onset, latest = index + 1, onset + (start != latest), start
        own, wholes = {}, position.wholes
        for name, items in lists.items():
            value: Any = items[onset % len(items)]
            value = context.call(value, event, index) if callable(value) else value
            if isinstance(value, Signal) and not keeps_signals:
                value = _rounded(value.at(wholes))
            own[name] = value
        try:
            return change(event, {name: _checked(check, name, value) for name, value in own.items()}, wholes)
        except MusiklaError as error:
            raise context.error(error.message, error.hint) from None

    return rewritten(music, changed)


def _items(value: Any) -> Sequence[object]:
    return value[:] if type(value) in (list, tuple, range) else [value]  # a copy, as the music is lazy


def _checked(check: Check, name: str, value: object) -> Any:
    if isinstance(value, Signal):
        return Signal(
            value.shape, check(name, value.low), check(name, value.high), value.length, value.knob, value.share
        )
    return check(name, value)


def _rounded(value: Any) -> Any:
    """A sine that has come back to its start is there exactly."""
    return round(value, 9) if isinstance(value, float) else simplest(Fraction(value))


class _Position:
    """Counts the whole notes that have passed, at the tempo of the latest event."""

    def __init__(self) -> None:
        self._before: Exact = 0
        self._since: Exact = 0
        self._latest: Event | None = None

    def reach(self, event: Event) -> None:
        if self._latest and event.voice is not self._latest.voice:
            self._before = self._wholes_at(start_of(event), self._latest)
            self._since = start_of(event)
        self._latest = event

    @property
    def wholes(self) -> Exact:
        assert self._latest
        return self._wholes_at(start_of(self._latest), self._latest)

    def _wholes_at(self, time: Exact, event: Event) -> Exact:
        return self._before + Fraction(time - self._since, TICKS) / event.voice.whole_note
