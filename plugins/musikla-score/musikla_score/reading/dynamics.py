"""Gives each note its velocity, from the dynamics and the hairpins."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import groupby
from operator import attrgetter

from .document import Document, Exact
from .model import Chord, Direction, Part, Sheet
from .values import VELOCITIES

#: Until the first dynamic.
USUAL_VELOCITY = VELOCITIES["mf"]

_ACCENT, _ACCENTS = 20, ("accent", "marcato", "sforzando")
_position = attrgetter("position")


class Dynamics:
    """The loudness of one part. A dynamic holds for all its staves, unless another has its own at the same moment."""

    def __init__(self, document: Document, sheet: Sheet, part: Part) -> None:
        self._document, self._part, self._quarter = document, part, sheet.quarter
        #: Musikla prints its dynamics from the velocities. Elsewhere, a note's own is a nuance that is not printed.
        self._is_ours = sheet.is_ours
        self._has_dynamics = not sheet.is_ours and any(
            each.kind == "dynamic" for other in sheet.parts for each in other.directions
        )
        self._chords = [chord for chord in part.chords if chord.heads]
        self._levels = [each for each in part.directions if each.kind == "dynamic"]
        #: The velocity that the dynamics give each chord, whatever its notes say themselves.
        self._velocities: dict[Chord, int] = {}

    def mark(self) -> None:
        self._follow_dynamics()
        for sign in self._part.directions:
            if sign.kind == "sforzando":
                self._sforzando(sign)
        self._take_off_accents()
        reached: dict[int, Exact] = {}
        for wedge, stop in self._hairpins():
            if wedge.position < reached.get(wedge.staff, 0):
                self._document.leave_out(wedge.element, "hairpins under another one")
            else:
                reached[wedge.staff] = stop
                self._hairpin(wedge, stop)
        for chord, velocity in self._velocities.items():
            for head in chord.heads:
                head.velocity = velocity if head.velocity is None else head.velocity
                head.written_velocity = head.velocity if self._is_ours else velocity

    def _follow_dynamics(self) -> None:
        moments = [(position, list(group)) for position, group in groupby(self._levels, key=_position)]
        shared: str | int = USUAL_VELOCITY
        by_staff: dict[int, str | int] = {}
        at = 0
        is_restated = False
        for chord in self._chords:
            while at < len(moments) and moments[at][0] <= chord.position:
                is_restated = at > 0 and all(each.value == shared for each in moments[at][1])
                by_staff = {each.staff: each.value for each in moments[at][1]}
                shared, at = by_staff[min(by_staff)], at + 1
            level = by_staff.get(chord.staff, shared)
            if isinstance(level, str):
                chord.marks["dynamic"] = level
                if is_restated and not chord.grace:
                    chord.marks["restated"], is_restated = True, False
            elif not at and self._has_dynamics:
                chord.marks["dynamic"] = False
            self._velocities[chord] = _velocity(level)

    def _take_off_accents(self) -> None:
        """A note's own velocity is the one that is heard, so it holds the accent that will be added."""
        for chord in self._chords:
            for head in chord.heads if not chord.marks.keys().isdisjoint(_ACCENTS) else ():
                if head.velocity == 127:  # the accent may have been cut short
                    head.velocity = max(self._velocities[chord] if self._levels else 127, 127 - _ACCENT)
                elif head.velocity:
                    head.velocity = max(head.velocity - _ACCENT, 1)

    def _hairpins(self) -> Iterator[tuple[Direction, Exact]]:
        """Each with the position of its end, in order."""
        wedges = [each for each in self._part.directions if each.kind == "wedge"]
        begun: dict[str, dict[int, Direction]] = {}
        found = []
        for wedge in sorted(wedges, key=lambda wedge: (wedge.position, wedge.value[0] != "stop")):
            waiting = begun.setdefault(wedge.value[1], {})
            if wedge.value[0] != "stop":
                if wedge.staff in waiting:
                    found.append((waiting[wedge.staff], wedge.position))
                waiting[wedge.staff] = wedge
            elif waiting:
                found.append((waiting.pop(wedge.staff if wedge.staff in waiting else min(waiting)), wedge.position))
        for waiting in begun.values():
            for wedge in waiting.values():
                self._document.leave_out(wedge.element, "hairpins with no end")
        return iter(sorted(found, key=lambda hairpin: hairpin[0].position))

    def _between(self, start: Exact, stop: Exact) -> list[Chord]:
        return self._chords[
            bisect_left(self._chords, start, key=_position) : bisect_left(self._chords, stop, key=_position)
        ]

    def _sounding(self, position: Exact, staff: int) -> list[Chord]:
        """The latest chord that has begun and not ended, on this staff if it has one."""
        at = bisect_right(self._chords, position, key=_position)
        held = [each for each in self._chords[max(at - 50, 0) : at] if each.position + each.length > position]
        return ([each for each in held if each.staff == staff] or held)[-1:]

    def _hairpin(self, wedge: Direction, stop: Exact) -> None:
        """It goes evenly to the dynamic at its end. With none there, it is printed and not played."""
        under = [each for each in self._between(wedge.position, stop) if not each.grace]
        own = (
            [each for each in under if each.staff == wedge.staff]
            or self._sounding(wedge.position, wedge.staff)
            or under
        )
        if not own:
            self._document.leave_out(wedge.element, "hairpins over rests")
            return
        voice = min(own, key=lambda each: (each.position, len(each.voice), each.voice)).voice
        line = [each for each in own if each.voice == voice]
        name, first = wedge.value[0], line[0]
        goal = self._goal(first, stop, 1 if name == "crescendo" else -1)
        if goal and goal is not line[-1] and (goal.voice, goal.staff) == (voice, line[-1].staff):
            line += [each for each in self._between(stop, goal.position) if each.voice == voice and not each.grace]
            line.append(goal)
        for at, chord in enumerate(line):
            chord.marks[name] = "continue" if at else "restart" if name in chord.marks else "start"
        if goal:
            level = self._velocities[first]
            slope = Fraction(self._velocities[goal] - level) / (goal.position - first.position)
            for chord in self._between(first.position, goal.position):
                if self._velocities[chord] == level:
                    self._velocities[chord] = round(level + slope * (chord.position - first.position))

    def _goal(self, first: Chord, stop: Exact, way: int) -> Chord | None:
        """The chord at a hairpin's end that has a new dynamic, if that lies in the hairpin's direction."""
        at = bisect_right(self._levels, first.position, key=_position)
        has_dynamic = at < len(self._levels) and self._levels[at].position <= stop + self._quarter
        if self._is_ours:
            position = stop
        elif has_dynamic:
            position = self._levels[at].position
        else:
            return None
        near = [each for each in self._between(position, position + 4 * self._quarter)[:50] if not each.grace]
        near = [each for each in near if each.position == near[0].position > first.position]
        goal = min(near, key=lambda each: (each.voice != first.voice, each.staff != first.staff), default=None)
        return goal if goal and (self._written(goal) - self._written(first)) * way > 0 else None

    def _written(self, chord: Chord) -> int:
        own = chord.heads[0].velocity
        return own if self._is_ours and own is not None else self._velocities[chord]

    def _sforzando(self, sign: Direction) -> None:
        near = [each for each in self._between(sign.position, sign.position + self._quarter)[:50] if not each.grace]
        near = [each for each in near if each.position == near[0].position]
        chords: Sequence[Chord] = [each for each in near if each.staff == sign.staff] or near
        for chord in chords:
            chord.marks["sforzando"] = sign.value
        if not chords:
            self._document.leave_out(sign.element, "sforzandi with no note")


def _velocity(level: str | int) -> int:
    return VELOCITIES[level] if isinstance(level, str) else level
