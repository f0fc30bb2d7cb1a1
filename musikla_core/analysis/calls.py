"""The outline of what a library function gives."""

from typing import NamedTuple

from ..music.errors import Place
from ..music.instruments import VOICES
from .library import LibraryFunction
from .outline import ControlChange, Outline, TempoChange, rearranged, taken_from
from .settings import TIMING, AllSettings, InForce

_CONTROLS = ("pan", "volume", "reverb", "bend", "cc")
_PEDALS = ("sustain", "sustainon", "sustainoff")
_PICKERS = ("choose", "shuffle", "enumerate", "list", "pack")
_IGNORE_THE_VOICE = ("print", "debug", "random", "seed", "title", "marker", "save", "len", "discard")
_SIGNS = ("words", "composer", "clef")
_KEEP_THE_TIMING = ("slur", "tenuto", "accent", "trill", "mordent", "turn", "strum", "lyrics", "staff")


class LibraryCall(NamedTuple):
    """A call of a library function, as it is written."""

    name: str
    function: LibraryFunction
    place: Place
    #: Of each argument: its value if that is a constant, and otherwise its code.
    texts: list[str]
    outlines: list[Outline | None]
    is_in_function: bool
    #: The voice that its last argument names, if it surely does.
    voice: str | None


def outline_of(call: LibraryCall, settings: AllSettings, now: InForce) -> Outline | None:
    name = call.name
    if name in _CONTROLS or name in _PEDALS:
        return _control(call, now)
    if name in ("setvoice", "setinstrument") and call.texts:
        field, value = name.removeprefix("set"), call.texts[0].strip("$\"'")
        settings.set(field, int(value) if value.isdecimal() and field != "voice" else value, call.place, now)
        now[field].is_used |= call.is_in_function  # it outlasts the function
        return None
    if name == "read" or (name == "readmidi" and "port" not in call.place.text):  # a recording takes the voice
        return Outline.unknown(call.place)
    if name == "drum":
        music = settings.use_all(now)
        music.is_known = True
        # It stays in a voice that is a kit, which one of the program's own may be.
        music.settings = {(field, value) for field, value in music.settings if field != "voice" or _may_be_kit(value)}
        music.settings.add(("voice", "drums"))
        return music
    if name in _PICKERS:
        return taken_from(call.outlines, call.place)
    if name == "at":
        settings.use(now, TIMING)
    if name in _KEEP_THE_TIMING and call.function.rearranges_music and call.outlines:
        return call.outlines[0]
    if call.function.rearranges_music:
        return _rearranged(call)
    return settings.use_all(now) if call.function.sees_voice and name not in _IGNORE_THE_VOICE + _SIGNS else None


def _may_be_kit(voice: object) -> bool:
    return voice is not None and voice not in VOICES


def _control(call: LibraryCall, now: InForce) -> Outline:
    music = Outline()
    if voice := now.get("voice"):
        voice.is_used_by_control = True
    if call.name in _CONTROLS and call.texts:
        *number, value = call.texts
        control = f"controller {number[0]}" if number else call.name
        music.controls.append(ControlChange(0, voice.value if voice else "default", control, value, call.place))
    return music


def _rearranged(call: LibraryCall) -> Outline | None:
    music = rearranged(each for at, each in enumerate(call.outlines) if call.function.may_take_music(at))
    if music and call.name == "tempo_ramp":
        music.tempos.insert(0, TempoChange(0, None, None, call.place))
    if music and call.name == "revoice" and len(call.texts) > 1:
        music.controls.clear()
        music.settings = {each for each in music.settings if each[0] != "voice"}
        music.settings.add(("voice", call.voice))
        music.is_known &= call.voice is not None
    return music
