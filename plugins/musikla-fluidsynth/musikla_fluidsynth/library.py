"""The C library. It is bound here, as pyfluidsynth wraps too little: no float audio, no voices, no driver errors."""

import os
from collections import deque
from collections.abc import Iterable
from ctypes import CDLL, CFUNCTYPE, c_char_p, c_double, c_float, c_int, c_uint, c_void_p
from functools import cache
from pathlib import Path

from musikla_core import MusiklaError, Settings

from .advice import library_fix
from .locations import installed_libraries, libraries_in

FAILED = -1
#: The only key under [fluidsynth] that is not one of FluidSynth's own settings.
LIBRARY_SETTING = "library"

#: The library's latest errors. It has one log for the whole process.
recent_errors: deque[str] = deque(maxlen=8)

_TYPES = {"v": None, "p": c_void_p, "s": c_char_p, "i": c_int, "u": c_uint, "f": c_float, "d": c_double}

# The result, then the arguments.
_PROTOTYPES = {
    "fluid_version_str": "s",
    "fluid_set_log_function": "p ipp",
    "new_fluid_settings": "p",
    "delete_fluid_settings": "v p",
    "fluid_settings_get_type": "i ps",
    "fluid_settings_get_hints": "i psp",
    "fluid_settings_setnum": "i psd",
    "fluid_settings_setint": "i psi",
    "fluid_settings_setstr": "i pss",
    "fluid_settings_getint": "i psp",
    "fluid_settings_getnum": "i psp",
    "fluid_settings_getnum_range": "i pspp",
    "fluid_settings_getint_range": "i pspp",
    "fluid_settings_foreach": "v ppp",
    "fluid_settings_foreach_option": "v pspp",
    "new_fluid_synth": "p p",
    "delete_fluid_synth": "v p",
    "fluid_synth_sfload": "i psi",
    "fluid_synth_get_sfont_by_id": "p pi",
    "fluid_synth_count_midi_channels": "i p",
    "fluid_synth_program_select": "i piiii",
    "fluid_synth_noteon": "i piii",
    "fluid_synth_noteoff": "i pii",
    "fluid_synth_cc": "i piii",
    "fluid_synth_get_cc": "i piip",
    "fluid_synth_pitch_bend": "i pii",
    "fluid_synth_pitch_wheel_sens": "i pii",
    "fluid_synth_all_notes_off": "i pi",
    "fluid_synth_all_sounds_off": "i pi",
    "fluid_synth_get_active_voice_count": "i p",
    "fluid_synth_write_float": "i pipiipii",
    "fluid_synth_system_reset": "i p",
    "fluid_synth_get_voicelist": "v ppii",
    "fluid_voice_get_id": "u p",
    "fluid_voice_get_channel": "i p",
    "fluid_voice_get_key": "i p",
    "fluid_voice_gen_get": "f pi",
    "fluid_voice_gen_set": "v pif",
    "fluid_voice_update_param": "v pi",
    "fluid_sfont_iteration_start": "v p",
    "fluid_sfont_iteration_next": "p p",
    "fluid_preset_get_name": "s p",
    "fluid_preset_get_banknum": "i p",
    "fluid_preset_get_num": "i p",
    "new_fluid_audio_driver2": "p ppp",
    "delete_fluid_audio_driver": "v p",
}

_SETTING_FIX = (
    "set `library` under [fluidsynth] to the full path of FluidSynth's .so, .dylib or .dll file, or remove it"
)

_PANIC, _ERROR, _WARNING = range(3)
_log = CFUNCTYPE(None, c_int, c_char_p, c_void_p)(
    lambda level, message, data: recent_errors.append(message.decode(errors="replace").strip())
)


class NoLibraryError(MusiklaError):
    """FluidSynth is not installed, or cannot be used."""


class MissingLibraryError(NoLibraryError):
    """It is not installed, and no setting names it."""


def library(settings: Settings) -> CDLL:
    """Load the FluidSynth library that the settings name, or else the first on this machine that loads."""
    path = settings.section("fluidsynth").get(LIBRARY_SETTING, "")
    if not isinstance(path, str) or "\0" in path:
        raise NoLibraryError(f"the setting library must be a path, not {path!r}", hint=_SETTING_FIX)
    return _named(Path(os.path.expanduser(path)).absolute()) if path else _installed()  # noqa: PTH111 - never raises


@cache
def _installed() -> CDLL:
    if fluid := _first_to_load(installed_libraries(), library_fix()):
        return fluid
    raise MissingLibraryError("the FluidSynth library, which makes the sound, is missing", hint=library_fix())


@cache
def _named(path: Path) -> CDLL:
    if not os.path.exists(path):  # noqa: PTH110 - this one never raises
        raise NoLibraryError(f"the setting library names {path}, which does not exist", hint=_SETTING_FIX)
    if fluid := _first_to_load(libraries_in(path) if path.is_dir() else [str(path)], _SETTING_FIX):
        return fluid
    raise NoLibraryError(f"the setting library names {path}, which holds no FluidSynth library", hint=_SETTING_FIX)


def _first_to_load(files: Iterable[str], fix: str) -> CDLL | None:
    """Load the first file that works, or return None if there are none. A Mac may have both Intel and Arm builds."""
    problems = []
    for file in files:
        try:
            return _load(file)
        except OSError as error:
            problems.append(f"the FluidSynth library {file} cannot be loaded: {str(error).removeprefix(f'{file}: ')}")
        except AttributeError:
            problems.append(f"{file} is not the library of FluidSynth 2 or later")
    if problems:
        raise NoLibraryError(problems[0], hint=fix)
    return None


def _load(file: str) -> CDLL:
    fluid = CDLL(file)  # given a full path, Windows looks beside it for the libraries that it needs
    for name, prototype in _PROTOTYPES.items():
        function = getattr(fluid, name)
        function.restype, *arguments = (_TYPES[letter] for letter in prototype.replace(" ", ""))
        function.argtypes = arguments
    for level in (_PANIC, _ERROR):
        fluid.fluid_set_log_function(level, _log, None)
    fluid.fluid_set_log_function(_WARNING, None, None)  # such as each note that a full synthesizer drops
    return fluid
