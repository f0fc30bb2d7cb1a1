"""The order of parts that the header asks for, and the part that each bar belongs to."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate

from musikla_core import LIMITS, MusiklaError, Place

from .bars import Bar, Label
from .repeats import MOST_EVENTS
from .tune import Tune

#: For each voice, its bars with the letters of their parts. What comes before the first part has None.
Lettered = dict[str, list[tuple[str | None, Bar]]]


def lettered(tune: Tune) -> Lettered:
    """A label holds for every voice, and it may be written in two ways.

    It may head a block that has the music of all the voices, or stand in one voice for the same moment in the others.
    The reading that gives each part the same length in more of the voices is the one that is meant.
    """
    voices = {name: voice.bars for name, voice in tune.voices.items() if any(bar.length for bar in voice.bars)}
    by_text: Lettered = {name: [(bar.part and bar.part.letter, bar) for bar in bars] for name, bars in voices.items()}
    in_voices = [label for label in tune.labels if label.voice]
    if len(voices) < 2 or not (in_voices or _has_a_voice_in_one_piece(by_text)):
        return by_text
    by_time = _by_time(voices, tune.labels)
    return min((by_time, by_text) if in_voices == tune.labels else (by_text, by_time), key=_misfits)


def _lengths(voices: Lettered) -> dict[str | None, dict[str, Fraction]]:
    """Of each part, in each voice that has it."""
    parts: dict[str | None, dict[str, Fraction]] = {}
    for name, bars in voices.items():
        for letter, bar in bars:
            if bar.length:
                lengths = parts.setdefault(letter, {})
                lengths[name] = lengths.get(name, 0) + bar.length
    return parts


def _has_a_voice_in_one_piece(voices: Lettered) -> bool:
    """All of one voice stands in a single block, and is too long for it or comes before any label."""
    parts = _lengths(voices)
    blocks = Counter(name for lengths in parts.values() for name in lengths)
    shortest = {letter: min(lengths.values()) if letter else 0 for letter, lengths in parts.items()}
    return any(
        blocks[name] == 1 and length > shortest[letter] for letter in parts for name, length in parts[letter].items()
    )


def _misfits(voices: Lettered) -> int:
    """How often a voice falls short of a part's length, or is in no part at all."""
    parts = _lengths(voices)
    outside = set(voices).difference(*(lengths for letter, lengths in parts.items() if letter))
    sizes = [list(lengths.values()) for lengths in parts.values()]
    return len(outside) + sum(len(lengths) - lengths.count(max(lengths)) for lengths in sizes)


def _by_time(voices: dict[str, list[Bar]], labels: Sequence[Label]) -> Lettered:
    own = _positions(voices, labels)
    shared: dict[Fraction, str] = {}
    given = Counter[str]()
    for starts in sorted(own.values(), key=len, reverse=True):
        seen = Counter[str]()
        for position, letter in starts.items():
            seen[letter] += 1
            if seen[letter] > given[letter]:  # otherwise it repeats a label of another voice
                shared.setdefault(position, letter)
        given |= seen
    fullest = max(bar.events for bars in voices.values() for bar in bars)  # it is copied at each label inside it
    if len(shared) * (len(voices) + fullest // 10) > MOST_EVENTS:
        raise MusiklaError("this tune has more parts than can be shared among its voices", labels[-1].place)
    return {name: list(_cut(bars, _starts(own[name], shared))) for name, bars in voices.items()}


def _starts(own: dict[Fraction, str], shared: dict[Fraction, str]) -> dict[Fraction, str]:
    """A voice whose labels stand elsewhere than the others' goes by its own, as when it is left out of a part."""
    if own.items() <= shared.items():
        return shared
    return {position: letter for position, letter in shared.items() if not position} | own


def _positions(voices: dict[str, list[Bar]], labels: Sequence[Label]) -> dict[str, dict[Fraction, str]]:
    """For each voice, where its own labels stand in its written music. One between voices is that of the next."""
    music = {
        name: [
            (bar.layers[0][0].place.start, position, name)
            for bar, position in zip(bars, accumulate((bar.length for bar in bars), initial=Fraction(0)), strict=False)
            if bar.layers[0]
        ]
        for name, bars in voices.items()
    }
    of_all = sorted(bar for bars in music.values() for bar in bars)
    found: dict[str, dict[Fraction, str]] = {name: {} for name in voices}
    for label in labels:
        bars = music.get(label.voice or "", of_all)
        if (at := bisect_left(bars, label.place.start, key=lambda bar: bar[0])) < len(bars):
            _, position, name = bars[at]
            found[name][position] = label.letter
    return found


def _cut(bars: list[Bar], starts: dict[Fraction, str]) -> Iterator[tuple[str | None, Bar]]:
    coming = sorted(starts.items(), reverse=True)
    letter, position = None, Fraction(0)
    for bar in bars:
        end = position + bar.length
        # A repeat sign with no music before it still closes the part that is ending.
        while coming and (coming[-1][0] < end or (coming[-1][0] == position and not bar.closes)):
            start, following = coming.pop()
            if start > position:
                before, bar = bar.cut(start - position)
                yield letter, before
            letter, position = following, start
        yield letter, bar
        position = end


def order_of(tune: Tune) -> str:
    """The letters of the parts, as they are played. It is empty if the tune is played as it stands."""
    named = {label.letter for label in tune.labels}
    if not tune.order:
        return ""
    is_order = re.fullmatch(r"[A-Z(][A-Z0-9().\s-]*", tune.order.text)
    if not named:  # a header's P: is often a remark, so warn only if it looks like an order
        if is_order and re.fullmatch(r"[^I-Z]{2,}", tune.order.text) and "A" in tune.order.text:
            message = "no part has a label, so the tune is played as it stands"
            tune.warnings.add("order", tune.order, message, "begin each part with a line such as P:A")
        return ""
    if not is_order:
        message = "this is no order of parts, so the tune is played as it stands"
        tune.warnings.add("order", tune.order, message, "write it like P:AAB or P:(AB)2C")
        return ""
    order = _expanded(tune.order)
    asked = set(order)
    if asked & named and (unused := next((label for label in tune.labels if label.letter not in asked), None)):
        tune.warnings.add("part", unused.place, f"part {unused.letter} is not in the header's P:, so it is not played")
    if missing := sorted(asked - named):
        tune.warnings.add("order", tune.order, f"no part is called {missing[0]}, so it is left out")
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
            size += len(inner) // 1000  # copying counts against the limit, or deep brackets could take for ever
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
