"""Plays the marks of written music, for the readers of scores."""

from collections.abc import Container, Iterable, Iterator, Sequence
from fractions import Fraction

from .algebra import Music, gather
from .dynamics import ACCENTS, accented
from .events import Event, Note, Rest, end_of, marks_of, span_of, start_of
from .fermatas import LONGEST_HOLD, Hold, TimeWarp, with_hold
from .ornaments import ORNAMENTS, grace_length, graces_at, ornamented, strummed
from .spans import line_of
from .ticks import Exact, Number, exact, from_milliseconds, from_seconds
from .written import marked, performed, retimed, sounding_for, unmarked, written_times

_SHARES = {"staccatissimo": Fraction(1, 4), "staccato": Fraction(1, 2)}
_PLAYED = {*ACCENTS, *_SHARES, *ORNAMENTS, "fermata", "grace", "strum"}
STRUM_MILLISECONDS = 30


def play_marks(events: Iterable[Event], duration: Number | None = None, only: Container[str] | None = None) -> Music:
    """Music from events at their written times, in which their marks sound as the library's functions do.

    A fermata holds every part. A grace note is given at the time of the note that it leads to, with no duration.
    `only` names the marks to play.
    """
    names = {name for name in _PLAYED if only is None or name in only}
    played, end = list(events), from_seconds(duration or 0)
    found = names & {name for event in played if event.has_details for name in marks_of(event)}
    if "fermata" in found:
        warp = TimeWarp(_holds(played))
        played, end = [_in_held_time(event, warp) for event in played], warp.time(end)
    end = max(end, max(map(end_of, played), default=0))
    order = {name: at for at, name in enumerate(dict.fromkeys(event.voice.name for event in played if span_of(event)))}
    if "grace" in found:
        played = _with_graces(played)
    if "strum" in found:
        played = _with_strums(played)
    if found & {"grace", "strum"}:
        played.sort(key=lambda event: order.get(event.voice.name, -1))  # as it is that of the parts in a score
    if found:
        played = [each for event in played for each in (_alone(event, found) if event.has_details else (event,))]
    return gather(played, end)


def _number(mark: object, usual: int) -> Exact:
    return exact(mark) if isinstance(mark, Number) and not isinstance(mark, bool) and mark > 0 else usual


def _holds(events: Sequence[Event]) -> list[Hold]:
    """Where the parts have fermatas over notes of different lengths, it is the shortest that is held."""
    signs = [(*written_times(event), mark) for event in events if (mark := marks_of(event).get("fermata"))]
    holds: list[Hold] = []
    for start, end, mark in sorted(signs, key=lambda sign: (sign[1], -sign[0])):
        if start < end and (not holds or holds[-1].end <= start):
            holds.append(Hold(start, end, min(_number(mark, 2), LONGEST_HOLD)))
    return holds


def _in_held_time(event: Event, warp: TimeWarp) -> Event:
    start, end = written_times(event)
    moved = retimed(event, warp.times)
    at = warp.index(start)
    if at >= 0 and start < end <= warp.holds[at].end:
        moved = with_hold(moved, warp.holds[at].times)
    elif span_of(moved) == span_of(event):
        return moved
    is_unmarked = isinstance(event, Note | Rest) and "fermata" not in marks_of(event)
    return marked(moved, fermata=False) if is_unmarked else moved


def _with_graces(events: Sequence[Event]) -> list[Event]:
    groups: dict[tuple[object, Exact], list[list[Note]]] = {}
    played: list[Event] = []
    for event in events:
        if isinstance(event, Note) and event.has_details and (marks := marks_of(event)).get("grace"):
            chords = groups.setdefault((line_of(event), written_times(event)[0]), [])
            if not (chords and marks.get("grace_chord")):
                chords.append([])
            chords[-1].append(unmarked(event, "grace_chord"))
        else:
            played.append(event)
    times = {time for _, time in groups}
    starting: dict[tuple[object, Exact], list[int]] = {}
    ending: dict[tuple[object, Exact], list[int]] = {}
    for at, event in enumerate(played):
        for time, found in zip(written_times(event), (starting, ending), strict=True):
            if time in times and isinstance(event, Note) and span_of(event):
                found.setdefault((line_of(event), time), []).append(at)
    for key, chords in groups.items():
        places = starting.get(key) or ending.get(key, [])
        notes = [played[at] for at in places] or [chords[0][0].replace(duration=chords[0][0].voice.whole_note)]
        length = grace_length(len(chords), notes)
        taken = length * len(chords)
        start = end_of(notes[0]) - taken if places and key not in starting else start_of(notes[0])
        for at, note in zip(places, notes, strict=False):
            is_before = key in starting
            played[at] = performed(note, start_of(note) + taken * is_before, end_of(note) - taken * (not is_before))
        played += graces_at(chords, start, length)
    return played


def _with_strums(events: Sequence[Event]) -> list[Event]:
    chords: dict[tuple[str, Exact], list[Note]] = {}
    played: list[Event] = []
    for event in events:
        if isinstance(event, Note) and event.has_details and marks_of(event).get("strum"):
            chords.setdefault((event.voice.name, start_of(event)), []).append(event)
        else:
            played.append(event)
    for chord in chords.values():
        played += strummed(chord, from_milliseconds(_number(marks_of(chord[0])["strum"], STRUM_MILLISECONDS)))
    return played


def _alone(event: Event, names: Container[str]) -> Iterator[Event]:
    """A note, with the marks that concern no other note."""
    marks = [name for name, value in marks_of(event).items() if value and name in names]
    if not (marks and isinstance(event, Note)):
        yield event
        return
    note = accented(event) if any(name in marks for name in ACCENTS) else event
    if "grace" in marks:
        yield note
    elif ornament := next((name for name in ORNAMENTS if name in marks), None):
        yield from ornamented(note, ornament)
    else:
        share = next((share for name, share in _SHARES.items() if name in marks), None)
        yield sounding_for(note, share) if share else note
