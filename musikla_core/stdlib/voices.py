"""Voices, and the controls that act on one."""

from pathlib import Path

from ..music.algebra import Music, alone, series
from ..music.errors import MusiklaError, nearest
from ..music.events import ALL_NOTES_OFF, ALL_SOUND_OFF, SUSTAIN, Bend, Control
from ..music.instruments import VOICES
from ..music.scales import plain_name
from ..music.ticks import Number
from ..music.transforms import revoiced
from ..music.voice import NamedVoice
from ..runtime.context import Context
from .common import here, within
from .names import Names

NAMES = Names(VOICES)

_MAX_BEND = 24
_VOLUME, _PAN, _REVERB = 7, 10, 91


@NAMES.add
def setinstrument(context: Context, number: int | str, bank: int | None = None, soundfont: Path | None = None) -> None:
    """Change the instrument, by name or counted from 1. Unlike `I`, this outlasts the function that calls it.

    >>> setinstrument(41); C; setinstrument("flute"); D
    """
    if isinstance(number, str):
        if (name := plain_name(number)) not in VOICES:
            hint = nearest(name, VOICES) or "`musikla doc voices` lists them"
            raise MusiklaError(f"there is no instrument called {number!r}", hint=hint)
        context.set_voice(**VOICES[name].changes)
        return
    if not 1 <= number <= 128:
        raise MusiklaError(f"the instrument must be from 1 to 128, not {number}")
    if bank is not None and not 0 <= bank < 128 * 128:
        raise MusiklaError(f"the bank must be from 0 to 16383, not {bank}")
    if soundfont and not soundfont.is_file():
        raise MusiklaError(f"cannot find the SoundFont {soundfont}")
    font = str(soundfont.absolute()) if soundfont else None
    context.set_voice(instrument=number, bank=bank or 0, soundfont=font)


@NAMES.add
def setvoice(context: Context, voice: NamedVoice | str) -> None:
    """Take on a voice, or only a new name. Unlike `:name`, this outlasts the function that calls it.

    >>> setvoice($cello); C, G,
    """
    changes = {"name": voice} if isinstance(voice, str) else {**voice.changes, "name": voice.name}
    context.set_voice(**changes)


@NAMES.add
def revoice(context: Context, music: Music, voice: NamedVoice) -> Music:
    """Stored music, with the settings that a voice names in place of its own.

    >>> $tune = C D E; revoice($tune, $violin)
    """
    return revoiced(music, voice, here(context))


@NAMES.add
def cc(context: Context, control: int, value: int) -> Music:
    """Move a MIDI controller of the current voice. Both numbers are from 0 to 127.

    >>> cc(1, 100) C cc(1, 0)
    """
    return alone(Control(control, value, voice=context.voice, place=context.place))


@NAMES.add
def bend(context: Context, semitones: Number) -> Music:
    """Bend the current voice, until bend(0).

    >>> C2 | r bend(2) r bend(0)
    """
    if not -_MAX_BEND <= semitones <= _MAX_BEND:
        raise MusiklaError(f"a bend reaches {_MAX_BEND} semitones at most, not {semitones}")
    return alone(Bend(semitones, voice=context.voice, place=context.place))


@NAMES.add
def pan(context: Context, position: Number) -> Music:
    """Place the current voice between the speakers: -1 is left, 0 the middle and 1 right.

    >>> pan(-1) C pan(1) G
    """
    within("the position", position, -1, 1)
    return cc(context, _PAN, round(64 + position * (63 if position > 0 else 64)))


@NAMES.add
def volume(context: Context, level: int) -> Music:
    """Set the current voice's volume, from 0 to 127. Unlike V, it also changes notes that are sounding.

    >>> :strings C3 | :strings r volume(60) r volume(30)
    """
    within("the volume", level, 0, 127)
    return cc(context, _VOLUME, level)


@NAMES.add
def reverb(context: Context, level: int) -> Music:
    """Set how much of the current voice goes to the reverb, from 0 to 127.

    >>> reverb(110) [CM]
    """
    within("the reverb", level, 0, 127)
    return cc(context, _REVERB, level)


@NAMES.add
def sustain(context: Context, down: bool | int = True) -> Music:
    """Press or lift the sustain pedal, or set it from 0 to 127.

    >>> sustain(true) C E G sustain(false)
    """
    return cc(context, SUSTAIN, 127 * down if isinstance(down, bool) else down)


@NAMES.add
def sustainon(context: Context) -> Music:
    """Press the sustain pedal.

    >>> sustainon() C E G sustainoff()
    """
    return sustain(context, True)


@NAMES.add
def sustainoff(context: Context) -> Music:
    """Lift the sustain pedal.

    >>> sustainon() C E G sustainoff() c
    """
    return sustain(context, False)


@NAMES.add
def panic(context: Context) -> Music:
    """Stop whatever is sounding, in every voice.

    >>> C4 | r panic()
    """
    return series([cc(context, control, 0) for control in (SUSTAIN, ALL_NOTES_OFF, ALL_SOUND_OFF)])
