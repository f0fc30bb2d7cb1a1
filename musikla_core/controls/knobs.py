"""Knobs that the music follows, with no keyboard to bind them."""

from collections.abc import Callable
from fractions import Fraction

from ..engine.parts import ScheduledEvent
from ..engine.sequencer import Sequencer
from ..music.algebra import gather
from ..music.events import Control, Event, Turn, details_of, span_of
from ..music.knobs import as_turned
from ..music.ticks import Number
from .keys import KeyName, Press, Slot


class Knobs:
    """Knows where each knob stands, and gives that to the notes that follow it as they begin.

    A knob is a key with a `value`. It is no keyboard, so it keeps no run going and takes no key from one.
    """

    def __init__(self, sequencer: Sequencer) -> None:
        self._sequencer = sequencer
        #: For each key that is followed, the name of its knob and its highest value.
        self.followed: dict[Slot, tuple[str, int]] = {}
        #: Called as an event begins, once any knob is followed.
        self.on_playing: Callable[[], None] | None = None
        self._shares: dict[str, Number] = {}
        # A key action asks for its knob only when it runs, and by then the knob may have been turned.
        self._unheard: dict[Slot, Press] = {}

    def follow(self, key: KeyName, name: str, highest: int) -> Press | None:
        """Returns an earlier turn of that key, if one takes effect now."""
        if not self.followed:
            self._sequencer.listeners.append(self)
        self.followed[key.slot] = name, highest
        press = self._unheard.pop(key.slot, None)
        return press if press and self.turn(press) else None

    def follow_like(self, other: "Knobs") -> None:
        """Follow the same keys, from their first values."""
        if other.followed:
            self._sequencer.listeners.append(self)
            self.followed = dict(other.followed)

    def turn(self, press: Press) -> bool:
        """Whether the key is a knob that is followed."""
        value = press.parameters.get("value")
        if not isinstance(value, Number):
            return False
        if press.key.slot not in self.followed:
            self._unheard[press.key.slot] = press
            return False
        name, highest = self.followed[press.key.slot]
        share = self._shares[name] = Fraction(min(highest, max(0, value))) / highest
        # A note has to be put right before any other listener hears of it.
        listeners = self._sequencer.listeners
        listeners[:] = [self, *(each for each in listeners if each is not self)]
        self._sequencer.play(gather([Turn(name, share), *self._controls(name, share)]))
        return True

    def _controls(self, name: str, share: Number) -> list[Event]:
        """The moves of the controllers that sounding notes have tied to this knob."""
        now, moves = self._sequencer.now, dict[tuple[str, object], Event]()
        for item in (item for part in self._sequencer.parts for item in part.scheduled):
            details, voice = details_of(item.event), item.event.voice
            if details and not item.dropped and (item.end is None or item.end > now):
                for knob in details.knobs:
                    if knob.what == "control" and knob.signal.knob == name:
                        value = round(knob.signal.between(share))
                        moves[voice.name, knob.name] = Control(int(knob.name), value, voice=voice)
        return list(moves.values())

    def begin(self, item: ScheduledEvent) -> None:
        if self.on_playing:
            self.on_playing()
        before, item.event = item.event, as_turned(item.event, self._shares)
        if item.end is not None and span_of(item.event) != span_of(before):
            item.end = item.part.end_of(item, item.played + span_of(item.event))
            item.part.end = max(item.part.end, item.end)

    def change(self, item: ScheduledEvent) -> None:
        """A note keeps the values with which it began."""
