"""What the source says in strings: lyrics, the names of chords, and the steps of a drum."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from math import gcd

from ..music.chord_names import NO_CHORD, degrees_of, split_name
from ..music.drums import DRUMS
from ..music.events import quoted
from ..notation.metre import Pulse
from ..notation.model import Notation
from .lengths import unit_code
from .lines import Entry, Melody
from .timing import Timing, between, split, units

#: What would part a syllable gives way to its nearest likeness.
_INSIDE_A_SYLLABLE = str.maketrans(
    {"-": "\u2010", "_": "\u203f", "*": "\u2217", **dict.fromkeys(" \t\r\n\u3000", "\u00a0")}
)
_BARS_IN_A_STRING = 4
_LONGEST_STRING = 72
_MOST_STEPS = 32
#: Short names come first among the drums, and win.
DRUM_NAMES = {pitch: name for name, pitch in reversed(DRUMS.items())} | {42: "hat"}


def verses(entries: Sequence[Entry]) -> Iterator[list[str]]:
    """The words of each, as lyrics() takes them."""
    notes = [entry.item.lyrics if entry.item else () for entry in entries if entry.tones and not entry.is_grace]
    sung = [{syllable.verse: syllable for syllable in note} for note in notes]
    for verse in range(1, max((max(note, default=0) for note in sung), default=0) + 1):
        words: list[str] = []
        count = 1 + max((at for at, note in enumerate(sung) if verse in note), default=0)
        for syllable in (note.get(verse) for note in sung[:count]):
            text = "*" if not syllable else syllable.text.translate(_INSIDE_A_SYLLABLE) or "_"
            text += "-" * bool(syllable and syllable.kind in ("begin", "middle"))
            joins = bool(words) and words[-1].endswith("-") and text not in ("*", "_")
            words.append(words.pop() + text if joins else text)
        yield words


def chord_line(staff: Sequence[Notation.Measure], timing: Timing) -> Melody | None:
    """Each name lasts until the next, or until something else has to be said. Rests do the rest."""
    found: dict[int, list[str]] = {}
    for bar in timing.bars:
        for chord in staff[bar.at].chords:
            found.setdefault(min(bar.start + units(chord.offset), bar.end), []).append(chord.text)
    if not found:
        return None
    melody = Melody()
    stops = sorted({*found, *timing.cuts, timing.end, *(e for each in timing.repeats for p in each for e in p)})
    following = dict(pairwise(stops))
    for start, names in sorted(found.items()):
        if start < timing.end and _is_chord(names[-1]):
            last = timing.bars[min(timing.bar_index(start) + _BARS_IN_A_STRING, len(timing.bars)) - 1]
            melody.entries.append(Entry(start, min(following[start], last.end), text=names.pop()))
        for name in names:
            melody.add_sign(start, f"score\\chord({quoted(name)})", closes=start == timing.end)
    return melody


def _is_chord(text: str) -> bool:
    name = split_name(text)
    return text == NO_CHORD or bool(name and degrees_of(name.suffix) and not re.search(r"[\s|.]", text))


def _groups(entries: Sequence[Entry], timing: Timing) -> Iterator[list[Entry]]:
    """Neighbours that one string can hold: nothing is said between them, and they are in the same four bars."""
    edges = {*timing.cuts, *(edge for passes in timing.repeats for each in passes for edge in each)}
    group: list[Entry] = []
    opened = 0
    for entry in entries:
        bar = timing.bar_index(entry.start)
        is_full = timing.is_bar_line(entry.start) and bar >= opened + _BARS_IN_A_STRING
        last = group[-1] if group else None
        goes_on = last and last.text and entry.text and last.wrappers == entry.wrappers
        if not last or not goes_on or is_full or entry.start in edges or entry.before or last.after:
            yield from [group] * bool(group)
            group, opened = [], bar + timing.printed[timing.bars[bar].at].is_pickup
        group.append(entry)
    yield from [group] * bool(group)


def _joined(group: Sequence[Entry], text: str, step: int) -> Entry:
    first, last = group[0], group[-1]
    return Entry(first.start, last.end, [], None, (), first.wrappers, first.before, last.after, None, text, step)


def with_chord_strings(entries: Sequence[Entry], timing: Timing) -> tuple[list[Entry], int]:
    """Each name becomes a part of a call of chords(). Second is the length of a dot that suits most of those."""
    groups = [half for group in _groups(entries, timing) for half in _halved(group, timing)]
    steps = Counter(_step(group, timing) for group in groups if group[0].text)
    unit = max(steps, key=lambda step: (steps[step], -step), default=0)
    joined = []
    for group in groups:
        if group[0].text:
            step = gcd(unit, _step(group, timing))
            code = f"chords({quoted(_chord_string(group, step, timing))})"
            joined.append(_joined(group, code if step == unit else f"({unit_code(step)} {code})", unit))
        else:
            joined += group
    return joined, unit


def _step(group: Sequence[Entry], timing: Timing) -> int:
    return gcd(*(end - start for entry in group for start, end in split(entry.start, entry.end, timing.starts)))


def _chord_string(group: Sequence[Entry], step: int, timing: Timing) -> str:
    words: list[str] = []
    for entry in group:
        for start in range(entry.start, entry.end, step):
            words += ["|"] * (bool(words) and timing.is_bar_line(start))
            words.append(entry.text if start == entry.start else ".")
    return " ".join(words)


def _halved(group: list[Entry], timing: Timing) -> list[list[Entry]]:
    """At bar lines, until each string fits in a row."""
    places = [at for at, entry in enumerate(group) if at and timing.is_bar_line(entry.start)]
    if not places or len(_chord_string(group, _step(group, timing), timing)) <= _LONGEST_STRING:
        return [group]
    middle = places[len(places) // 2]
    return [*_halved(group[:middle], timing), *_halved(group[middle:], timing)]


def with_drum_steps(entries: Sequence[Entry], timing: Timing) -> list[Entry]:
    """A bar of plain hits becomes a pattern for steps(). Its `text` has a gap for the length of a step."""
    pitch = next((entry.note.pitch for entry in entries if entry.tones), 0)
    if pitch not in DRUM_NAMES:
        return list(entries)
    bars: list[Entry] = []
    onsets = [entry.start for entry in entries if entry.tones]
    for at, run in groupby(entries, key=lambda entry: timing.bar_index(entry.start)):
        own, bar = list(run), timing.bars[at]
        hits = [entry for entry in own if entry.tones]
        wrappers = [{kind: each for kind, each in hit.wrappers.items() if kind != "tuplet"} for hit in hits]
        step = gcd(bar.end - bar.start, _beats(at, timing).unit, *(hit.start - bar.start for hit in hits))
        is_plain = hits and all(each == wrappers[0] for each in wrappers) and wrappers[0].keys() <= {"level"}
        is_quiet = not any(each.before for each in own[1:]) and not any(each.after for each in own[:-1])
        is_even = not (between(timing.cuts, bar.start, bar.end) or timing.holds_in(bar.start, bar.end))
        is_simple = not any(hit.is_grace or hit.velocity or (hit.item and hit.item.lyrics) for hit in hits)
        if is_plain and is_quiet and is_even and is_simple and bar.end - bar.start <= step * _MOST_STEPS:
            bars.append(_joined(own, "x", step))
            bars[-1].wrappers = wrappers[0]
        else:
            bars += own
    found: list[Entry] = []
    for group in _groups(bars, timing):
        if not group[0].text:
            found += group
            continue
        step = gcd(*(bar.step for bar in group))
        patterns = [_pattern(bar, step, onsets, timing) for bar in group]
        # Bars that are alike stay apart, so that they can be counted.
        size = next(n for n in (4, 2, 1) if n == 1 or len(" | ".join(patterns[:n])) <= _LONGEST_STRING)
        size = 1 if len(set(patterns)) == 1 else size
        for first in range(0, len(group), size):
            some = group[first : first + size]
            step = gcd(*(bar.step for bar in some))
            pattern = " | ".join(_pattern(bar, step, onsets, timing) for bar in some)
            found.append(_joined(some, f'steps(drum("{DRUM_NAMES[pitch]}"{{}}); "{pattern}")', step))
    return found


def _beats(at: int, timing: Timing) -> Pulse:
    return Pulse.of(timing.printed[timing.bars[at].at].metre)


def _pattern(bar: Entry, step: int, onsets: Sequence[int], timing: Timing) -> str:
    """With a space at each beat, if a beat has more than two steps."""
    hits, beats = set(between(onsets, bar.start - 1, bar.end)), _beats(timing.bar_index(bar.start), timing).beats
    gaps = {bar.start + beat for beat in beats[1:]} if beats[1] > 2 * step else set()
    return "".join(" " * (at in gaps) + ("x" if at in hits else ".") for at in range(bar.start, bar.end, step))
