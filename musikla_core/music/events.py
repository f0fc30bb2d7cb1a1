"""Events: the small immutable things that music is made of.

An event is a tuple, since music copies millions of them. Only this file knows what stands where in it.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from operator import itemgetter
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeVar, dataclass_transform

from .details import NO_DETAILS, RINGS, Details, Scalar, Written, pairs_of
from .errors import MusiklaError, Place
from .patches import Effect
from .pitch import out_of_range, respell, spell
from .ticks import TICKS, Exact, Number, from_seconds, scaled
from .voice import DEFAULT_VOICE, Voice

# Every event has these items. The fields of its type follow.
_START, _SPAN, _VOICE, _PLACE, _DETAILS, _HAS_DETAILS, _FIELDS = range(7)
_make = tuple.__new__

#: These came after the first release, so a kind of event may have a field of its own with such a name.
_DETAIL_NAMES = ("written", "marks", "sound", "cents", "effects")
_ADDED_NAMES = (*_DETAIL_NAMES, "has_details")
_SECONDS_A_TICK = 1 / TICKS
_REQUIRED = object()
MOST_CENTS = 12_700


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
            if (name in vars(Event) and name not in _ADDED_NAMES) or name == "type":
                raise TypeError(f"{cls.__name__} cannot have a field called {name!r}: every event has one")
            cls._defaults[name] = vars(cls).get(name, _REQUIRED)
            setattr(cls, name, property(itemgetter(_FIELDS + list(cls._defaults).index(name))))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("an event cannot be changed")

    def __eq__(self, other: object) -> bool:
        return self.__class__ is other.__class__ and tuple.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = tuple.__hash__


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
        written: Written | None = None
        marks: Mapping[str, Any] = {}
        sound: Mapping[str, Any] = {}
        cents: Number = 0
        effects: tuple[Effect, ...] = ()

        @property
        def has_details(self) -> bool: ...

    else:
        time = property(lambda self: Fraction(self[_START], TICKS), doc="Exact seconds from the start of the music.")
        duration = property(lambda self: Fraction(self[_SPAN], TICKS), doc="Exact seconds.")
        voice, place = property(itemgetter(_VOICE)), property(itemgetter(_PLACE))
        has_details = property(itemgetter(_HAS_DETAILS), doc="Whether it has any of the five that follow. Fast.")

        @property
        def written(self) -> Written | None:
            """How it stands on the page, or None if that is just as it sounds."""
            return (details := self[_DETAILS]) and details.written

        @property
        def marks(self) -> Mapping[str, Any]:
            """What a score prints with it, by name, such as {"staccato": True}."""
            return dict(details.marks) if (details := self[_DETAILS]) else {}

        @property
        def sound(self) -> Mapping[str, Any]:
            """How an instrument is to play it, by name, such as {"cutoff": 400}."""
            return dict(details.sound) if (details := self[_DETAILS]) else {}

        @property
        def cents(self) -> Number:
            """How far it sounds from its pitch, in hundredths of a semitone."""
            return details.cents if (details := self[_DETAILS]) else 0

        @property
        def effects(self) -> tuple[Effect, ...]:
            """The effects that it passes through, in order."""
            return details.effects if (details := self[_DETAILS]) else ()

        def __new__(
            cls,
            *values: Any,
            time: Number = 0,
            duration: Number = 0,
            voice: Voice = DEFAULT_VOICE,
            place: Place | None = None,
            **named: Any,
        ) -> Self:
            given = named and cls._take_details(named)
            fields = cls._defaults.copy()
            fields.update(zip(cls._defaults, values, strict=False), **named)
            if len(fields) > len(cls._defaults) or len(values) > len(fields) or _missing(fields):
                raise TypeError(f"{cls.__name__} takes {', '.join(cls._defaults) or 'no fields'}")
            start, span = from_seconds(time), from_seconds(duration)
            if start < 0 or span < 0:
                raise MusiklaError("an event's time and duration cannot be negative")
            cls._settle(fields, voice)
            event = _make(cls, (start, span, voice, place, None, False, *fields.values()))
            return with_details(event, _changed(NO_DETAILS, given)) if given else event

    @classmethod
    def _take_details(cls, named: dict[str, Any]) -> dict[str, Any]:
        return {name: named.pop(name) for name in _DETAIL_NAMES if name in named and name not in cls._defaults}

    @classmethod
    def _settle(cls, fields: dict[str, Any], voice: Voice) -> None:
        """Check the fields of a new event, and fill in those that depend on its voice."""

    @property
    def end(self) -> Fraction:
        return Fraction(self[_START] + self[_SPAN], TICKS)

    def seconds(self) -> tuple[float, float]:
        """The start and the end as floats: many times faster than `time` and `end`, for an output that rounds."""
        start = self[_START]
        return _SECONDS_A_TICK * start, _SECONDS_A_TICK * (start + self[_SPAN])

    def fields(self) -> dict[str, Any]:
        """What the event log shows between the time and the voice."""
        return own_fields(self)

    def replace(self, **changes: Any) -> Self:
        """A copy with some changes. Its written time follows a new time or duration, unless that is given too."""
        given = self._take_details(changes)
        common: dict[str, Any] = {
            "time": self.time,
            "duration": self.duration,
            "voice": self.voice,
            "place": self.place,
        }
        new = self.__class__(**(common | own_fields(self) | changes))
        details: Details | None = self[_DETAILS]
        if details and details.length and self[_SPAN] and new[_SPAN] != self[_SPAN]:
            details = details._replace(length=scaled(details.length, Fraction(new[_SPAN], self[_SPAN])))
        if details and "velocity" in changes and changes["velocity"] != getattr(self, "velocity", None):
            details = details._replace(velocity=None)
        return with_details(new, _changed(details or NO_DETAILS, given)) if details or given else new

    def code(self) -> str | None:
        """Musikla code that makes this event, for `to_mkl`. It must last as long as the event does."""
        return None

    def __reduce__(self) -> tuple[Any, ...]:
        return _make, (self.__class__, tuple(self))

    def __repr__(self) -> str:
        fields = {**self.fields(), "time": self.time, "duration": self.duration}
        details = self[_DETAILS] or NO_DETAILS
        values = details.written, dict(details.marks), dict(details.sound), details.cents, details.effects
        shown = zip(_DETAIL_NAMES, values, strict=True)
        fields |= {name: value for name, value in shown if value and name not in fields}
        return f"{self.__class__.__name__}({', '.join(f'{name}={value}' for name, value in fields.items())})"


def _changed(details: Details, given: Mapping[str, Any]) -> Details:
    if "written" in given:
        details = details.with_written(given["written"])
    if "marks" in given:
        details = details._replace(marks=pairs_of(given["marks"], "mark"))
    if "sound" in given:
        details = details._replace(sound=pairs_of(given["sound"], "sound parameter"))
    if "cents" in given:
        if not (isinstance(cents := given["cents"], Number) and -MOST_CENTS <= cents <= MOST_CENTS):
            raise MusiklaError(f"a note's cents must be a number from -{MOST_CENTS} to {MOST_CENTS}, not {cents}")
        details = details._replace(cents=cents)
    if "effects" in given:
        if not all(isinstance(effect, Effect) for effect in given["effects"]):
            raise MusiklaError(f"an event's effects are a list of Effect, not {given['effects']!r}")
        details = details._replace(effects=tuple(given["effects"]))
    return details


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


class Turn(Event):
    """A player turning a knob, which moves every signal of that knob."""

    __slots__ = ()
    type = "knob_turn"
    knob: str
    #: Where it now stands, from 0 to 1.
    share: Number

    def code(self) -> str:
        return f"sound\\turn({quoted(self.knob)}, {Fraction(self.share).limit_denominator(1 << 14)})"


def quoted(text: str) -> str:
    """A string as Musikla code."""
    escaped = text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
    return '"' + re.sub("[\0-\x1f\x7f\ud800-\udfff]", lambda found: f"\\u{ord(found[0]):04x}", escaped) + '"'


SUSTAIN, SOSTENUTO, ALL_SOUND_OFF, ALL_NOTES_OFF = 64, 66, 120, 123

AnyEvent = TypeVar("AnyEvent", bound=Event)

#: An event's time and duration, in ticks.
start_of: Callable[[Event], Exact] = itemgetter(_START)
span_of: Callable[[Event], Exact] = itemgetter(_SPAN)
details_of: Callable[[Event], Details | None] = itemgetter(_DETAILS)


def marks_of(event: Event) -> dict[str, Scalar]:
    """Unlike `event.marks`, this is never a field of the same name."""
    details: Details | None = event[_DETAILS]
    return dict(details.marks) if details else {}


def end_of(event: Event) -> Exact:
    end: Exact = event[_START] + event[_SPAN]
    return end


def ring_of(event: Event) -> Exact:
    """For how long a legato note rings on past its written end. That time is no part of its music's length."""
    details: Details | None = event[_DETAILS]
    if details is None or RINGS not in details.marks:
        return 0
    span: Exact = event[_SPAN]
    held = details.offset + (span if details.length is None else details.length)
    return span - held if 0 < held < span else 0


def own_fields(event: Event) -> dict[str, Any]:
    """The fields that its type adds."""
    return dict(zip(event._defaults, event[_FIELDS:], strict=True))  # noqa: SLF001 - of this module


def unchecked(
    kind: type[AnyEvent], start: Exact, span: Exact, voice: Voice, place: Place | None, fields: tuple[Any, ...] = ()
) -> AnyEvent:
    """A plain event from values that are known to be right."""
    return _make(kind, (start, span, voice, place, None, False, *fields))


def moved_to(event: AnyEvent, start: Exact) -> AnyEvent:
    """Its written time moves with it."""
    return _make(event.__class__, (start, *event[_SPAN:]))


def placed(event: AnyEvent, start: Exact, span: Exact, details: Details | None) -> AnyEvent:
    """With another time, length and details. `written.py` has the rules by which the details follow the time."""
    if details is not None:
        if details.length == span:
            details = details._replace(length=None)
        if details == NO_DETAILS:
            details = None
    items = start, span, event[_VOICE], event[_PLACE], details, details is not None
    return _make(event.__class__, items + event[_FIELDS:])


def with_details(event: AnyEvent, details: Details | None) -> AnyEvent:
    return placed(event, event[_START], event[_SPAN], details)


def with_voice(event: AnyEvent, voice: Voice) -> AnyEvent:
    return _make(event.__class__, (*event[:_VOICE], voice, *event[_PLACE:]))


def rest_for(event: Event) -> Rest:
    """The silence left where an event was taken out."""
    return unchecked(Rest, event[_START], event[_SPAN] - ring_of(event), event[_VOICE], event[_PLACE])


AnyNote = TypeVar("AnyNote", bound=Note)


def shifted(note: AnyNote, semitones: int) -> AnyNote:
    pitch, velocity, spelling, follows_key, *more = note[_FIELDS:]
    pitch += semitones
    if not 0 <= pitch <= 127:
        raise out_of_range(pitch)
    if semitones % 12:
        spelling, follows_key = respell(spelling, semitones), False
    return _make(note.__class__, (*note[:_FIELDS], pitch, velocity, spelling, follows_key, *more))


#: Events taken apart, so that they can be copied to other times quickly.
Template = list[tuple[type[Event], Exact, tuple[object, ...]]]


def template_of(events: Iterable[Event]) -> Template:
    return [(event.__class__, event[_START], event[_SPAN:]) for event in events]


def copy_at(template: Template, time: Exact) -> list[Event]:
    events = []
    for kind, start, rest in template:  # for one or two events, a comprehension takes twice as long
        events.append(_make(kind, (time + start if start else time,) + rest))  # noqa: RUF005
    return events


def copies_at(template: Template, times: Iterable[Exact]) -> list[Event]:
    return [_make(kind, (time + start, *rest)) for time in times for kind, start, rest in template]


def moved_by(events: Iterable[Event], ticks: Exact) -> list[Event]:
    return [_make(event.__class__, (ticks + event[_START], *event[_SPAN:])) for event in events]
