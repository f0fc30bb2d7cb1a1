"""Voices and modifiers that reach no note, because all that follows them is stored music."""

from collections.abc import Iterable, Iterator

from ..music.errors import MusiklaError, Place
from ..music.voice import DEFAULT_VOICE
from .outline import Outline, SettingValue

FIELDS = ("voice", "instrument", "velocity", "octave", "key", "tempo", "length", "beats")
TIMING = ("tempo", "length", "beats")
_PIANOS = ("default", "piano", "acoustic_grand_piano")


class Setting:
    """One voice or modifier in the text."""

    def __init__(self, field: str, value: object, place: Place) -> None:
        self.field, self.value, self.place = field, value, place
        self.is_used = False
        #: It has been used for a control, which is reason enough unless the notes are known to differ.
        self.is_used_by_control = False
        #: The first stored music under it that has another setting.
        self.missed: Outline | None = None

    def meet(self, music: Outline) -> None:
        was_there = ("around", self.place.start) in music.settings  # and the music has chosen another
        if not (self.missed or was_there or music.last_note is None or self._is_among(music.settings)):
            self.missed = music

    def _is_among(self, settings: set[SettingValue]) -> bool:
        if self.field == "voice":
            is_default = self.value in _PIANOS and ("instrument", None) in settings
        else:
            is_default = self.value == getattr(DEFAULT_VOICE, self.field)
        return (self.field, self.value) in settings or (is_default and (self.field, None) in settings)

    def warnings(self) -> Iterator[MusiklaError]:
        if self.is_used or not (self.missed and self.missed.stored):
            return
        if self.is_used_by_control and not self.missed.is_known:
            return
        text, stored = self.place.text, self.missed.stored.text
        stored = stored if len(stored) <= 40 and "\n" not in stored else "..."
        if self.field == "voice":
            hint = f"use revoice({stored}, ${self.value})"
        elif sum(field == "voice" for field, _ in self.missed.settings) > 1:
            hint = "revoice each of its voices before they are put together"
        else:
            hint = f"use :new = {text}; revoice({stored}, $new)"
        if not stored.startswith("read"):
            hint = f"write it before the music is stored, or {hint}"
        message = f"{text} reaches no note, as stored music keeps the settings that it was written with"
        yield MusiklaError(message, self.place, hint)


#: The settings that hold at some place, by field.
InForce = dict[str, Setting]


def values_of(settings: InForce) -> set[SettingValue]:
    return {(field, settings[field].value if field in settings else None) for field in FIELDS}


class AllSettings:
    """Those of one program. Code that is read twice, as a function may be, has the same ones both times."""

    def __init__(self) -> None:
        self._by_start: dict[int, Setting] = {}
        #: How often any have been used.
        self.uses = 0

    def set(self, field: str, value: object, place: Place, now: InForce) -> None:
        now[field] = self._by_start.setdefault(place.start, Setting(field, value, place))

    def use(self, now: InForce, fields: Iterable[str] | None = None) -> None:
        self.uses += 1
        for setting in now.values() if fields is None else (now[field] for field in fields if field in now):
            setting.is_used = True

    def use_all(self, now: InForce) -> Outline:
        """For code that is not understood, and so may write any notes."""
        self.use(now)
        music = Outline.unknown()
        music.settings = values_of(now)
        return music

    def warnings(self) -> Iterator[MusiklaError]:
        return (warning for setting in self._by_start.values() for warning in setting.warnings())
