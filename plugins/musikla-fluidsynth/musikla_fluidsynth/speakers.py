"""The live output."""

import sys
import time
from contextlib import ExitStack, closing
from fractions import Fraction

from musikla_core import Event, LiveOutput, MusiklaError, Target

from .commands import command_for
from .configuration import Configuration
from .drivers import connect
from .player import ActiveNote, SynthPlayer
from .sinks import find_silence

#: Short enough to play from a keyboard, long enough not to crackle. Windows needs FluidSynth's own, larger ones.
BUFFERS = {} if sys.platform == "win32" else {"audio.period-size": 256, "audio.periods": 4}

# In seconds.
_LONGEST_TAIL = 3.0
_REVERB_TAIL = 0.4
_WATCH_EVERY = 0.5


class Speakers(LiveOutput):
    """Plays events through an audio driver, each at its own time."""

    def __init__(self, target: Target) -> None:
        super().__init__(target)
        driver = None if target.name in ("", "speakers") else target.name
        with ExitStack() as resources:
            configuration = Configuration(target.settings, target.options, target.warn, BUFFERS)
            resources.callback(configuration.close)
            self._player = resources.enter_context(
                closing(SynthPlayer(configuration, target.settings, target.warn, live=True))
            )
            self._driver = connect(configuration, self._player.synth, driver, target.options["device"])
            resources.callback(self._driver.close)
            if silence := find_silence(configuration, self._driver.name):
                target.warn(f"nothing will be heard, as {silence.why}", silence.fix)
            self._resources = resources.pop_all()
        # Keyed by identity, since two equal events are still two notes.
        self._held: dict[int, list[ActiveNote]] = {}

    def send(self, event: Event) -> None:
        try:
            if (command := command_for(event)) and (held := self._player.play(command)):
                self._held.setdefault(id(event), []).append(held)
        except MusiklaError as error:  # one note or sample that fails must not end a performance
            self._player.warn(f"{error.message}; the rest plays on", error.hint)
        self._player.warn_of_parameters([event])

    def release(self, event: Event) -> None:
        if waiting := self._held.get(id(event)):
            self._player.release(waiting.pop(0))
            if not waiting:
                del self._held[id(event)]

    def pulse(self, seconds: float) -> float:
        self._driver.watch()
        return seconds + _WATCH_EVERY

    def finish(self, duration: Fraction) -> None:
        self._player.refuse_silence()
        self._player.release_all()
        deadline = time.monotonic() + _LONGEST_TAIL
        while self._player.synth.is_sounding and time.monotonic() < deadline:
            self._driver.wait(0.02)
        if self._player.has_played:
            self._driver.wait(_REVERB_TAIL + self._driver.latency)

    def close(self) -> None:
        self._resources.close()
