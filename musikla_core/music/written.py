"""The ways to change an event's time, and what each does to its written time."""

from collections.abc import Callable
from fractions import Fraction

from .details import NO_DETAILS, RINGS
from .events import AnyEvent, Event, Note, details_of, end_of, moved_to, placed, span_of, start_of, with_details
from .ticks import TICKS, Exact, scaled

#: A start and an end, in ticks.
Times = tuple[Exact, Exact]


def written_times(event: Event) -> Times:
    details = details_of(event) or NO_DETAILS
    start = start_of(event) + details.offset
    return start, start + (span_of(event) if details.length is None else details.length)


def _timed(event: AnyEvent, sounding: Times, written: Times) -> AnyEvent:
    details = details_of(event) or NO_DETAILS
    details = details._replace(offset=written[0] - sounding[0], length=max(written[1] - written[0], 0))
    return placed(event, sounding[0], sounding[1] - sounding[0], details)


def performed(event: AnyEvent, start: Exact, end: Exact) -> AnyEvent:
    """Played at other times, but written as before."""
    return _timed(event, (start, end), written_times(event))


def sounding_for(event: AnyEvent, share: Exact) -> AnyEvent:
    """Played for a share of its length, but written as before. Above 1 it rings on."""
    event = performed(event, start_of(event), start_of(event) + scaled(span_of(event), share))
    return marked(event, **dict([RINGS])) if share > 1 else event


def retimed(event: AnyEvent, move: Callable[[Exact, Exact], Times]) -> AnyEvent:
    """Moved both in sound and on the page. `move` gives a new start and end for an old start and end."""
    start, end = move(start_of(event), end_of(event))
    if details_of(event) is None:
        return placed(event, start, end - start, None)
    return _timed(event, (start, end), move(*written_times(event)))


def stretched_by(event: AnyEvent, ratio: Exact, start: Exact) -> AnyEvent:
    if details := details_of(event):
        length = details.length and scaled(details.length, ratio)
        details = details._replace(length=length, offset=scaled(details.offset, ratio))
        if details.effects and ratio:
            slowed = (e if e.position is None else e._replace(speed=e.speed / Fraction(ratio)) for e in details.effects)
            details = details._replace(effects=tuple(slowed))
    return placed(event, start, scaled(span_of(event), ratio), details)


def trimmed(event: AnyEvent, first: Exact, last: Exact | None) -> AnyEvent:
    """What lies between two times, both in sound and on the page. If none of it is on the page, it is not printed."""

    def inside(start: Exact, end: Exact) -> Times:
        start = max(start, first)
        return start, max(start, end if last is None else min(end, last))

    cut = retimed(event, inside)
    if details_of(event) is None:
        return cut
    cut = _with_signals_moved_on(cut, start_of(cut) - start_of(event))
    (start, end), (new_start, new_end) = written_times(event), written_times(cut)
    if start < end and new_start == new_end:
        return with_details(cut, (details_of(cut) or NO_DETAILS)._replace(length=None, offset=0, printed=False))
    return cut


def _with_signals_moved_on(event: AnyEvent, ticks: Exact) -> AnyEvent:
    """A note that has lost its start joins the signals of its effects that much later."""
    details = details_of(event)
    if not (ticks and details and details.effects):
        return event
    wholes = Fraction(ticks, TICKS) / event.voice.whole_note
    moved = (e if e.position is None else e._replace(position=e.position + wholes * e.speed) for e in details.effects)
    return with_details(event, details._replace(effects=tuple(moved)))


def cut_at(event: AnyEvent, end: Exact) -> AnyEvent:
    if details_of(event) is None and end_of(event) <= end:
        return event
    return trimmed(event, min(start_of(event), written_times(event)[0]), end)


def held_for(event: AnyEvent, span: Exact) -> AnyEvent:
    """As long as a key was held, which is then its written length too."""
    details = details_of(event)
    return placed(event, start_of(event), span, details and details._replace(length=None))


def on_its_own(event: AnyEvent) -> AnyEvent:
    """At time 0, as music that is only as long as it sounds. Written any longer, it would overlap what follows."""
    event = moved_to(event, 0)
    return event if details_of(event) is None else trimmed(event, 0, span_of(event))


def in_place_of(old: Event, new: AnyEvent) -> AnyEvent:
    """What sounds just when another event did is written where that was, unless it has a written time of its own."""
    if details_of(old) is None or (start_of(new), span_of(new)) != (start_of(old), span_of(old)):
        return new
    if written_times(moved_to(new, 0)) != written_times(on_its_own(old)):
        return new
    return _timed(new, (start_of(new), end_of(new)), written_times(old))


def as_written(event: Event) -> Event | None:
    """The event that a score shows: at its written time and velocity. None if it is not printed."""
    details = details_of(event)
    if details is None:
        return event
    if not details.printed:
        return None
    if details.velocity is not None and isinstance(event, Note):
        event = event.replace(velocity=details.velocity)
    start, end = (max(time, 0) for time in written_times(event))
    return placed(event, start, end - start, details.with_written(None))


def marked(event: AnyEvent, **marks: object) -> AnyEvent:
    """With more marks. Unlike `replace`, this checks nothing, and leaves alone a field that is called `marks`."""
    details = details_of(event) or NO_DETAILS
    return with_details(event, details._replace(marks=tuple(sorted((dict(details.marks) | marks).items()))))  # type: ignore[arg-type]


def unmarked(event: AnyEvent, name: str) -> AnyEvent:
    details = details_of(event)
    return with_details(event, details and details._replace(marks=tuple(m for m in details.marks if m[0] != name)))
