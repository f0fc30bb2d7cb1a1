"""The C library. pyfluidsynth finds it, but wraps too little: no float audio, no samples, no driver errors."""

import io
from collections import deque
from contextlib import redirect_stdout
from ctypes import CDLL, CFUNCTYPE, c_char_p, c_double, c_float, c_int, c_short, c_uint, c_void_p
from functools import cache

from musikla_core import MusiklaError

from .advice import library_fix

FAILED = -1

#: The library's latest errors. It has one log for the whole process.
complaints: deque[str] = deque(maxlen=8)

_TYPES = {"v": None, "p": c_void_p, "s": c_char_p, "i": c_int, "u": c_uint, "h": c_short, "f": c_float, "d": c_double}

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
    "fluid_synth_start": "i pupiiii",
    "fluid_synth_stop": "i pu",
    "fluid_synth_alloc_voice": "p ppiii",
    "fluid_synth_start_voice": "v pp",
    "fluid_voice_gen_set": "v pif",
    "new_fluid_sfont": "p ppppp",
    "delete_fluid_sfont": "i p",
    "fluid_sfont_iteration_start": "v p",
    "fluid_sfont_iteration_next": "p p",
    "new_fluid_preset": "p pppppp",
    "delete_fluid_preset": "v p",
    "fluid_preset_get_name": "s p",
    "fluid_preset_get_banknum": "i p",
    "fluid_preset_get_num": "i p",
    "new_fluid_sample": "p",
    "delete_fluid_sample": "v p",
    "fluid_sample_set_sound_data": "i pppuuh",
    "fluid_sample_set_pitch": "i pii",
    "new_fluid_audio_driver": "p pp",
    "delete_fluid_audio_driver": "v p",
    "new_fluid_sequencer2": "p i",
    "delete_fluid_sequencer": "v p",
    "fluid_sequencer_register_fluidsynth": "h pp",
    "fluid_sequencer_get_tick": "u p",
}

_PANIC, _ERROR, _WARNING = range(3)
_log = CFUNCTYPE(None, c_int, c_char_p, c_void_p)(
    lambda level, message, data: complaints.append(message.decode(errors="replace").strip())
)


class NoLibraryError(MusiklaError):
    """FluidSynth is not installed, or cannot be used."""


@cache
def library() -> CDLL:
    try:
        with redirect_stdout(io.StringIO()):  # it says where the library is whenever CI is set
            import fluidsynth  # type: ignore[import-untyped]
        fluid = CDLL(fluidsynth.lib)
        for name, prototype in _PROTOTYPES.items():
            function = getattr(fluid, name)
            function.restype, *arguments = (_TYPES[letter] for letter in prototype.replace(" ", ""))
            function.argtypes = arguments
    except ImportError as error:
        raise NoLibraryError("the FluidSynth library, which makes the sound, is missing", hint=library_fix()) from error
    except OSError as error:
        raise NoLibraryError(f"the FluidSynth library cannot be loaded: {error}", hint=library_fix()) from error
    except AttributeError as error:
        raise NoLibraryError("the FluidSynth library is older than version 2", hint=library_fix()) from error
    for level in (_PANIC, _ERROR):
        fluid.fluid_set_log_function(level, _log, None)
    fluid.fluid_set_log_function(_WARNING, None, None)  # such as each note that a full synthesizer drops
    return fluid
