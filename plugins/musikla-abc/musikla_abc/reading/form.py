"""The order in which a tune's parts are played, and with it every bar of every voice."""

import re
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from math import lcm

from musikla_core import LIMITS, MusiklaError, Place

from .bars import Bar
from .repeats import MOST_EVENTS, Strain, check_size, strains
from .tune import Tune

_FINEST = 10**40
#: For each voice, its bars and the position at which each is played.
Played = dict[str, list[tuple[Fraction, Bar]]]


def unfold(tune: Tune) -> tuple[Played, Fraction]:
    """Also the length of the whole. The limits are checked before anything is unfolded."""
    order = _order(tune)
    _check_lengths(tune)
    written: dict[str | None, dict[str, list[Bar]]] = {None: {}}
    for label, voice in tune.voices.items():
        for bar in voice.bars:
            written.setdefault(bar.part if order else None, {}).setdefault(label, []).append(bar)
    parts = {
        part: {label: strains(bars, bool(order)) for label, bars in voices.items()} for part, voices in written.items()
    }
    _check(parts, Counter(order), tune.order if order else None)
    played: Played = {label: [] for label in tune.voices}
    visits = Counter[str | None]()
    end = Fraction(0)
    for part in (None, *order):
        visits[part] += 1
        start = end  # the voices begin each part together
        for label, own in parts[part].items():
            position = start
            for bar in (bar for strain in own for run in strain.runs(visits[part]) for bar in run.bars):
                played[label].append((position, bar))
                position += bar.length
            end = max(end, position)
    _compare_bars(tune, played)
    return played, end


def _compare_bars(tune: Tune, played: Played) -> None:
    """One bar of the wrong length puts its voice out of step for the rest of the tune."""
    first, *others = played
    for label in (label for label in others if len(played[label]) == len(played[first])):
        for (_, theirs), (_, own) in zip(played[first][:-1], played[label], strict=False):
            if own.length != theirs.length:
                lengths = f"{own.length} of a whole note in voice {label}, but {theirs.length} in voice {first}"
                tune.doubts.append((own.place, f"this bar lasts {lengths}, so they go out of step"))
                return


def _check_lengths(tune: Tune) -> None:
    """Lengths with no common measure make every later position a longer fraction, which memory must hold."""
    common = 1
    for bar in (bar for voice in tune.voices.values() for bar in voice.bars):
        for stroke in (stroke for layer in bar.layers for stroke in layer):
            heads = (head for heads in (stroke.heads, *stroke.graces) for head in heads)
            for length in (stroke.length, *(head.length for head in heads)):
                if (common := lcm(common, length.denominator)) > _FINEST:
                    raise MusiklaError("this tune divides its notes in more ways than can be kept", stroke.place)


def _check(parts: dict[str | None, dict[str, list[Strain]]], visits: Counter[str], order: Place | None) -> None:
    events, seconds = 0, 0.0
    for part, voices in parts.items():
        times, start = visits[part] if part else 1, seconds
        for own in voices.values():
            reached = start
            for strain in own:
                more, longer = strain.cost()
                events, reached = events + more * times, reached + longer * times
                check_size(events, reached, order if order and times > 1 else strain.place)
            seconds = max(seconds, reached)


def _order(tune: Tune) -> str:
    """The letters of the parts, as they are played. It is empty if the tune is played as it stands."""
    if not tune.order:
        return ""
    named = {bar.part for voice in tune.voices.values() for bar in voice.bars if bar.part and bar.length}
    # Many a header's P: is a remark.
    if not named or not re.fullmatch(r"[A-Z(][A-Z0-9().\s-]*", tune.order.text):
        return ""
    order = _expanded(tune.order)
    if missing := sorted(set(order) - named):
        tune.doubts.append((tune.order, f"no part is called {missing[0]}, so it is left out"))
    return order.translate(dict.fromkeys(map(ord, missing)))


def _expanded(place: Place) -> str:
    """`A(BC)2` is ABCBC."""
    groups: list[list[str]] = [[]]
    size = 0
    for sign, here in _signs(place):
        if sign == "(":
            groups.append([])
            if len(groups) > LIMITS.nesting:
                raise MusiklaError("this is nested too deeply", here)
        elif sign == ")":
            if len(groups) == 1:
                raise MusiklaError("this bracket closes nothing", here)
            inner = "".join(groups.pop())
            groups[-1].append(inner)
            size += len(inner) // 1000  # copying counts a little, or deep brackets could take for ever
        elif not sign.isdecimal():
            groups[-1].append(sign)
            size += 1
        elif groups[-1]:
            times = int(sign) if len(sign) < 10 else MOST_EVENTS + 1
            size += len(groups[-1][-1]) * max(times - 1, 0)
            if size <= MOST_EVENTS:
                groups[-1][-1] *= min(times, MOST_EVENTS)
        if size > MOST_EVENTS:
            raise MusiklaError(f"this asks for more than {MOST_EVENTS:,} parts", here)
    if len(groups) > 1:
        raise MusiklaError("a bracket is not closed in this order of parts", place)
    return "".join(groups[0])


def _signs(place: Place) -> Iterator[tuple[str, Place]]:
    for found in re.compile(r"[A-Z()]|[0-9]+").finditer(place.source.text, place.start, place.end):
        yield found[0], Place(place.source, *found.span())
