"""Music, and the few ways to build it.

Building never plays anything: each class here only remembers its parts. `performance` turns them into events.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction

from .errors import MusiklaError, Origin
from .events import SPAN, Event, Note, placed
from .time import TICKS, Exact, Number, exact, from_seconds, scaled
from .voice import wholes_of

#: How long music is, by the clock and in whole notes; both in ticks.
Extent = tuple[Exact, Exact]
#: Events that are ready to be placed: the type of each, its start, and all that follows the start.
Copies = list[tuple[type[Event], Exact, tuple[object, ...]]]


class Music:
    """An immutable, lazy stream of events that starts at time 0. It can be played many times, and may be endless."""

    __slots__ = ("_extent", "_size")
    _extent: Extent | None  # None until the music has been played through
    _size: int  # it has at least this many events, so too many can be refused without playing them

    @staticmethod
    def from_events(events: Iterable[Event], duration: Number | None = None) -> "Music":
        """Music from events that carry their own times.

        A list may be in any order. An iterator must be in time order, and is read only as far as it is played.
        The music lasts until its last event ends, or for `duration` seconds if that is longer.
        """
        from .streams import gather

        return gather(events, from_seconds(duration or 0))

    def events(self) -> Iterator[Event]:
        """The events in time order, rests included."""
        from .performance import perform

        return perform(self)

    def notes(self) -> Iterator[Note]:
        return (event for event in self.events() if isinstance(event, Note))

    def map(self, function: "Callable[[Event], Event | Music | None]") -> "Music":
        """Each event, rests too, lazily replaced on its own beat by an event, by music, or with None by silence."""
        from .transforms import rewritten

        def checked(event: Event) -> "Event | Music | None":
            if not isinstance(result := function(event), Event | Music | None):
                raise MusiklaError(
                    f"an event can be replaced by an event, music or None, not a {type(result).__name__}"
                )
            return result

        return rewritten(self, checked)

    @property
    def duration(self) -> Fraction:
        """Seconds. Endless music raises an error."""
        from .measuring import measure

        return Fraction(measure(self)[0], TICKS)

    @property
    def length(self) -> Fraction:
        """Whole notes. Endless music raises an error."""
        from .measuring import measure

        return Fraction(measure(self)[1], TICKS)

    def __and__(self, other: "Music") -> "Music":
        """One, then the other."""
        return Series([self, other]) if isinstance(other, Music) else NotImplemented

    def __or__(self, other: "Music") -> "Music":
        """Both at once."""
        return Together([self, other]) if isinstance(other, Music) else NotImplemented

    def __add__(self, semitones: int) -> "Music":
        return Transposed(self, semitones) if isinstance(semitones, int) else NotImplemented

    def __sub__(self, semitones: int) -> "Music":
        return Transposed(self, -semitones) if isinstance(semitones, int) else NotImplemented

    def __mul__(self, times: "int | Music") -> "Music":
        """Repeated; with True, for ever. With other music, this chord is played in that pattern."""
        from .transforms import arpeggio

        if isinstance(times, Music):
            return arpeggio(self, times)
        if not isinstance(times, int):
            return NotImplemented
        if times < 0:
            raise MusiklaError(f"music repeats a whole number of times from 0 up, not {times}")
        return Repeated(self, None if times else 1) if isinstance(times, bool) else Repeated(self, times)

    def __pow__(self, length: "Number | Music") -> "Music":
        """Stretched to a number of whole notes, or to last as long as other music."""
        from .transforms import stretched

        if not isinstance(length, Number | Music):
            return NotImplemented
        if not isinstance(length, Music) and length < 0:
            raise MusiklaError(f"music is stretched to a length from 0 up, not to {length}")
        return stretched(self, length if isinstance(length, Music) else exact(length))

    def __truediv__(self, times: Number) -> "Music":
        """So many times as fast."""
        if not isinstance(times, Number):
            return NotImplemented
        if times <= 0:
            raise MusiklaError(f"music is divided by a number above zero, not by {times}")
        return Stretched(self, 1 / Fraction(exact(times)))

    def __repr__(self) -> str:
        return f"<music of length {self.length}>" if self._extent else "<music>"


class Phrase(Music):
    """Events that are already worked out, in time order. None starts after the phrase's end."""

    __slots__ = ("content", "copies")
    _extent: Extent

    def __init__(self, content: Sequence[Event], extent: Extent) -> None:
        self.content = content
        self.copies: dict[tuple[int, int, Exact], Copies] | None = None
        self._extent, self._size = extent, len(content)


SILENCE = Phrase((), (0, 0))


def alone(event: Event) -> Phrase:
    span = event[SPAN]
    return Phrase((placed(event, 0, span),), (span, wholes_of(span, event.voice)))


class Series(Music):
    """One part after another."""

    __slots__ = ("parts",)

    def __init__(self, parts: Sequence[Music]) -> None:
        self.parts = parts
        self._size = sum([part._size for part in parts])
        extents = _extents(parts)
        self._extent = (sum(e[0] for e in extents), sum(e[1] for e in extents)) if extents else None


class Together(Music):
    """Parts that start together. The whole lasts as long as the longest."""

    __slots__ = ("parts",)

    def __init__(self, parts: Sequence[Music]) -> None:
        self.parts = parts
        self._size = sum([part._size for part in parts])
        self._extent = max(_extents(parts), default=None)


def _extents(parts: Sequence[Music]) -> list[Extent]:
    known = [part._extent for part in parts if part._extent]
    return known if len(known) == len(parts) else []


class Repeated(Music):
    """Music played a number of times, or for ever if that is None."""

    __slots__ = ("music", "origin", "times")

    def __init__(self, music: Music, times: int | None, origin: Origin = None) -> None:
        self.music, self.times, self.origin = music, times, origin
        once, self._size = music._extent, music._size * (1 if times is None else times)
        self._extent = (once[0] * times, once[1] * times) if once and times is not None else None


class Transposed(Music):
    """Music moved by semitones. On a drum kit a pitch picks the drum, so drums move only if asked."""

    __slots__ = ("drums", "music", "origin", "semitones")

    def __init__(self, music: Music, semitones: int, drums: bool = False, origin: Origin = None) -> None:
        self.music, self.semitones, self.drums, self.origin = music, semitones, drums, origin
        self._extent, self._size = music._extent, music._size


class Stretched(Music):
    """Music that takes `ratio` times as long."""

    __slots__ = ("music", "ratio")

    def __init__(self, music: Music, ratio: Exact) -> None:
        self.music, self.ratio = music, ratio
        extent, self._size = music._extent, music._size
        self._extent = (scaled(extent[0], ratio), scaled(extent[1], ratio)) if extent else None


class Endless(Music):
    """Music that is known never to end, though it is not worked out yet. So a file can refuse it at once."""

    __slots__ = ("music", "origin")

    def __init__(self, music: Music, origin: Origin) -> None:
        self.music, self.origin = music, origin
        self._extent, self._size = None, 0


class Later:
    """Music that is worked out when it is first reached, and then remembered.

    `work` is told how many ticks went by in what came before, and may give back something other than music.
    """

    __slots__ = ("_music", "_work")
    _work: Callable[[Exact], object] | None
    _music: Music | BaseException | None

    def reach(self, elapsed: Exact) -> Music:
        work, self._work = self._work, None
        if work is not None:
            try:
                found = work(elapsed)
            except BaseException as error:
                self._music = error
                raise
            self._music = music = found if isinstance(found, Music) else SILENCE
            return music
        if isinstance(self._music, Music):
            return self._music
        raise self._music or MusiklaError("this music depends on itself, so it cannot be worked out")


class Then(Music):
    """Music followed by more that is not worked out yet.

    The rest is an object of its own, so that a player can hold it and let the first part be forgotten.
    """

    __slots__ = ("first", "rest")

    def __init__(self, first: Music, work: Callable[[Exact], object]) -> None:
        self.first = first
        self.rest = rest = Later()  # filled in here, as a loop makes one on each turn
        rest._work, rest._music = work, None
        self._extent, self._size = None, 0


def series(parts: Sequence[Music]) -> Music:
    return Series(parts) if len(parts) > 1 else parts[0] if parts else SILENCE


def together(parts: Sequence[Music]) -> Music:
    return Together(parts) if len(parts) > 1 else parts[0] if parts else SILENCE


def endless_like(source: Music, made: Music) -> Music:
    """Music made from all of a source is endless if that source is known to be."""
    waiting, seen = [source], set()
    while waiting:
        part = waiting.pop()
        if part._extent or id(part) in seen:
            continue
        seen.add(id(part))
        if isinstance(part, Endless) or (isinstance(part, Repeated) and part.times is None):
            return Endless(made, part.origin)
        if isinstance(part, Series | Together):
            waiting += part.parts
        elif isinstance(part, Then):
            waiting.append(part.first)
        elif isinstance(part, Transposed | Stretched) or (isinstance(part, Repeated) and part.times):
            waiting.append(part.music)
    return made


def deferred(work: Callable[[], Music]) -> Music:
    return Then(SILENCE, lambda _: work())
