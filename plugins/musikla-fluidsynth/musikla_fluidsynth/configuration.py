"""FluidSynth's settings. Later ones win: our defaults, the settings files, `--setting`, options such as `--gain`."""

import os
import sys
from collections.abc import Callable, Mapping
from ctypes import CFUNCTYPE, byref, c_char_p, c_double, c_int, c_void_p
from difflib import get_close_matches
from typing import Any

from musikla_audio import quietly

from musikla_core import MusiklaError, Settings

from .library import FAILED, LIBRARY_SETTING, library

Warn = Callable[[str, str | None], None]

_NUMBER, _INTEGER, _TEXT = range(3)
_IS_SWITCH = 4
_SWITCHES = {"true": 1, "yes": 1, "on": 1, "1": 1, "false": 0, "no": 0, "off": 0, "0": 0}

#: Twice FluidSynth's own, which leaves a solo faint.
_GAIN = 0.4
_DEFAULTS = {
    "synth.midi-channels": 256,
    "synth.polyphony": 512,
    "synth.lock-memory": False,
    "audio.jack.id": "musikla",
    "audio.jack.autoconnect": True,
}
_DYNAMIC_LOADING = "synth.dynamic-sample-loading"
_OPTIONS = {
    "gain": "synth.gain",
    "sample-rate": "synth.sample-rate",
    "audio-bufcount": "audio.periods",
    "audio-bufsize": "audio.period-size",
}


class Configuration:
    """Owns a FluidSynth settings object, and checks each value that is put into it."""

    def __init__(
        self, settings: Settings, options: Mapping[str, Any], warn: Warn, defaults: Mapping[str, object]
    ) -> None:
        self.fluid = library(settings)
        self.warn = warn
        with quietly():
            self.pointer: int = self.fluid.new_fluid_settings()
        #: The settings that the user gave, without our defaults.
        self.chosen: dict[str, object] = {}
        try:
            self._fill(settings, options, defaults)
        except BaseException:
            self.close()
            raise

    def _fill(self, settings: Settings, options: Mapping[str, Any], defaults: Mapping[str, object]) -> None:
        for key, value in settings.section("fluidsynth").items():
            if self.has(key):
                self.chosen[key] = value
            elif key != LIBRARY_SETTING:  # a settings file may serve several machines, whose libraries differ
                self.warn(f"unknown FluidSynth setting {key!r} is ignored", self._nearest(key))
        self.chosen.update(options.get("setting", ()))
        self.chosen |= {key: options[name] for name, key in _OPTIONS.items() if options.get(name) is not None}
        ours = {key: value for key, value in {**_DEFAULTS, **defaults}.items() if self.has(key)}
        for key, value in (ours | self.chosen).items():
            self.set(key, value)
        # With it FluidSynth reads the disk while it plays, and some versions play past the end of a drum's sound.
        if _DYNAMIC_LOADING in self.chosen and self.number(_DYNAMIC_LOADING):
            self.set(_DYNAMIC_LOADING, False)
            message = f"the FluidSynth setting {_DYNAMIC_LOADING} is ignored, as it spoils notes"
            self.warn(message, "remove it; to save memory, use a smaller SoundFont")

    def use_in_mixer(self, rate: int) -> None:
        """The mixer has the device's rate, and applies the gain that the user chose."""
        self.set("synth.sample-rate", rate)
        self.set("synth.gain", _GAIN)

    def has(self, key: str) -> bool:
        return self._type(key) in (_NUMBER, _INTEGER, _TEXT)

    def set(self, key: str, value: object) -> None:
        if not self.has(key):
            raise MusiklaError(f"FluidSynth has no setting {key!r}", hint=self._nearest(key))
        try:
            accepted = self._store(key, str(value))
        except (ValueError, KeyError):
            accepted = False
        if not accepted:
            raise MusiklaError(f"the FluidSynth setting {key} must be {self._wanted(key)}, not {value!r}")

    def number(self, key: str) -> float:
        whole = self._type(key) == _INTEGER
        found = c_int() if whole else c_double()
        ask = self.fluid.fluid_settings_getint if whole else self.fluid.fluid_settings_getnum
        ask(self.pointer, key.encode(), byref(found))
        return found.value

    def choices(self, key: str) -> list[str]:
        return [_decoded(choice) for choice in self._raw_choices(key)]

    def close(self) -> None:
        self.fluid.delete_fluid_settings(self.pointer)

    def _raw_choices(self, key: str) -> list[bytes]:
        found: list[bytes] = []
        add = CFUNCTYPE(None, c_void_p, c_char_p, c_char_p)(lambda _, __, choice: found.append(choice))
        self.fluid.fluid_settings_foreach_option(self.pointer, key.encode(), None, add)
        return found

    def _type(self, key: str) -> int:
        return int(self.fluid.fluid_settings_get_type(self.pointer, os.fsencode(key)))

    def _is_switch(self, key: str) -> bool:
        hints = c_int()
        self.fluid.fluid_settings_get_hints(self.pointer, key.encode(), byref(hints))
        return bool(hints.value & _IS_SWITCH)

    def _limits(self, key: str) -> tuple[float, float]:
        whole = self._type(key) == _INTEGER
        low, high = (c_int(), c_int()) if whole else (c_double(), c_double())
        ask = self.fluid.fluid_settings_getint_range if whole else self.fluid.fluid_settings_getnum_range
        ask(self.pointer, key.encode(), byref(low), byref(high))
        return low.value, high.value

    def _store(self, key: str, text: str) -> bool:
        fluid, name = self.fluid, key.encode()
        if self._type(key) == _TEXT:
            choices = {_decoded(choice): choice for choice in self._raw_choices(key)}
            # A device is checked when its driver opens. FluidSynth silently ignores other unknown values.
            if choices and text not in choices and not key.endswith(".device"):
                return False
            return bool(fluid.fluid_settings_setstr(self.pointer, name, choices.get(text, os.fsencode(text))) != FAILED)
        whole = self._type(key) == _INTEGER
        value = _SWITCHES[text.lower()] if self._is_switch(key) else int(text) if whole else float(text)
        low, high = self._limits(key)
        store = fluid.fluid_settings_setint if whole else fluid.fluid_settings_setnum
        return low <= value <= high and store(self.pointer, name, value) != FAILED

    def _wanted(self, key: str) -> str:
        if self._type(key) == _TEXT:
            return f"one of {', '.join(self.choices(key))}"
        if self._is_switch(key):
            return "yes or no"
        low, high = self._limits(key)
        return f"a {'whole ' * (self._type(key) == _INTEGER)}number from {low:g} to {high:g}"

    def _nearest(self, key: str) -> str:
        if key == LIBRARY_SETTING:
            return "`library` goes under [fluidsynth] in musikla.toml"
        known = [LIBRARY_SETTING]
        add = CFUNCTYPE(None, c_void_p, c_char_p, c_int)(lambda _, name, __: known.append(name.decode()))
        self.fluid.fluid_settings_foreach(self.pointer, None, add)
        close = get_close_matches(key, known, n=1, cutoff=0.7) or [name for name in known if name.endswith(f".{key}")]
        return f"did you mean {close[0]}?" if close else "`fluidsynth -o help` lists the settings"


def _decoded(name: bytes) -> str:
    """A driver may name its devices in the system's older encoding."""
    try:
        return name.decode()
    except UnicodeDecodeError:
        return name.decode({"win32": "mbcs", "darwin": "mac-roman"}.get(sys.platform, "latin-1"), "replace")
