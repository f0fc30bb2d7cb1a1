"""Pedals and bends that music leaves on when it is cut short."""

from .events import SOSTENUTO, SUSTAIN, Bend, Control, Event, placed
from .ticks import Exact


class HeldControls:
    """Hears events, and knows what would lift their pedals and straighten their bends."""

    def __init__(self) -> None:
        self._resets: dict[tuple[str, int], Event | None] = {}

    def hear(self, event: Event) -> None:
        if isinstance(event, Bend):
            self._resets[event.voice.name, -1] = event.replace(semitones=0) if event.semitones else None
        elif isinstance(event, Control) and event.control in (SUSTAIN, SOSTENUTO):
            self._resets[event.voice.name, event.control] = event.replace(value=0) if event.value else None

    def let_go(self, time: Exact) -> list[Event]:
        return [placed(event, time, 0, None) for event in self._resets.values() if event]
