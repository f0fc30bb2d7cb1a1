"""Values that change from note to note: lists, functions and signals."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from ..music.algebra import Music, rewritten
from ..music.errors import MusiklaError
from ..music.events import Event, Note, Rest, span_of, start_of
from ..music.knobs import following, not_following
from ..music.signals import Following, Signal
from ..music.ticks import TICKS, Exact, Number, simplest
from ..music.written import written_times
from ..runtime.context import Context
from ..runtime.values import describe, is_number

#: Given a name and a value, it returns the value to use, or raises MusiklaError. None means "as it was".
Check = Callable[[str, Any], Any]
#: Given an event, its value for each name, and how many whole notes into the music it starts, it returns the new event.
Change = Callable[[Event, dict[str, Any], Exact], Event]

_ITEMS_CHECKED_AT_ONCE = 1000
_ONSETS_KEPT = 16


def with_values(
    context: Context,
    music: Music,
    values: Mapping[str, object],
    check: Check,
    change: Change,
    keeps_signals: bool = False,
    knob_moves: str | None = None,
) -> Music:
    """Change each note, and whatever else lasts, as a sample does. A signal gives its value, unless it is kept.

    `knob_moves` is what the values set, as a `Following` names it.
    """
    changing = ChangingValues(context, values, check)

    def changed(event: Event) -> Event:
        given = changing.at(event)
        if given is None:
            return event
        position = changing.position
        signals = {name: value for name, value in given.items() if isinstance(value, Signal) and not keeps_signals}
        try:
            own = given | {name: check(name, _rounded(signal.at(position))) for name, signal in signals.items()}
            event = change(event, own, position)
        except MusiklaError as error:
            raise context.error(error.message, error.hint) from None
        for name, value in own.items():
            if knob_moves in ("sound", "velocity") and value is not None:  # here an outer call wins
                event = not_following(event, knob_moves, name)
            if knob_moves and name in signals and signals[name].knob:
                event = following(event, Following(knob_moves, name, signals[name], value))
        return event

    return rewritten(music, changed)


class ChangingValues:
    """Hears the events of some music in order, and gives each note its values."""

    def __init__(self, context: Context, values: Mapping[str, object], check: Check) -> None:
        self._context, self._check = context, check
        self._lists = {name: _items(value) for name, value in values.items()}
        for name, items in self._lists.items():
            if not items:
                raise MusiklaError(f"the list for {name} is empty")
            for item in items[:_ITEMS_CHECKED_AT_ONCE]:  # a mistake is reported at once, even if no note gets to it
                _checked(check, name, None if callable(item) else item)
        self._index = self._onset = -1
        #: The latest written starts, each with its number. Humanized notes may come in another order than written.
        self._onsets: dict[Exact, int] = {}
        self._position = _WholeNoteCounter()

    @property
    def position(self) -> Exact:
        """How many whole notes into the music the latest event starts."""
        return self._position.wholes

    def at(self, event: Event) -> dict[str, Any] | None:
        """The checked values, with signals as they are. None for a rest, and for what takes no time."""
        self._position.reach(event)
        if isinstance(event, Rest) or not (isinstance(event, Note) or span_of(event)):
            return None
        self._index += 1
        onset, own = self._onset_of(event), {}
        for name, items in self._lists.items():
            value = items[onset % len(items)]
            own[name] = self._context.call(value, event, self._index) if callable(value) else value
        try:
            return {name: _checked(self._check, name, value) for name, value in own.items()}
        except MusiklaError as error:
            raise self._context.error(error.message, error.hint) from None

    def _onset_of(self, event: Event) -> int:
        start = written_times(event)[0]  # a humanized chord is still one chord
        if start not in self._onsets:
            self._onset = self._onsets[start] = self._onset + 1
            if len(self._onsets) > _ONSETS_KEPT:
                del self._onsets[next(iter(self._onsets))]
        return self._onsets[start]


def number_between(least: Number, most: Number) -> Check:
    def check(name: str, value: object) -> object:
        if value is None or (isinstance(value, Number) and is_number(value) and least <= value <= most):
            return value
        raise MusiklaError(f"{name} must be a number from {least} to {most}, not {describe(value)}")

    return check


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


class _WholeNoteCounter:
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
