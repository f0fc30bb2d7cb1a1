"""What holds where a piece is entered in the middle: its controls, and the notes that are held across."""

from collections.abc import Hashable, Iterable

from ..music.events import (
    ALL_NOTES_OFF,
    ALL_SOUND_OFF,
    Bend,
    Control,
    Event,
    Marker,
    Note,
    Rest,
    Title,
    end_of,
    moved_to,
    span_of,
    start_of,
)
from ..music.performance import Pause
from ..music.signs import ChordSymbol, Clef, Repeat, Words
from ..music.ticks import Exact
from ..music.written import written_times

_PRUNE_EVERY = 1024
_REPLACED = (Control, Bend, ChordSymbol)


class Chase:
    """Hears the events that are skipped, in time order."""

    def __init__(self) -> None:
        #: The latest event for each setting, in the order in which they came.
        self._settings: dict[Hashable, Event] = {}
        self._lasting: list[Event] = []
        self._prune_at = _PRUNE_EVERY

    def hear(self, events: Iterable[Event]) -> None:
        for event in events:
            if span_of(event):
                self._lasting.append(event)
            elif isinstance(event, Control) and event.control in (ALL_NOTES_OFF, ALL_SOUND_OFF):
                self._lasting = [each for each in self._lasting if isinstance(each, Rest)]
            elif not isinstance(event, Note | Rest | Marker | Pause | Words | Repeat):
                self._settings.pop(key := _setting_of(event), None)
                self._settings[key] = event
        if len(self._lasting) > self._prune_at:
            self._lasting = self.held_across(start_of(self._lasting[-1]))
            self._prune_at = 2 * len(self._lasting) + _PRUNE_EVERY

    def settings_at(self, time: Exact, coming: Iterable[Event] = ()) -> list[Event]:
        """Those that the events `coming` at this very time do not set again."""
        set_again = {_setting_of(each) for each in coming if start_of(each) == time and isinstance(each, _REPLACED)}
        return [moved_to(event, time) for key, event in self._settings.items() if key not in set_again]

    def held_across(self, time: Exact) -> list[Event]:
        """A note that only rings a little past its written end is not held."""
        return [event for event in self._lasting if end_of(event) > time and written_times(event)[1] > time]


def _setting_of(event: Event) -> Hashable:
    """An event of a plugin's that takes no time is taken to set something, as loading a SoundFont does."""
    if isinstance(event, Control):
        return event.voice.name, event.control
    if isinstance(event, ChordSymbol):
        return event.type
    if isinstance(event, Bend | Title | Clef):
        return event.voice.name, event.type
    return event.voice.name, event.type, repr(event.fields())
