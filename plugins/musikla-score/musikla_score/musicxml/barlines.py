"""Bar lines, repeat signs, endings, and rests of many bars."""

from collections.abc import Mapping, Sequence
from xml.etree.ElementTree import Element

from musikla_core import Score

from ..markup import add


def _opens_ending(bars: Sequence[Score.Bar], at: int) -> bool:
    return bool(bars[at].ending) and (not at or bars[at - 1].ending != bars[at].ending)


def _closes_ending(bars: Sequence[Score.Bar], at: int) -> bool:
    return bool(bars[at].ending) and (at + 1 == len(bars) or bars[at + 1].ending != bars[at].ending)


def _numbers(bar: Score.Bar) -> str:
    return ", ".join(map(str, bar.ending))


def left(measure: Element, bars: Sequence[Score.Bar], at: int, shows_endings: bool) -> None:
    bar = bars[at]
    if bar.starts_repeat or _opens_ending(bars, at):
        line = add(measure, "barline", location="left")
        add(line, "bar-style", "heavy-light" if bar.starts_repeat else "regular")
        if bar.starts_repeat:
            add(line, "repeat", direction="forward")
        else:
            add(
                line,
                "ending",
                f"{_numbers(bar)}.",
                number=_numbers(bar),
                type="start",
                print_object=None if shows_endings else "no",
            )


def _style(bars: Sequence[Score.Bar], at: int) -> str | None:
    if bars[at].repeats or at + 1 == len(bars):
        return "light-heavy"
    following = bars[at + 1]
    opens_section = any(offset == 0 for offset, _ in following.markers) or following.key.sharps != bars[at].key.sharps
    return "light-light" if opens_section and not (following.starts_repeat or following.ending) else None


def right(measure: Element, bars: Sequence[Score.Bar], at: int) -> None:
    bar, style = bars[at], _style(bars, at)
    if not (style or _closes_ending(bars, at)):
        return
    line = add(measure, "barline", location="right")
    add(line, "bar-style", style or "regular")
    if _closes_ending(bars, at):
        add(line, "ending", number=_numbers(bar), type="stop" if style == "light-heavy" else "discontinue")
    if bar.repeats:
        add(line, "repeat", direction="backward", times=bar.repeats if bar.repeats > 2 and not bar.ending else None)


def long_rests(bars: Sequence[Score.Bar], part: Score.Part) -> dict[int, int]:
    """By its first bar, the length of each run of empty bars in which there is nothing to tell the player."""
    found: dict[int, int] = {}
    first = None
    for at, bar in enumerate(bars):
        measures = [staff[at] for staff in part.staves]
        if not _is_empty(bar, measures):
            first = None
        elif first is None or _begins_something(bars, at, part):
            found[first := at] = 1
        else:
            found[first] += 1
    return {at: count for at, count in found.items() if count > 1}


def printed_bars(bars: Sequence[Score.Bar], rests: Mapping[int, int]) -> dict[int, int]:
    """By the index of each bar that is drawn, how many it stands for."""
    hidden = {first + more for first, count in rests.items() for more in range(1, count)}
    return {at: rests.get(at, 1) for at in range(len(bars)) if at not in hidden}


def _is_empty(bar: Score.Bar, measures: Sequence[Score.Measure]) -> bool:
    items = [item for measure in measures for line in measure.lines for item in line]
    offsets = [each[0] for measure in measures for each in measure.words] + [each[0] for each in bar.markers]
    offsets += [tempo.offset for tempo in bar.tempos if tempo.shown or tempo.words]
    has_signs = any(offsets) or any(measure.chords or measure.pedals or measure.hairpins for measure in measures)
    is_whole = bar.length * bar.metre[1] == bar.metre[0]
    return is_whole and not has_signs and all(item.fills_bar and not (item.fermata or item.clef) for item in items)


def _begins_something(bars: Sequence[Score.Bar], at: int, part: Score.Part) -> bool:
    bar, before = bars[at], bars[at - 1]
    return bool(
        (bar.metre, bar.ending) != (before.metre, before.ending)
        or _style(bars, at - 1)
        or bar.starts_repeat
        or bar.markers
        or any(tempo.shown or tempo.words for tempo in bar.tempos)
        or any(staff[at].words or staff[at].clef != staff[at - 1].clef for staff in part.staves)
    )
