"""Events: the small immutable things that music is made of."""

import re
from collections import namedtuple
from fractions import Fraction
from operator import itemgetter
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeVar, dataclass_transform

from .errors import MusiklaError, Place
from .pitch import out_of_range, respell, spell
from .time import TICKS, Exact, Number, from_seconds
from .voice import DEFAULT_VOICE, Voice

# An event is a tuple, since music copies millions of them: these four items, then the fields of its type.
START, SPAN, VOICE, PLACE = range(4)
make = tuple.__new__

_SECONDS_A_TICK = 1 / TICKS
_REQUIRED = object()


# A named tuple's field is read in half the time of a property, and works on any tuple.
_Quick = namedtuple("_Quick", "a b c d e f g h")


def _item(index: int) -> Any:
    return getattr(_Quick, _Quick._fields[index]) if index < len(_Quick._fields) else property(itemgetter(index))


class _Seconds:
    """For type checkers: a time is given as any number, and read as an exact one."""

    if TYPE_CHECKING:

        def __get__(self, event: object, owner: object) -> Fraction: ...
        def __set__(self, event: object, seconds: Number) -> None: ...


@dataclass_transform()
class _Record(tuple[Any, ...]):
    """Turns the annotations of a subclass into read-only fields."""

    __slots__ = ()
    type: ClassVar[str]
    _defaults: ClassVar[dict[str, Any]] = {}

    def __init_subclass__(cls, kw_only: bool = False) -> None:
        if kw_only:  # Event itself: its fields are written by hand
            return
        if "type" not in vars(cls):
            cls.type = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", cls.__name__).lower()
        cls._defaults = dict(cls._defaults)
        for name, annotation in cls.__annotations__.items():
            if "ClassVar" in str(annotation):
                continue
            if name in vars(Event) or name == "type":
                raise TypeError(f"{cls.__name__} cannot have a field called {name!r}: every event has one")
            cls._defaults[name] = vars(cls).get(name, _REQUIRED)
            setattr(cls, name, _item(PLACE + 1 + list(cls._defaults).index(name)))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("an event cannot be changed")


class Event(_Record, kw_only=True):
    """Something that happens at a time. A new kind is a subclass with annotated fields:

    class Cue(Event):
        colour: str
        level: float = 1.0

    Cue("red", time=2, duration=1)
    """

    __slots__ = ()

    if TYPE_CHECKING:
        time: _Seconds = _Seconds()
        duration: _Seconds = _Seconds()
        #: The settings under which the event was written.
        voice: Voice = DEFAULT_VOICE
        #: The code that made the event, if any did.
        place: Place | None = None
    else:
        time = property(lambda self: Fraction(self[START], TICKS), doc="Exact seconds from the start of the music.")
        duration = property(lambda self: Fraction(self[SPAN], TICKS), doc="Exact seconds.")
        voice, place = _item(VOICE), _item(PLACE)

        def __new__(
            cls,
            *values: Any,
            time: Number = 0,
            duration: Number = 0,
            voice: Voice = DEFAULT_VOICE,
            place: Place | None = None,
            **named: Any,
        ) -> Self:
            fields = cls._defaults.copy()
            fields.update(zip(cls._defaults, values, strict=False), **named)
            if len(fields) > len(cls._defaults) or len(values) > len(fields) or _missing(fields):
                raise TypeError(f"{cls.__name__} takes {', '.join(cls._defaults) or 'no fields'}")
            start, span = from_seconds(time), from_seconds(duration)
            if start < 0 or span < 0:
                raise MusiklaError("an event's time and duration cannot be negative")
            cls._settle(fields, voice)
            return make(cls, (start, span, voice, place, *fields.values()))

    @classmethod
    def _settle(cls, fields: dict[str, Any], voice: Voice) -> None:
        """Check the fields of a new event, and fill in those that depend on its voice."""

    @property
    def end(self) -> Fraction:
        return Fraction(self[START] + self[SPAN], TICKS)

    def seconds(self) -> tuple[float, float]:
        """The start and the end as floats: many times faster than `time` and `end`, for an output that rounds."""
        start = self[START]
        return _SECONDS_A_TICK * start, _SECONDS_A_TICK * (start + self[SPAN])

    def fields(self) -> dict[str, Any]:
        """What the event log shows between the time and the voice."""
        return self._own()

    def replace(self, **changes: Any) -> Self:
        common: dict[str, Any] = {
            "time": self.time,
            "duration": self.duration,
            "voice": self.voice,
            "place": self.place,
        }
        return self.__class__(**(common | self._own() | changes))

    def code(self) -> str | None:
        """Musikla code that makes this event, for `to_mkl`. It must last as long as the event does."""
        return None

    def _own(self) -> dict[str, Any]:
        return dict(zip(self._defaults, self[PLACE + 1 :], strict=True))

    def __reduce__(self) -> tuple[Any, ...]:
        return make, (self.__class__, tuple(self))

    def __repr__(self) -> str:
        fields = {**self.fields(), "time": self.time, "duration": self.duration}
        return f"{self.__class__.__name__}({', '.join(f'{name}={value}' for name, value in fields.items())})"


def _missing(fields: dict[str, Any]) -> bool:
    return id(_REQUIRED) in map(id, fields.values())


def _check_byte(what: str, value: object) -> None:
    if not isinstance(value, int) or not 0 <= value <= 127:
        raise MusiklaError(f"{what} must be a whole number from 0 to 127, not {value}")


_FROM_VOICE: Any = None


class Note(Event):
    """A pitch that sounds for a while. Left out, the velocity is the voice's and the spelling suits its key."""

    __slots__ = ()
    pitch: int
    velocity: int = _FROM_VOICE
    #: The place on the line of fifths: F is -1, C is 0, G is 1, and each sharp adds 7.
    spelling: int = _FROM_VOICE
    #: Whether a key signature decides this note's accidental, as it does for a bare letter.
    follows_key: bool = False

    @classmethod
    def _settle(cls, fields: dict[str, Any], voice: Voice) -> None:
        if fields["velocity"] is None:
            fields["velocity"] = voice.velocity
        _check_byte("a pitch", fields["pitch"])
        _check_byte("a velocity", fields["velocity"])
        if fields["spelling"] is None or (fields["spelling"] * 7 - fields["pitch"]) % 12:
            fields["spelling"] = spell(fields["pitch"], voice.key)

    @property
    def instrument(self) -> int:
        return self.voice.instrument

    def fields(self) -> dict[str, Any]:
        fields = {"pitch": self.pitch, "velocity": self.velocity, "instrument": self.instrument}
        return fields | {"drums": True} if self.voice.drums else fields


class Rest(Event):
    """Time passing in silence. It tells an output the tempo and metre where nothing sounds."""

    __slots__ = ()


class Control(Event):
    """A MIDI controller moving, for one voice. Number 64 is the sustain pedal."""

    __slots__ = ()
    control: int
    value: int

    @classmethod
    def _settle(cls, fields: dict[str, Any], voice: Voice) -> None:
        _check_byte("a controller's number", fields["control"])
        _check_byte("a controller's value", fields["value"])

    def code(self) -> str:
        return f"cc({self.control}, {self.value})"


class Bend(Event):
    """One voice's pitch bent, until the next bend."""

    __slots__ = ()
    semitones: Number

    def code(self) -> str:
        return f"bend({self.semitones})"


class Title(Event):
    """The name of the piece."""

    __slots__ = ()
    text: str

    def code(self) -> str:
        return f"title({quoted(self.text)})"


class Marker(Event):
    """A name for a moment in the piece, such as "Chorus"."""

    __slots__ = ()
    text: str

    def code(self) -> str:
        return f"marker({quoted(self.text)})"


def quoted(text: str) -> str:
    """A string as Musikla code."""
    escaped = text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
    return '"' + re.sub("[\0-\x1f\x7f\ud800-\udfff]", lambda found: f"\\u{ord(found[0]):04x}", escaped) + '"'


SUSTAIN, SOSTENUTO, ALL_SOUND_OFF, ALL_NOTES_OFF = 64, 66, 120, 123

AnyEvent = TypeVar("AnyEvent", bound=Event)


def placed(event: AnyEvent, start: Exact, span: Exact) -> AnyEvent:
    return make(event.__class__, (start, span, *event[VOICE:]))


def rest_for(event: Event) -> Rest:
    """The silence left where an event was taken out."""
    return make(Rest, event[: PLACE + 1])


def shifted(note: Note, semitones: int) -> Note:
    start, span, voice, place, pitch, velocity, spelling, follows_key = note
    pitch += semitones
    if not 0 <= pitch <= 127:
        raise out_of_range(pitch)
    if semitones % 12:
        spelling, follows_key = respell(spelling, semitones), False
    return make(Note, (start, span, voice, place, pitch, velocity, spelling, follows_key))
