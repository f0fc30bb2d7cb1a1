"""Shares notes out to the staves and lines that the music itself asks for, as with staff()."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from statistics import fmean

from ..music.events import Event, Note, end_of, marks_of, start_of
from ..music.ticks import Exact
from . import layout
from .quantize import PlacedNote


@dataclass
class _Staff:
    """A staff, and the call of staff() that is using it."""

    number: int
    user: str = ""
    busy_until: Exact = 0


def _staff_name(event: Event) -> str | None:
    return name if event.has_details and isinstance(name := marks_of(event).get("staff"), str) else None


def voices_together(events: Sequence[Event]) -> dict[str, frozenset[str]]:
    """For each voice that shares a staff with others, all of them."""
    by_staff: dict[str, set[str]] = {}
    for event in events:
        if isinstance(event, Note) and not event.voice.drums and (name := _staff_name(event)):
            by_staff.setdefault(name, set()).add(event.voice.name)
    together: dict[str, frozenset[str]] = {}
    for voices in {frozenset(voices) for voices in by_staff.values() if len(voices) > 1}:
        group = voices.union(*(together.get(voice, ()) for voice in voices))
        together |= dict.fromkeys(group, group)
    return together


def staff_numbers(events: Sequence[Event], voices: Sequence[str]) -> Iterator[tuple[Event, int]]:
    """Each event of a part that asks for a staff, with its number. Calls of staff() in a row use the same one."""
    own = [event for event in events if event.has_details and event.voice.name in voices]
    going_on = {(_staff_name(event), start_of(event)) for event in own}
    staves: list[_Staff] = []
    latest: dict[str, _Staff] = {}
    for event in own:
        if (name := _staff_name(event)) is None:
            if isinstance(number := marks_of(event).get("staff"), int):
                yield event, number
            continue
        staff, start = latest.get(name), start_of(event)
        if not (staff and staff.user == name):
            choices = [staff, *staves] if staff else staves
            staff = next((s for s in choices if s.busy_until <= start and (s.user, start) not in going_on), None)
            if not staff:
                staves.append(staff := _Staff(len(staves) + 1))
        staff.user, staff.busy_until, latest[name] = name, max(staff.busy_until, end_of(event)), staff
        yield event, staff.number


def into_staves(placed: Sequence[PlacedNote], numbers: Sequence[int | None]) -> list[list[PlacedNote]]:
    """Notes with no number are shared out by pitch, and use a numbered staff if that is free whenever they play."""
    numbered: dict[int, list[PlacedNote]] = {}
    for each, number in zip(placed, numbers, strict=True):
        if number is not None:
            numbered.setdefault(number, []).append(each)
    staves = [numbered[number] for number in sorted(numbered)]
    rest = [each for each, number in zip(placed, numbers, strict=True) if number is None]
    others = layout.into_staves(rest) if rest else []
    if not (staves and others):
        return staves or others
    pairs = sorted((abs(_height(a) - _height(b)), at, to) for at, a in enumerate(others) for to, b in enumerate(staves))
    for _, at, to in pairs:
        if others[at] and not _overlap(others[at], staves[to]):
            staves[to], others[at] = staves[to] + others[at], []
    return sorted([*staves, *filter(None, others)], key=lambda notes: -_height(notes)) if any(others) else staves


def _height(notes: Sequence[PlacedNote]) -> float:
    return fmean(each.note.pitch for each in notes)


def _overlap(one: Sequence[PlacedNote], other: Sequence[PlacedNote]) -> bool:
    spans = sorted(each[:2] for each in one)
    reaches = list(accumulate((end for _, end in spans), max))
    return any((at := bisect_left(spans, (each.end, 0))) and reaches[at - 1] > each.start for each in other)


def into_lines(placed: Sequence[PlacedNote], voices: Sequence[str], loose: bool) -> list[list[layout.Chord]]:
    """Each line that was asked for comes before any that its own overlaps need. A voice is a line by default."""
    marked = {each.note.voice.name: line for each in reversed(placed) if (line := _line_number(each.note))}
    usual = {voice: marked.get(voice, number) if len(voices) > 1 else 1 for number, voice in enumerate(voices, 1)}
    groups: dict[int, list[PlacedNote]] = {}
    for each in placed:
        groups.setdefault(_line_number(each.note) or usual[each.note.voice.name], []).append(each)
    found = [layout.into_lines(groups[number], loose) for number in sorted(groups)]
    return [lines[0] for lines in found] + [line for lines in found for line in lines[1:]]


def _line_number(note: Note) -> int | None:
    return number if note.has_details and isinstance(number := marks_of(note).get("line"), int) else None
