"""The live output."""

import sys
import time
from contextlib import ExitStack, closing
from fractions import Fraction

from musikla_core import Event, LiveOutput, MusiklaError, Target

from .band import Band, Held
from .configuration import Configuration
from .cues import cue_for
from .drivers import connect
from .sinks import find_silence

#: Short enough to play from a keyboard, long enough not to crackle. Windows needs FluidSynth's own, larger ones.
BUFFERS = {} if sys.platform == "win32" else {"audio.period-size": 256, "audio.periods": 4}

# In seconds.
_LONGEST_TAIL = 3.0
_REVERB_TAIL = 0.4
_WATCH_EVERY = 0.5


class Speakers(LiveOutput):
    def __init__(self, target: Target) -> None:
        super().__init__(target)
        driver = None if target.name in ("", "speakers") else target.name
        with ExitStack() as parts:
            configuration = Configuration(target.settings, target.options, target.warn, BUFFERS)
            parts.callback(configuration.close)
            self._band = parts.enter_context(closing(Band(configuration, target.settings, target.warn, live=True)))
            self._driver = connect(configuration, self._band.synth, driver, target.options["device"])
            parts.callback(self._driver.close)
            if silence := find_silence(configuration, self._driver.name):
                target.warn(f"nothing will be heard, as {silence.why}", silence.fix)
            self._parts = parts.pop_all()
        # By identity: two events that are equal are still two notes.
        self._held: dict[int, list[Held]] = {}

    def send(self, event: Event) -> None:
        try:
            if (cue := cue_for(event)) and (held := self._band.play(cue)):
                self._held.setdefault(id(event), []).append(held)
        except MusiklaError as error:  # one sound that there is no room for must not end a performance
            self._band.warn(f"{error.message}; the rest plays on", error.hint)

    def release(self, event: Event) -> None:
        if waiting := self._held.get(id(event)):
            self._band.release(waiting.pop(0))
            if not waiting:
                del self._held[id(event)]

    def pulse(self, seconds: float) -> float:
        self._driver.watch()
        return seconds + _WATCH_EVERY

    def finish(self, duration: Fraction) -> None:
        self._band.refuse_silence()
        self._band.release_all()
        deadline = time.monotonic() + _LONGEST_TAIL
        while self._band.synth.is_sounding and time.monotonic() < deadline:
            self._driver.wait(0.02)
        if self._band.has_played:
            self._driver.wait(_REVERB_TAIL + self._driver.latency)

    def close(self) -> None:
        self._parts.close()
