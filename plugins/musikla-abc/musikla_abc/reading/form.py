"""The order in which a tune's parts are played, and with it every bar of every voice."""

from collections import Counter
from fractions import Fraction
from math import lcm

from musikla_core import MusiklaError, Place

from .bars import Bar
from .parts import lettered, order_of
from .repeats import RepeatSign, Strain, check_size, strains
from .tune import Tune

_FINEST = 10**40
#: For each voice, its bars and the position at which each is played.
PlayedBars = dict[str, list[tuple[Fraction, Bar]]]


def unfold(tune: Tune) -> tuple[PlayedBars, dict[str, list[RepeatSign]], Fraction]:
    """Return each voice's bars in playing order, its repeats, and the tune's length. The limits are checked first."""
    order = order_of(tune)
    _check_lengths(tune)
    written: dict[str | None, dict[str, list[Bar]]] = {part: {} for part in (None, *set(order))}
    if order:
        for label, bars in lettered(tune).items():
            for part, bar in bars:
                written.setdefault(part, {}).setdefault(label, []).append(bar)
    else:
        written[None] = {label: voice.bars for label, voice in tune.voices.items()}
    parts = {
        part: {label: strains(bars, bool(order)) for label, bars in voices.items()} for part, voices in written.items()
    }
    _check(parts, Counter(order), tune.order if order else None)
    for part in (None, *sorted(set(order))):
        _check_repeats(tune, written[part], parts[part])
    played: PlayedBars = {label: [] for label in tune.voices}
    signs: dict[str, list[RepeatSign]] = {label: [] for label in tune.voices}
    visits = Counter[str | None]()
    end = Fraction(0)
    for part in (None, *order):
        visits[part] += 1
        start = end  # the voices begin each part together
        for label, own in parts[part].items():
            position = start
            for strain in own:
                signs[label] += strain.signs(position)
                for bar in (bar for passage in strain.passages(visits[part]) for bar in passage.bars):
                    played[label].append((position, bar))
                    position += bar.length
            end = max(end, position)
    _compare_bars(tune, played)
    return played, signs, end


def _check_repeats(tune: Tune, written: dict[str, list[Bar]], played: dict[str, list[Strain]]) -> None:
    """Warn of unclosed repeats, and of voices that are written equally long but repeat differently."""
    for strain in (own[-1] for own in played.values() if own and own[-1].is_open):
        message = "this repeat is never closed, so it is played once"
        tune.warnings.add("open repeat", strain.place, message, "end it with :|")
    first_of: dict[Fraction, tuple[str, Fraction]] = {}
    for label, bars in written.items() if len(written) > 1 else ():
        length = sum((passage.length for strain in played[label] for passage in strain.passages(1)), Fraction(0))
        other, expected = first_of.setdefault(sum((bar.length for bar in bars), Fraction(0)), (label, length))
        if length != expected:
            message = f"voice {label} does not repeat as voice {other} does, so they go out of step"
            place = next(bar.place for bar in bars if bar.length)
            tune.warnings.add("repeats", place, message, "write the repeat signs and endings in every voice")


def _compare_bars(tune: Tune, played: PlayedBars) -> None:
    """Warn of the first bar whose length differs between voices, since they are out of step from there on."""
    first, *others = played
    for label in (label for label in others if len(played[label]) == len(played[first])):
        for (_, theirs), (_, own) in zip(played[first][:-1], played[label], strict=False):
            if own.length != theirs.length:
                lengths = f"{own.length} of a whole note in voice {label}, but {theirs.length} in voice {first}"
                tune.warnings.add("step", own.place, f"this bar lasts {lengths}, so they go out of step")
                return


def _check_lengths(tune: Tune) -> None:
    """Refuse lengths whose common denominator is huge, as every later position would then take too much memory."""
    common = 1
    for bar in (bar for voice in tune.voices.values() for bar in voice.bars):
        for element in (element for layer in bar.layers for element in layer):
            heads = (head for heads in (element.heads, *element.graces) for head in heads)
            for length in (element.length, *(head.length for head in heads)):
                if (common := lcm(common, length.denominator)) > _FINEST:
                    raise MusiklaError("this tune divides its notes in more ways than can be kept", element.place)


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
