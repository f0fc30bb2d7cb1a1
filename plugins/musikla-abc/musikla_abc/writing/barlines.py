"""Bar lines, repeat signs and numbered endings."""

from collections.abc import Sequence
from fractions import Fraction

from musikla_core import Score


def opening(bars: Sequence[Score.Bar], at: int) -> str:
    """What stands before a bar. A later `|:` is the bar line of the bar before."""
    bar = bars[at]
    if bar.ending and (bar.ending != bars[at - 1].ending or bars[at - 1].repeats):
        return f"[{_numbers(bar.ending)} "
    return "|: " if bar.starts_repeat and not at else ""


def closing(bars: Sequence[Score.Bar], at: int) -> str:
    bar, following = bars[at], bars[at + 1] if at + 1 < len(bars) else None
    if bar.repeats:
        sign = _repeat_sign(bars, at)
        if not (following and following.starts_repeat):
            return sign
        return "::" if sign == ":|" and not bar.ending else f"{sign.removesuffix(' ||')} |:"
    if not following:
        return "|]"
    if following.starts_repeat:
        return "|:"
    if bar.ending and not following.ending:
        return "||"
    return "" if following.is_continued and following.ending else "|"


def _repeat_sign(bars: Sequence[Score.Bar], at: int) -> str:
    """abc2midi refuses `::|`, so an empty ending says how often to go back."""
    bar = bars[at]
    if not bar.ending:
        line = "|" * (bar.length == Fraction(*bar.metre))
        return ":|" if bar.repeats == 2 else f"{line}[{_numbers(range(1, bar.repeats))} :|"
    is_last = at + 1 == len(bars) or not bars[at + 1].ending
    return f":|[{bar.repeats} ||" if is_last and len(bar.ending) < bar.repeats - 1 else ":|"


def _numbers(passes: Sequence[int]) -> str:
    is_a_run = len(passes) > 3 and passes[-1] - passes[0] == len(passes) - 1
    return f"{passes[0]}-{passes[-1]}" if is_a_run else ",".join(map(str, passes))
