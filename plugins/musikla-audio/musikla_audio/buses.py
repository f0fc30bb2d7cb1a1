"""The mixer's tree. A bus adds up its players and the buses inside it, and passes the sum through its effect."""

from collections.abc import Hashable, Iterator

import numpy as np

from musikla_core import MusiklaError, Patch

from .instruments import PlayedNote, Player
from .running_effects import RUNAWAY, RunningEffect
from .setup import Block, peak_of


class PlayerSlot:
    """A player on a bus, and the block that it has just made."""

    def __init__(self, player: Player, patch: Patch | None) -> None:
        self.player, self.patch = player, patch
        #: It has been called on, or it is still sounding.
        self.is_awake = True
        self.block: Block | None = None
        #: Why it had to be muted.
        self.fault: str | None = None
        self.refusal: MusiklaError | None = None
        self._is_closed = False

    def end(self, note: PlayedNote, frame: int) -> None:
        if not self._is_closed:  # a note may die away while its key is still down
            self.is_awake = True
            self.player.end(note, frame)

    def close(self) -> None:
        self._is_closed = True
        self.player.close()

    def render(self, frames: int) -> None:
        block = np.zeros((2, frames), np.float32)
        try:
            self.is_awake = self.player.render(block)
        except MusiklaError as error:
            self.refusal = error
        except Exception as error:  # one plugin's fault must not end a performance
            self.fault = failure(error)
        else:
            self.fault = None if peak_of(block) < RUNAWAY else _RAN_AWAY
        self.block = None if self.fault else block


class Bus:
    """The one at the root has no effect."""

    def __init__(self, effect: RunningEffect | None = None, identity: Hashable = None) -> None:
        self.effect, self.identity = effect, identity
        self.slots: dict[Hashable, PlayerSlot] = {}
        self.inner: list[Bus] = []
        self.fault: str | None = None

    def walk(self) -> Iterator["Bus"]:
        """Itself and all that are inside it."""
        yield self
        for bus in self.inner:
            yield from bus.walk()

    @property
    def has_input(self) -> bool:
        return bool(self.slots or self.inner)

    def mix(self, frames: int) -> Block | None:
        """Called once its players have rendered. None is silence."""
        blocks = [slot.block for slot in self.slots.values()] + [bus.mix(frames) for bus in self.inner]
        total: Block | None = None
        for block in blocks:
            if block is not None:
                total = block if total is None else np.add(total, block, out=total)
        if self.effect is None:
            return total
        total = np.zeros((2, frames), np.float32) if total is None else total
        try:
            self.fault = None if self.effect.process(total, self.has_input) else _RAN_AWAY
        except Exception as error:
            self.fault = failure(error)
        return None if self.fault else total

    def close(self) -> None:
        for bus in self.walk():
            while bus.slots:
                bus.slots.popitem()[1].close()
            if bus.effect:
                bus.effect.close()
        self.inner.clear()


_RAN_AWAY = "gave a value that is no number, or is far too loud"


def failure(error: Exception) -> str:
    return f"failed with {type(error).__name__}: {error}"
