"""One effect at work: it follows its signals, is muted if it runs away, and knows when it has fallen silent."""

from bisect import bisect_right
from collections.abc import Hashable
from math import inf
from typing import Any

from musikla_core import Effect, Signal

from .catalogue import Catalogue
from .setup import SILENT, Block, peak_of

#: Frames between two readings of a signal.
_STEP = 128
#: Whole notes. A note whose signals are no further than this from a running effect's joins that one, as after swing().
_SAME_POSITION = 1 / 16
#: 40 dB over full scale.
RUNAWAY = 100


class Knobs:
    """Where the player's knobs stand, and where they have been in this block."""

    def __init__(self) -> None:
        self._turns: dict[str, list[tuple[int, float]]] = {}

    def turn(self, knob: str, share: float, frame: int) -> None:
        self._turns.setdefault(knob, []).append((frame, share))

    def value(self, signal: Signal, frame: int) -> float:
        shares = (share for at, share in reversed(self._turns.get(signal.knob, ())) if at <= frame)
        return float(signal.between(next(shares, signal.share)))

    def end_block(self) -> None:
        for turns in self._turns.values():
            turns[:] = [(0, turns[-1][1])]


def identity(effect: Effect, whole_note: float, catalogue: Catalogue) -> Hashable:
    """Equal for effects that may be one. With a length, such as an echo's, each tempo has its own."""
    has_length = any(limits.is_length for limits in catalogue.effect_type(effect.name).ranges.values())
    return effect.name, effect.arguments, effect.call, whole_note if has_length else None


class RunningEffect:
    """A processor, with the values that it is given."""

    def __init__(self, effect: Effect, whole_note: float, frame: int, catalogue: Catalogue, knobs: Knobs) -> None:
        self.effect, self._knobs, self._rate = effect, knobs, catalogue.setup.rate
        ranges = catalogue.effect_type(effect.name).ranges
        self._scales = {name: whole_note for name, limits in ranges.items() if limits.is_length}
        self._signals = {name: value for name, value in effect.arguments if isinstance(value, Signal)}
        #: For each note of this block: its frame, its signals' position, and the whole notes that they go in a frame.
        self._anchors = [(0, 0.0, 0.0)] * (effect.position is None)
        self.follow(effect, whole_note, frame)
        self._values = {name: self._value(name, value, frame) for name, value in effect.arguments}
        self._processor = catalogue.processor(effect, dict(self._values))
        self._quiet = 0

    def is_in_step_with(self, effect: Effect, frame: int) -> bool:
        return effect.position is None or abs(self._position(frame) - effect.position) <= _SAME_POSITION

    def follow(self, effect: Effect, whole_note: float, frame: int) -> None:
        """Each note tells where the signals are, and how fast they go."""
        if effect.position is not None:
            self._anchors.append((frame, float(effect.position), float(effect.speed) / whole_note / self._rate))

    @property
    def longest_gap(self) -> float:
        return self._processor.longest_gap

    @property
    def has_died_away(self) -> bool:
        return self._quiet > self.longest_gap * self._rate

    def process(self, block: Block, has_input: bool) -> bool:
        """False if it has run away."""
        frames = block.shape[1]
        if self._signals:
            for at in range(0, frames, _STEP):
                self._move(at)
                self._processor.process(block[:, at : at + _STEP])
            self._anchors = [(0, self._position(frames), self._anchors[-1][2])]
        else:
            self._processor.process(block)
        peak = peak_of(block)
        self._quiet = 0 if has_input or peak > SILENT else self._quiet + frames
        return peak < RUNAWAY

    def close(self) -> None:
        self._processor.close()

    def _position(self, frame: int) -> float:
        since, position, speed = self._anchors[max(bisect_right(self._anchors, (frame, inf)) - 1, 0)]
        return position + max(frame - since, 0) * speed

    def _move(self, frame: int) -> None:
        for name, signal in self._signals.items():
            if (value := self._value(name, signal, frame)) != self._values[name]:
                self._values[name] = value
                self._processor.set(name, value)

    def _value(self, name: str, value: Any, frame: int) -> Any:
        if isinstance(value, Signal):
            value = self._knobs.value(value, frame) if value.knob else float(value.at(self._position(frame)))
        return value * self._scales[name] if name in self._scales else value
