"""A mixer on a sound device. The device's thread alone touches the mixer, and others leave it work in a queue."""

import sys
import time
from collections import deque
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from musikla_core import Settings

from .catalogue import Catalogue
from .device_clock import DeviceClock
from .devices import AudioSystem, Device, DeviceRequest
from .hooks import offers
from .limiter import Limiter
from .mixer import ALL_NOTES_OFF, Cue, Mixer
from .options import USUAL_GAIN, chosen_gain, chosen_rate, has_chosen_buffers
from .rendering import FAINT
from .setup import MOST_FRAMES, SILENT, Block, Setup, peak_of

#: Frames in each of how many buffers: long enough to ride out a busy machine, and short enough to play from a keyboard.
_LONG_BUFFERS = (512, 8 if sys.platform == "win32" else 6)
_SHORT_BUFFERS = _LONG_BUFFERS if sys.platform == "win32" else (128, 8)
#: For the one of the two that a user leaves out.
_USUAL_BUFFERS = _LONG_BUFFERS if sys.platform == "win32" else (256, 4)

# In seconds.
#: A note that comes later than this, and is already over, is left out.
_TOO_LATE = 0.25
#: How long a tail may last: that of General MIDI instruments alone, and any other.
_SHORT_TAIL, _LONG_TAIL = 3, 30
_QUIET_AT_END, _FADE = 0.2, 0.02


class LiveMixer:
    """Opens a device, and then the instruments at that device's rate."""

    def __init__(
        self,
        driver: str | None,
        settings: Settings,
        options: Mapping[str, Any],
        warn: Callable[[str, str | None], None],
    ) -> None:
        self._driver, self._settings, self._options, self._warn = driver, settings, options, warn
        self._work: deque[Callable[[float], object]] = deque()
        self._mixer: Mixer | None = None
        self._clock: DeviceClock | None = None
        gain = chosen_gain(settings, options)
        self._scale = 1 if gain is None else gain / USUAL_GAIN
        self._peak, self._quiet_frames = 0.0, 0
        #: Of the fade at the end, once that has begun.
        self._frames_left: int | None = None
        #: Seconds by which it works ahead of the stamps, to make up for long buffers.
        self._advance = 0.0
        #: What has gone wrong on the device's thread.
        self.failure: Exception | None = None
        #: It grows for as long as the device takes sound.
        self.pulls = 0
        self._is_roomy = not has_chosen_buffers(settings, options)
        self.device = self._open(chosen_rate(settings, options))
        try:
            setup = Setup(rate=self.device.rate, settings=settings, options=options, is_live=True, warn=warn)
            self.catalogue = Catalogue(setup)
        except BaseException:
            self.device.close()
            raise
        self._limiter = Limiter(self.device.rate)
        self._mixer = Mixer(self.catalogue, lambda error: warn(f"{error.message}; the rest plays on", error.hint))

    @property
    def lookahead(self) -> float:
        """Seconds by which events have to be here ahead of their stamps. A call may come a period early."""
        return self._advance + 2 * self.device.period

    def expect_keys(self) -> None:
        self.catalogue.expect_keys()
        was_roomy, self._is_roomy = self._is_roomy, False
        if was_roomy and self._advance:
            self.device.close()
            self._driver, self._clock = self.device.driver, None
            self.device = self._open(self.device.rate)

    def add(self, cue: Cue) -> None:
        self._work.append(partial(self._add, cue))

    def move_end(self, cue: Cue, seconds: float) -> None:
        mixer = self._mixer
        assert mixer
        self._work.append(lambda start: mixer.move_end(cue, seconds))

    def finish(self, wait: Callable[[], None]) -> None:
        """Let the last notes die away. `wait` passes a moment, or raises an error."""
        mixer, now = self._mixer, time.perf_counter()
        assert mixer
        self.add(Cue(now, now, ("control", "", ALL_NOTES_OFF, 0)))
        while self._work:
            wait()
        deadline = now + (_LONG_TAIL if mixer.has_long_tails else _SHORT_TAIL)
        while mixer.is_sounding and time.perf_counter() < deadline:
            if self._quiet_frames > (_QUIET_AT_END + mixer.longest_gap) * self.device.rate:
                break
            wait()
        deadline = time.perf_counter() + self.device.latency + self.device.period
        while mixer.has_played and time.perf_counter() < deadline:
            wait()
        if mixer.has_played and self._peak <= SILENT:
            for instrument in self.catalogue.instruments:
                instrument.explain_silence()

    def fade_out(self) -> None:
        """For a run that is interrupted, so that it does not end with a click."""
        is_heard = self._peak > SILENT and self._quiet_frames <= self.device.latency * self.device.rate
        self._frames_left = round(_FADE * self.device.rate)
        if is_heard:
            time.sleep(_FADE + self.device.latency + 2 * self.device.period)

    def _open(self, rate: int) -> Device:
        is_chosen = has_chosen_buffers(self._settings, self._options)
        size, count = _USUAL_BUFFERS if is_chosen else _LONG_BUFFERS if self._is_roomy else _SHORT_BUFFERS
        request = DeviceRequest(
            driver=self._driver,
            rate=rate,
            buffer_size=size,
            buffer_count=count,
            settings=self._settings,
            options=self._options,
            warn=self._warn,
            pull=self._pull,
        )
        opened = (system.open(request) for system in offers(AudioSystem, self._settings.plugins))
        if not (device := next(filter(None, opened), None)):
            from .own_devices import open_device

            device = open_device(request)
        extra = (size * count - _SHORT_BUFFERS[0] * _SHORT_BUFFERS[1]) / device.rate
        self._advance = 0 if device.driver == "jack" else extra  # JACK's buffers are its server's
        self._clock = DeviceClock(device.rate, device.period)
        return device

    def _pull(self, frames: int) -> Block:
        self.pulls += 1
        mixer, clock = self._mixer, self._clock
        try:
            if clock:
                start = clock.advance(frames, time.perf_counter(), not (mixer and mixer.has_played)) + self._advance
                if mixer and not self.failure and frames <= MOST_FRAMES:
                    return self._render(mixer, start, frames)
        except Exception as error:
            self.failure = error
        return np.zeros((2, frames), np.float32)

    def _render(self, mixer: Mixer, start: float, frames: int) -> Block:
        while self._work:
            self._work.popleft()(start)
        block = mixer.render(start, frames)
        peak = peak_of(block)
        self._peak = max(self._peak, peak)
        self._quiet_frames = 0 if peak > max(self._peak * FAINT, SILENT) else self._quiet_frames + frames
        if self._scale != 1:
            block *= self._scale
        self._limiter.process(block, peak * self._scale)
        if (left := self._frames_left) is not None:
            block *= np.maximum(left - np.arange(frames), 0) / (_FADE * self.device.rate)
            self._frames_left = max(left - frames, 0)
        return block

    def _add(self, cue: Cue, start: float) -> None:
        assert self._mixer
        if cue.message[0] == "note" and cue.end < start:
            if cue.start < start - self._advance - _TOO_LATE:
                self._warn("some notes came too late to be played, so they are left out", None)
                return
            cue.end += start - cue.start
        self._mixer.add(cue)
