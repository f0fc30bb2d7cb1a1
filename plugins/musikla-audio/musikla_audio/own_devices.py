"""Sound devices through miniaudio, which needs no library of the system's. It serves where no plugin's system does."""

import sys
from collections.abc import Generator
from typing import Any

import miniaudio  # type: ignore[import-untyped]

from musikla_core import MusiklaError

from .devices import Device, DeviceRequest

#: miniaudio's names for our drivers. PipeWire speaks PulseAudio's protocol.
_BACKENDS = {
    "pulseaudio": "PULSEAUDIO",
    "pipewire": "PULSEAUDIO",
    "jack": "JACK",
    "alsa": "ALSA",
    "coreaudio": "COREAUDIO",
    "wasapi": "WASAPI",
    "dsound": "DSOUND",
    "waveout": "WINMM",
    "oss": "OSS",
}
_TRIED = {"win32": ("wasapi", "dsound", "waveout"), "darwin": ("coreaudio",)}.get(
    sys.platform, ("pulseaudio", "jack", "alsa")
)
_FIX = "connect a sound device and start the sound server; or write a file with -o song.wav"


def open_device(request: DeviceRequest) -> Device:
    # PortAudio is itself a layer over the system's drivers.
    drivers = [request.driver] if request.driver in _BACKENDS else _TRIED
    for driver in drivers:
        try:
            return _MiniaudioDevice(str(driver), request)
        except miniaudio.MiniaudioError:
            continue
    if request.driver:
        raise MusiklaError(f"cannot play through {request.driver}: it did not open", hint=_FIX)
    raise MusiklaError(f"there is no sound device to play on (tried {', '.join(_TRIED)})", hint=_FIX)


class _MiniaudioDevice(Device):
    """miniaudio converts to the device's own rate."""

    def __init__(self, driver: str, request: DeviceRequest) -> None:
        backends = [miniaudio.Backend[_BACKENDS[driver]]]
        size = request.options.get("audio-bufsize") or request.buffer_size
        count = request.options.get("audio-bufcount") or request.buffer_count
        milliseconds = max(round(1000 * size / request.rate), 1)
        self.driver, self.rate = driver, request.rate
        self.period, self.latency = milliseconds / 1000, count * milliseconds / 1000
        self._device = miniaudio.PlaybackDevice(
            miniaudio.SampleFormat.FLOAT32,
            sample_rate=request.rate,
            buffersize_msec=milliseconds,
            device_id=_find(request.options.get("device"), backends),
            callback_periods=count,
            backends=backends,
            app_name="musikla",
        )
        blocks = _blocks(request)
        next(blocks)
        self._device.start(blocks)

    def close(self) -> None:
        self._device.close()


def _find(name: str | None, backends: list[Any]) -> Any:
    if not name:
        return None
    known = {each["name"]: each["id"] for each in miniaudio.Devices(backends).get_playbacks()}
    for each, found in known.items():
        if each.casefold() in (name.casefold(), name.casefold().split(":", 2)[-1]):  # PortAudio's have a prefix
            return found
    raise MusiklaError(f"there is no sound device {name!r}", hint=f"choose from {', '.join(map(repr, known))}")


def _blocks(request: DeviceRequest) -> Generator[bytes, int, None]:
    frames = yield b""
    while True:
        frames = yield request.pull(frames).T.tobytes()
