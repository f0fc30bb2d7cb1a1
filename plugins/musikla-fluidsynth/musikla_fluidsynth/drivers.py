"""Connects a synthesizer to a sound device, and makes sure that the device is taking its sound."""

import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from difflib import get_close_matches

from musikla_core import MusiklaError

from .advice import DUMMY_FIX, device_fix
from .configuration import Configuration
from .library import recent_errors
from .options import DRIVERS
from .quiet import quietly
from .sinks import sink_names
from .synth import Synth

#: Seconds without progress before a device counts as gone, and the extra time allowed for it to wake up.
_STALL_TIMEOUT, _WAKE_UP_TIME = 2.5, 4.0
#: A longer gap between two checks means that this process was suspended, which is not the device's fault.
_LONGEST_CHECK_GAP = 0.6


class DriverError(MusiklaError):
    """An audio driver failed to open, or stopped working."""

    def __init__(self, driver: str, why: str, fix: str | None = None) -> None:
        super().__init__(f"cannot play through {driver}: {why}", hint=fix or device_fix(driver))
        self.driver, self.why = driver, why


class _DummyError(DriverError):
    """PulseAudio is running, but has no sound card."""


class _UnknownDeviceError(DriverError):
    """The driver has a list of devices, and this one is not on it."""


class Driver:
    """An open audio driver, which pulls sound from the synthesizer on its own thread."""

    def __init__(self, name: str, configuration: Configuration, synth: Synth) -> None:
        self.name = name
        #: Why each driver that was tried before this one failed.
        self.failures: list[DriverError] = []
        self._fluid = fluid = configuration.fluid
        frames = configuration.number("audio.period-size") * configuration.number("audio.periods")
        #: Seconds of sound that the buffers hold.
        self.latency = frames / synth.rate
        configuration.set("audio.driver", name)
        _check_device(configuration, name)
        if name == "pulseaudio" and _is_dummy(configuration):
            raise _DummyError(
                name, "its only output is the dummy one", f"{DUMMY_FIX}; or write a file with -o song.wav"
            )
        if name == "pipewire" and hasattr(fluid, "pw_init"):
            fluid.pw_init(None, None)  # FluidSynth leaves this to the program
        with ExitStack() as resources:
            # An empty sequencer serves as a clock: it advances only when the device takes sound.
            self._clock = fluid.new_fluid_sequencer2(False)
            resources.callback(fluid.delete_fluid_sequencer, self._clock)
            fluid.fluid_sequencer_register_fluidsynth(self._clock, synth.pointer)
            recent_errors.clear()
            with quietly(), _environment(self.latency):
                driver = fluid.new_fluid_audio_driver(configuration.pointer, synth.pointer)
            if not driver:
                why = recent_errors[0].rstrip(".") if recent_errors else "it did not open"
                raise DriverError(name, why[:1].lower() + why[1:])
            resources.callback(self._disconnect, driver)
            self._tick, self._checked_at, self._stalled = 0, time.monotonic(), -_WAKE_UP_TIME
            self.wait(self.latency + 0.05)  # the first buffers fill at once, so a note in them would be early
            self._stalled = 0
            self.close = resources.pop_all().close

    def watch(self) -> None:
        """Raise an error if the device has stopped taking sound."""
        tick, now = self._fluid.fluid_sequencer_get_tick(self._clock), time.monotonic()
        self._stalled += min(now - self._checked_at, _LONGEST_CHECK_GAP)
        if tick != self._tick:
            self._stalled = min(self._stalled, 0)
        self._tick, self._checked_at = tick, now
        if self._stalled > _STALL_TIMEOUT:
            raise DriverError(self.name, "the device stopped taking sound")

    def wait(self, seconds: float) -> None:
        """Block until the device has played this many more seconds."""
        self.watch()
        end = self._tick + seconds * 1000
        while self._tick < end:
            time.sleep(0.005)
            self.watch()

    def _disconnect(self, driver: int) -> None:
        with quietly():
            self._fluid.delete_fluid_audio_driver(driver)


def available(configuration: Configuration) -> list[str]:
    built_in = configuration.choices("audio.driver")
    return [name for name in DRIVERS if name in built_in]


def connect(configuration: Configuration, synth: Synth, name: str | None = None, device: str | None = None) -> Driver:
    """Open the driver that is named here or in the settings, or else the first that works."""
    drivers = available(configuration)
    name = name or str(configuration.chosen.get("audio.driver", ""))
    if name and name not in drivers:
        raise MusiklaError(f"this FluidSynth has no {name} driver", hint=f"choose from {' '.join(drivers)}")
    failures: list[DriverError] = []
    for candidate in [name] if name else drivers:
        try:
            if device:
                _choose_device(configuration, candidate, device)
            driver = Driver(candidate, configuration, synth)
        except DriverError as error:
            if name:
                error.hint = _device_hint(device, devices(configuration, name)) if device else error.hint
                raise
            if isinstance(error, _UnknownDeviceError) and not device:
                configuration.warn(error.message, error.hint)
            failures.append(error)
        else:
            driver.failures = failures
            return driver
    if device:
        known = [each for candidate in drivers for each in devices(configuration, candidate)]
        raise MusiklaError(f"no audio driver can open the device {device!r}", hint=_device_hint(device, known))
    message = f"there is no sound device to play on (tried {', '.join(drivers)})"
    if dummy := next((error for error in failures if isinstance(error, _DummyError)), None):
        raise MusiklaError(f"{message}: the sound server has only its dummy output", hint=dummy.hint)
    raise MusiklaError(message, hint=device_fix(None))


def devices(configuration: Configuration, driver: str) -> list[str]:
    if driver == "pulseaudio":
        return sink_names(configuration)
    return [name for name in configuration.choices(f"audio.{driver}.device") if name != "default"]


def _check_device(configuration: Configuration, driver: str) -> None:
    """Refuse an unknown device. CoreAudio, DirectSound and others would silently use the default one."""
    key = f"audio.{driver}.device"
    device = str(configuration.chosen.get(key) or "default")
    if device == "default":
        return
    if driver == "pulseaudio":
        # A sink may also be given by its number, or as @DEFAULT_SINK@.
        known = [] if device.isdigit() or device.startswith("@") else sink_names(configuration)
    else:
        known = configuration.choices(key)
    if known and device not in known:
        same = [name for name in known if name.casefold() == device.casefold()]
        if not same:
            raise _UnknownDeviceError(driver, f"it has no device {device!r}", _device_hint(device, known))
        configuration.set(key, same[0])


def _device_hint(device: str, known: list[str]) -> str:
    names = {name.casefold(): name for name in known}
    close = [name for name in names if device.casefold() in name] or get_close_matches(device.casefold(), names, n=1)
    return (f"did you mean {names[close[0]]!r}? " if close else "") + "`musikla devices` lists the devices"


def _choose_device(configuration: Configuration, driver: str, device: str) -> None:
    key = "audio.jack.server" if driver == "jack" else f"audio.{driver}.device"
    try:
        configuration.set(key, device)
    except MusiklaError:
        raise DriverError(driver, f"it has no device {device!r}") from None
    configuration.chosen[key] = device


def _is_dummy(configuration: Configuration) -> bool:
    """With no sound card PulseAudio makes up an output, on which everything plays and nothing is heard."""
    if configuration.chosen.keys() & {"audio.pulseaudio.device", "audio.pulseaudio.server"}:
        return False
    return devices(configuration, "pulseaudio") == ["auto_null"]


@contextmanager
def _environment(latency: float) -> Iterator[None]:
    """Set options that the sound libraries read only from the environment. The user's own values are kept."""
    wanted = {
        # Left to itself, JACK starts a server that takes the sound card from every other program.
        "JACK_NO_START_SERVER": "1",
        # FluidSynth asks PulseAudio for one buffer whatever the count, and that crackles on a busy machine.
        "PULSE_LATENCY_MSEC": str(round(1000 * latency)),
    }
    added = {name: value for name, value in wanted.items() if name not in os.environ}
    os.environ.update(added)
    try:
        yield
    finally:
        for name in added:
            del os.environ[name]
