"""Voices, and the controls that act on one."""

from pathlib import Path

from ..music.algebra import Music, alone, series
from ..music.errors import MusiklaError
from ..music.events import ALL_NOTES_OFF, ALL_SOUND_OFF, SUSTAIN, Bend, Control
from ..music.instruments import VOICES
from ..music.time import Number
from ..music.transforms import revoiced
from ..music.voice import NamedVoice
from ..runtime.context import Context
from .music import here
from .names import Names

NAMES = Names(VOICES)

_MAX_BEND = 24


@NAMES.add
def setinstrument(context: Context, number: int, bank: int | None = None, soundfont: Path | None = None) -> None:
    """Change the instrument, counted from 1. Unlike `I`, this outlasts the function that calls it."""
    if not 1 <= number <= 128:
        raise MusiklaError(f"the instrument must be from 1 to 128, not {number}")
    if bank is not None and not 0 <= bank < 128 * 128:
        raise MusiklaError(f"the bank must be from 0 to 16383, not {bank}")
    if soundfont and not soundfont.is_file():
        raise MusiklaError(f"cannot find the SoundFont {soundfont}")
    font = str(soundfont.absolute()) if soundfont else None
    context._frame.modify_for_callers({"instrument": number, "bank": bank or 0, "soundfont": font})


@NAMES.add
def setvoice(context: Context, voice: NamedVoice | str) -> None:
    """Take on a voice, or only a new name. Unlike `:name`, this outlasts the function that calls it."""
    changes = {"name": voice} if isinstance(voice, str) else {**voice.changes, "name": voice.name}
    context._frame.modify_for_callers(changes)


@NAMES.add
def revoice(context: Context, music: Music, voice: NamedVoice) -> Music:
    """Stored music, with the settings that a voice names in place of its own."""
    return revoiced(music, voice, here(context))


@NAMES.add
def cc(context: Context, control: int, value: int) -> Music:
    """Move a MIDI controller of the current voice. Both numbers are from 0 to 127."""
    return alone(Control(control, value, voice=context.voice, place=context.place))


@NAMES.add
def bend(context: Context, semitones: Number) -> Music:
    """Bend the current voice, until bend(0)."""
    if not -_MAX_BEND <= semitones <= _MAX_BEND:
        raise MusiklaError(f"a bend reaches {_MAX_BEND} semitones at most, not {semitones}")
    return alone(Bend(semitones, voice=context.voice, place=context.place))


@NAMES.add
def sustain(context: Context, down: bool | int = True) -> Music:
    """Press or lift the sustain pedal, or set it from 0 to 127."""
    return cc(context, SUSTAIN, 127 * down if isinstance(down, bool) else down)


@NAMES.add
def sustainon(context: Context) -> Music:
    """Press the sustain pedal."""
    return sustain(context, True)


@NAMES.add
def sustainoff(context: Context) -> Music:
    """Lift the sustain pedal."""
    return sustain(context, False)


@NAMES.add
def panic(context: Context) -> Music:
    """Stop whatever is sounding, in every voice."""
    return series([cc(context, control, 0) for control in (SUSTAIN, ALL_NOTES_OFF, ALL_SOUND_OFF)])
