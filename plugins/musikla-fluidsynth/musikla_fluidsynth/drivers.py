"""Sound devices through FluidSynth's own drivers, which its `audio.` settings and most `-o` targets are made for."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from ctypes import CDLL, CFUNCTYPE, POINTER, c_char_p, c_int, c_void_p, memmove
from ctypes.util import find_library
from difflib import get_close_matches

from musikla_audio import Block, Device, DeviceRequest, Remark, quietly

from musikla_core import MusiklaError

from .advice import DUMMY_FIX, FALLBACK_FIX, device_fix
from .configuration import Configuration
from .library import MissingLibraryError, recent_errors
from .sinks import can_ask, find_silence, sink_names

#: In the order tried. Sound servers come first, as a driver that opens the card itself would lock them out.
_DRIVERS = ("pulseaudio", "pipewire", "jack", "alsa", "coreaudio", "wasapi", "dsound", "waveout", "oss")
#: FluidSynth's driver for this plays only FluidSynth's own sound, so musikla-audio stands in for it.
_PORTAUDIO = "portaudio"

_Buffers = POINTER(c_void_p)
_Callback = CFUNCTYPE(c_int, c_void_p, c_int, c_int, _Buffers, c_int, _Buffers)
_JACK_NO_START_SERVER, _JACK_SERVER_NAME = 1, 4

Pull = Callable[[int], Block]


class DriverError(MusiklaError):
    """An audio driver failed to open, or stopped working."""

    def __init__(self, driver: str, why: str, fix: str | None = None) -> None:
        super().__init__(f"cannot play through {driver}: {why}", hint=fix or device_fix(driver))
        self.driver, self.why = driver, why


class _DummyError(DriverError):
    """PulseAudio is running, but has no sound card."""


class _UnknownDeviceError(DriverError):
    """The driver has a list of devices, and this one is not on it."""


class Driver(Device):
    """An open audio driver, which pulls sound on its own thread."""

    def __init__(self, name: str, configuration: Configuration, pull: Pull) -> None:
        self.driver, self._configuration, self._pull = name, configuration, pull
        #: Why each driver that was tried before this one failed.
        self.failures: list[DriverError] = []
        #: What is closed with it.
        self.resources = ExitStack()
        fluid = configuration.fluid
        configuration.set("audio.driver", name)
        _check_device(configuration, name)
        if name == "pulseaudio" and _is_dummy(configuration):
            raise _DummyError(
                name, "its only output is the dummy one", f"{DUMMY_FIX}; or write a file with -o song.wav"
            )
        if name == "pipewire" and hasattr(fluid, "pw_init"):
            fluid.pw_init(None, None)  # FluidSynth leaves this to the program
        rate, size, count = map(configuration.number, ("synth.sample-rate", "audio.period-size", "audio.periods"))
        if name == "jack" and (server := _ask_jack(configuration)):
            (rate, size), count = server, 2
        self.rate, self.period, self.latency = round(rate), size / rate, size * count / rate
        self._callback = _Callback(self._fill)
        recent_errors.clear()
        with quietly(), _environment(self.latency):
            self._pointer = fluid.new_fluid_audio_driver2(configuration.pointer, self._callback, None)
        if not self._pointer:
            why = recent_errors[0].rstrip(".") if recent_errors else "it did not open"
            raise DriverError(name, why[:1].lower() + why[1:])

    def remarks(self) -> list[Remark]:
        remarks = []
        if silence := find_silence(self._configuration, self.driver):
            remarks.append(Remark(*silence, is_silencing=True))
        if self.driver == "alsa" and self.failures:  # on a desktop this points to a broken sound server
            tried = " and ".join(f"{error.driver} ({error.why})" for error in self.failures)
            remarks.append(Remark(f"fell back to ALSA after {tried}", FALLBACK_FIX))
        if not can_ask(self.driver):
            remarks.append(
                Remark("a muted or dummy output cannot be noticed without pactl", "install pulseaudio-utils")
            )
        return remarks

    def advice(self) -> str:
        return device_fix(self.driver)

    def close(self) -> None:
        with self.resources, quietly():
            self._configuration.fluid.delete_fluid_audio_driver(self._pointer)

    def _fill(self, data: int, frames: int, effect_count: int, effects: object, count: int, sides: list[int]) -> int:
        block = self._pull(frames)
        left = block.ctypes.data
        for side in range(min(count, 2)):
            memmove(sides[side], left + side * block.strides[0], frames * block.itemsize)
        return 0


def _ask_jack(configuration: Configuration) -> tuple[int, int] | None:
    """The server's rate and buffer size, which FluidSynth does not pass on."""
    with suppress(OSError, AttributeError), quietly():
        fluid = configuration.fluid
        jack = fluid if hasattr(fluid, "jack_client_open") else CDLL(find_library("libjack64") or "libjack64")
        jack.jack_client_open.restype, jack.jack_client_open.argtypes = c_void_p, [c_char_p, c_int, c_void_p]
        server = os.fsencode(str(configuration.chosen.get("audio.jack.server", "")))
        flags = _JACK_NO_START_SERVER | _JACK_SERVER_NAME * bool(server)
        if client := c_void_p(jack.jack_client_open(b"musikla-%d" % os.getpid(), flags, None, c_char_p(server))):
            found = jack.jack_get_sample_rate(client), jack.jack_get_buffer_size(client)
            jack.jack_client_close(client)
            return found
    return None


def open_device(request: DeviceRequest) -> Device | None:
    defaults = {
        "synth.sample-rate": request.rate,
        "audio.period-size": request.buffer_size,
        "audio.periods": request.buffer_count,
    }
    with ExitStack() as resources:
        try:
            configuration = Configuration(request.settings, request.options, request.warn, defaults)
        except MissingLibraryError:
            return None
        resources.enter_context(closing(configuration))
        if (request.driver or configuration.chosen.get("audio.driver")) == _PORTAUDIO:
            return None
        driver = connect(configuration, request.pull, request.driver, request.options.get("device"))
        driver.resources = resources.pop_all()
        return driver


def available(configuration: Configuration) -> list[str]:
    built_in = configuration.choices("audio.driver")
    return [name for name in _DRIVERS if name in built_in]


def connect(configuration: Configuration, pull: Pull, name: str | None = None, device: str | None = None) -> Driver:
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
            driver = Driver(candidate, configuration, pull)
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
