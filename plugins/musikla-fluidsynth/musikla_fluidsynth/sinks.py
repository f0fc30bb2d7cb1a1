"""Finds out whether sound that a driver takes can be heard. PipeWire answers `pactl` as PulseAudio does."""

import os
import re
import shlex
import shutil
import subprocess
from ctypes import CDLL, byref, c_char_p, c_void_p, string_at
from typing import NamedTuple

from musikla_audio import quietly

from .advice import DUMMY_FIX
from .configuration import Configuration

#: The drivers whose sound may go to PulseAudio or PipeWire.
_THROUGH_A_SERVER = ("pulseaudio", "pipewire", "alsa", "portaudio")
_PLAYBACK, _NO_WAITING = 0, 1

#: One sink, stream or client as pactl lists it: its fields and properties, and its number under "#".
_Entry = dict[str, str]


class Silence(NamedTuple):
    """Why nothing will be heard."""

    why: str
    fix: str


def sink_names(configuration: Configuration) -> list[str]:
    return [sink.get("Name", "") for sink in _listed(configuration, "pulseaudio", "sinks")]


def can_ask(driver: str) -> bool:
    return driver not in _THROUGH_A_SERVER or shutil.which("pactl") is not None


def find_silence(configuration: Configuration, driver: str) -> Silence | None:
    """Why nothing will be heard, or None. Call it while the driver plays, since its stream shows which sink it uses."""
    if driver not in _THROUGH_A_SERVER:
        return None
    if stream := _our_stream(configuration, driver):
        sinks = _listed(configuration, driver, "sinks")
        return _sink_silence(stream.get("Sink"), sinks) or _stream_silence(stream)
    device = str(configuration.chosen.get("audio.alsa.device", "default"))
    if driver == "alsa" and _is_alsa_null(device):
        fix = "look in ~/.asoundrc and /etc/asound.conf, or choose a card from `aplay -l`, as in -o alsa --device hw:0"
        return Silence(f"ALSA's device {device!r} is the null device, which plays nothing", fix)
    return None


def _our_stream(configuration: Configuration, driver: str) -> _Entry | None:
    def is_ours(entry: _Entry) -> bool:
        return entry.get("application.process.id") == str(os.getpid())

    streams = _listed(configuration, driver, "sink-inputs")
    ours = list(filter(is_ours, streams))
    if streams and not ours:  # PipeWire's own streams leave it to their client to name the process
        clients = {client["#"] for client in _listed(configuration, driver, "clients") if is_ours(client)}
        ours = [stream for stream in streams if stream.get("Client") in clients]
    return ours[-1] if ours else None


def _sink_silence(wanted: str | None, sinks: list[_Entry]) -> Silence | None:
    sink = next((sink for sink in sinks if wanted and wanted in (sink["#"], sink.get("Name"))), None)
    if sink is None:
        return None
    name = sink.get("Name", sink["#"])
    if name == "auto_null" or sink.get("Description") == "Dummy Output":
        return Silence("the sound goes to the sound server's dummy output, which plays nothing", DUMMY_FIX)
    if sink.get("Mute") == "yes":
        return Silence(f"the output {name} is muted", f"unmute it, as with `pactl set-sink-mute {shlex.quote(name)} 0`")
    if _is_at_zero(sink):
        fix = f"turn it up, as with `pactl set-sink-volume {shlex.quote(name)} 50%`"
        return Silence(f"the volume of the output {name} is 0", fix)
    # A filter, such as an equalizer, passes its sound on to another sink.
    return _sink_silence(sink.get("device.master_device"), [other for other in sinks if other is not sink])


def _stream_silence(stream: _Entry) -> Silence | None:
    """The server remembers each program's own volume from one run to the next."""
    if stream.get("Mute") == "yes" or _is_at_zero(stream):
        state = "is muted" if stream.get("Mute") == "yes" else "has a volume of 0"
        fix = "while music plays, turn it up among the applications in the sound settings, or in pavucontrol"
        return Silence(f"this program {state} in the sound server's mixer", fix)
    return None


def _is_at_zero(entry: _Entry) -> bool:
    return set(re.findall(r"(\d+)%", entry.get("Volume", ""))) == {"0"}


def _listed(configuration: Configuration, driver: str, kind: str) -> list[_Entry]:
    """Parse `pactl list`, as its JSON needs version 16. The result is empty if there is no server or no pactl."""
    server = configuration.chosen.get("audio.pulseaudio.server", "default") if driver == "pulseaudio" else "default"
    command = ["pactl", *([] if server == "default" else [f"--server={server}"]), "list", kind]
    try:
        listing = subprocess.run(command, capture_output=True, timeout=2, env=os.environ | {"LC_ALL": "C"}).stdout
    except (OSError, subprocess.TimeoutExpired):
        return []
    entries: list[_Entry] = []
    for line in listing.decode(errors="replace").splitlines():
        if heading := re.fullmatch(r"\S.* #(\d+)", line):
            entries.append({"#": heading[1]})
        elif entries and (field := re.fullmatch(r'\t([\w ]+): (.*)|\t\t(\S+) = "(.*)"', line)):
            entries[-1][field[1] or field[3]] = field[2] or field[4] or ""
    return entries


def _is_alsa_null(device: str) -> bool:
    """ALSA is asked to describe the device, as its settings can reach the null one through any number of others."""
    try:
        alsa = CDLL("libasound.so.2")
    except OSError:
        return False
    pcm, output, text = c_void_p(), c_void_p(), c_char_p()
    with quietly():
        if alsa.snd_pcm_open(byref(pcm), os.fsencode(device), _PLAYBACK, _NO_WAITING) < 0:
            return False  # a real card is busy with our own sound
        description = b""
        if alsa.snd_output_buffer_open(byref(output)) == 0:
            alsa.snd_pcm_dump(pcm, output)
            length = alsa.snd_output_buffer_string(output, byref(text))
            description = string_at(text, length)
            alsa.snd_output_close(output)
        alsa.snd_pcm_close(pcm)
    # A file device writes its sound out, perhaps to a player, and has the null one behind it.
    return b"Null PCM" in description and b"File PCM" not in description
