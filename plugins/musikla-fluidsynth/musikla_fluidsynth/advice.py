"""Hints that tell the user how to fix a sound problem on their operating system."""

import platform
import sys
from contextlib import suppress

_INSTALL = {
    "debian": "sudo apt install libfluidsynth3",
    "ubuntu": "sudo apt install libfluidsynth3",
    "fedora": "sudo dnf install fluidsynth-libs",
    "arch": "sudo pacman -S fluidsynth",
    "suse": "sudo zypper install libfluidsynth3",
    "alpine": "sudo apk add fluidsynth",
}


DUMMY_FIX = (
    "connect a sound device and choose it in the sound settings; if one is there, check that `aplay -l` lists it, "
    "and run `systemctl --user restart wireplumber pipewire-pulse` or `pulseaudio -k`"
)
FALLBACK_FIX = (
    "start the sound server, with `systemctl --user start pipewire-pulse` or `pulseaudio --start`; "
    'or, to use ALSA alone, check its levels in `alsamixer` and set audio.driver = "alsa" under [fluidsynth]'
)


def library_fix(system: str = sys.platform) -> str:
    return f"{_install_fix(system)}; if it is installed, set `library` under [fluidsynth] in musikla.toml to its path"


def _install_fix(system: str) -> str:
    if system == "darwin":
        return "run `brew install fluid-synth`"
    if system == "win32":
        return "run `choco install fluidsynth`, or unpack a release from fluidsynth.org"
    with suppress(OSError):
        release = platform.freedesktop_os_release()
        for family in [release["ID"], *release.get("ID_LIKE", "").split()]:
            if family in _INSTALL:
                return f"run `{_INSTALL[family]}`"
    return "install your system's fluidsynth package"


def device_fix(driver: str | None, system: str = sys.platform) -> str:
    if driver == "jack":
        fix = "start the JACK server, as with `jackd -d alsa` or QjackCtl"
    elif system == "darwin":
        fix = "choose an output in System Settings > Sound"
    elif system == "win32":
        fix = "choose an output in Settings > System > Sound"
    elif driver in ("alsa", "oss"):
        fix = "check that `aplay -l` lists a card and that you are in the audio group"
    else:
        fix = "connect a sound device and run `systemctl --user start pipewire-pulse` or `pulseaudio --start`"
    return f"{fix}; or write a file with -o song.wav"
