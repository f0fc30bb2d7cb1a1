"""Reads lines of music, sign by sign."""

import re
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING

from musikla_core import MusiklaError, Place

from ..text import decoded
from .bars import Cue, Head
from .repeats import MOST_EVENTS
from .slips import unexpected

if TYPE_CHECKING:
    from .tune import Tune

_LENGTH = r"[0-9]*+(?:/[0-9]*+)*+"
_NOTE = rf"(?:\^\^?|__?|=)?[A-Ga-g][,']*+{_LENGTH}"
_PASSES = r"[0-9]++(?:[,-][0-9]++)*+"
_SIGN = re.compile(
    rf"""
      (?P<note>(?P<sign>\^\^?|__?|=)?(?P<letter>[A-Ga-g])(?P<marks>[,']*+)(?P<length>{_LENGTH}))
    | (?P<hidden_bar>\[\|\](?=:++\|))
    | (?P<bar>(?P<line>(?::++\s*+)?\[?\|[|\]]*+:*+|::++|:\])(?P<passes>{_PASSES})?)
    | (?P<unplayed>[\s`$\\~.H-WYh-w#*;?@)]++|y[0-9]*+|"(?:[^"\\]|\\"(?=[AEIOUYaeiouy][^"]*+")|\\)*+"|%.*)
    | (?P<rest>[zx]{_LENGTH}) | (?P<bars_rest>[ZX][0-9]*+)
    | (?P<field>\[[A-Za-z]:(?![|:])(?:"[^"]*+"|[^\]])*+\])
    | (?P<ending>\[\s?{_PASSES}|\["{_PASSES}\.?"(?![^|\[\]]{{0,80}}\]))
    | (?P<named_ending>\[(?="[^"]{{0,80}}"[^|\[\]]{{0,200}}[|\[]))
    | (?P<old_chord>\+(?!f+\+)(?:{_NOTE}\s*+){{2,16}}\+)
    | (?P<decoration>![^!\s|:\[\]]{{1,40}}!|\+[^+\s|:\[\]]{{1,40}}\+|!)
    | (?P<chord>\[) | (?P<chord_end>\]{_LENGTH})
    | (?P<graces>\{{/?) | (?P<graces_end>\}})
    | (?P<tuplet>\([0-9]++(?::[0-9]*+(?![|:]\D)){{0,2}}) | (?P<slur>\([,']?)
    | (?P<tie>-) | (?P<broken>>{{1,3}}|<{{1,3}}) | (?P<overlay>&++)
    | (?P<stray>[0-9/,':^_=+]++)
    """,
    re.VERBOSE,
)
#: Signs that cannot stand inside a chord or among grace notes.
_OUTSIDE = ("bar", "bars_rest", "ending", "overlay")
_DYNAMICS = {"pppp": 12, "ppp": 16, "pp": 33, "p": 49, "mp": 64, "mf": 80, "f": 96, "ff": 112, "fff": 127, "ffff": 127}
_PEDAL = {"ped": True, "ped-up": False}
#: Fingerings, and the words that a score makes anew from the tempos.
_NO_MARKER = re.compile(r"[\W\d]*+|rit\.|accel\.")
#: Most of these letters may stand for decorations, but seldom several together.
_WORDS = re.compile(r"[h-w]{3}|[h-tw]{2}")
_MOST_DIGITS = 4


class Body:
    def __init__(self, tune: "Tune") -> None:
        self._tune = tune
        #: Where the open chord and the open grace notes began.
        self._chord: Place | None = None
        self._graces: Place | None = None
        self._heads: list[Head] = []
        self._seen = Counter[str]()
        self._actions: dict[str, Callable[[re.Match[str], Place], None]] = {
            kind: action for kind in _SIGN.groupindex if (action := getattr(self, f"_on_{kind}", None))
        }

    def read(self, span: Place) -> None:
        source, at, end = span
        while at < end:
            found = _SIGN.match(source.text, at, end)
            if not found:
                raise unexpected(Place(source, at, at + 1))
            kind, at = found.lastgroup or "", found.end()
            if kind in _OUTSIDE:
                self.expect_closed()
            if action := self._actions.get(kind):
                action(found, place := Place(source, found.start(), at))
                self._seen[kind] += 1
                if self._seen[kind] > MOST_EVENTS and kind != "unplayed":  # said now, and not when all of it is read
                    what = "notes" if kind == "note" else f"signs like `{found[0][:10]}`"
                    raise MusiklaError(f"this tune has more than {MOST_EVENTS:,} {what}", place)

    def expect_closed(self) -> None:
        if self._chord:
            raise MusiklaError("this chord is not closed", self._chord, "end it with ] before the bar ends")
        if self._graces:
            raise MusiklaError("these grace notes are not closed", self._graces, "end them with }")

    def _on_note(self, found: re.Match[str], place: Place) -> None:
        voice = self._tune.voice
        length = _length(found["length"], voice.style.unit, place)
        head = voice.tuning.head(found["sign"], found["letter"], found["marks"], length, place, voice.style.drums)
        if place.source.text.startswith("#", place.end):
            self._tune.doubts.append((place, "the # after this note is skipped: a sharp is a ^ before it"))
        if self._graces:
            head.length *= self._tune.directives.grace_scale * voice.tuplet_ratio
        if self._graces and not (self._chord and self._chord.start > self._graces.start):
            voice.graces.append([head])
        elif self._chord:
            self._heads.append(head)
        else:
            self._add([head], length, place)

    def _on_rest(self, found: re.Match[str], place: Place) -> None:
        voice = self._tune.voice
        if not (self._chord or self._graces):
            voice.add([], _length(found[0][1:], voice.style.unit, place), place, self._tune.part)

    def _on_bars_rest(self, found: re.Match[str], place: Place) -> None:
        voice = self._tune.voice
        voice.add([], _length(found[0][1:], Fraction(*voice.style.metre or (4, 4)), place), place, self._tune.part)

    def _on_chord(self, found: re.Match[str], place: Place) -> None:
        if self._chord:
            self.expect_closed()
        self._chord, self._heads = place, []

    def _on_chord_end(self, found: re.Match[str], place: Place) -> None:
        if not self._chord:
            return self._on_stray(found, place)
        ratio = _length(found[0][1:], Fraction(1), place)
        place, self._chord = self._chord._replace(end=place.end), None
        for head in self._heads:
            head.length *= ratio
            head.place = place
        self._end_chord(place)
        return None

    def _on_old_chord(self, found: re.Match[str], place: Place) -> None:
        self._on_chord(found, place)
        self.read(Place(place.source, place.start + 1, place.end - 1))
        self._chord = None
        self._end_chord(place)

    def _end_chord(self, place: Place) -> None:
        if self._heads and self._graces:
            self._tune.voice.graces.append(self._heads)
        elif self._heads:  # the next note follows the first of the chord
            self._add(self._heads, self._heads[0].length, place)

    def _add(self, heads: list[Head], length: Fraction, place: Place) -> None:
        voice = self._tune.voice
        if voice.graces and (share := self._tune.directives.grace_share):
            voice.fit_graces(length * share)
        voice.add(heads, length, place, self._tune.part)

    def _on_graces(self, found: re.Match[str], place: Place) -> None:
        if self._graces:
            self.expect_closed()
        self._graces = place

    def _on_graces_end(self, found: re.Match[str], place: Place) -> None:
        if not self._graces:
            self._on_stray(found, place)
        self._graces = None

    def _on_tie(self, found: re.Match[str], place: Place) -> None:
        last = self._tune.voice.last
        heads = [] if self._graces else self._heads[-1:] if self._chord else last.heads if last else []
        if not (heads and heads[0].tied and heads[-1].tied):
            for head in heads:
                head.tied = True

    def _on_broken(self, found: re.Match[str], place: Place) -> None:
        usual = self._tune.directives.broken or (Fraction(2, 3) if self._tune.is_swung else Fraction(1, 2))
        if not self._graces and (self._chord or not self._tune.voice.break_rhythm(found[0], usual)):
            self._on_stray(found, place)

    def _on_tuplet(self, found: re.Match[str], place: Place) -> None:
        numbers = [_number(text, place) if text else None for text in f"{found[0][1:]}::".split(":")[:3]]
        if not self._graces:
            self._tune.voice.tuplet(numbers[0] or 1, numbers[1], numbers[2], place)

    def _on_decoration(self, found: re.Match[str], place: Place) -> None:
        if velocity := _DYNAMICS.get(found[0][1:-1]):
            self._tune.voice.change(velocity=velocity)
        elif (is_down := _PEDAL.get(found[0][1:-1])) is not None:
            self._tune.voice.cues.append(Cue(is_down, place))

    def _on_unplayed(self, found: re.Match[str], place: Place) -> None:
        if found[0].startswith('"^') and not _NO_MARKER.fullmatch(text := decoded(found[0][2:-1])):
            self._tune.voice.cues.append(Cue(text, place))
        elif found[0][0] not in '"%' and _WORDS.search(found[0]):
            self._tune.doubts.append((place, "this looks like words, but its letters from A to G are played as notes"))

    def _on_field(self, found: re.Match[str], place: Place) -> None:
        if found[0][1] in "VP":
            self.expect_closed()
        value = found[0][3:-1]
        start = place.start + 3 + len(value) - len(value.lstrip())
        self._tune.field(found[0][1], Place(place.source, start, start + len(value.strip())))

    def _on_overlay(self, found: re.Match[str], place: Place) -> None:
        self._tune.voice.overlay(len(found[0]), place, self._tune.part)

    def _on_bar(self, found: re.Match[str], place: Place) -> None:
        voice, part, line = self._tune.voice, self._tune.part, found["line"]
        if voice.graces:  # they end the last note, and must not delay the first beat of the next bar
            self._tune.doubts.append((voice.graces[0][0].place, "grace notes at the end of a bar are not played"))
            voice.graces = []
        before, after = len(line) - len(line.lstrip(":")), len(line) - len(line.rstrip(":"))
        if before == len(line):  # :: ends one repeat and begins the next
            before = after = len(line) // 2
        # A bar line straight after a part's name still belongs to the part before it, if it closes a repeat there.
        ended = voice.bars[-1] if voice.bars and voice.bars[-1].layers[0] and before else voice.bar(place, part)
        if before:
            ended.closes = before + 1
        if line.strip(": ") not in ("|", "", "[|]"):
            ended.ends_section = True
        begun = voice.next_bar(place, part)
        if after:
            begun.opens = after + 1
        if found["passes"]:
            begun.ending = _passes(found["passes"], place)

    def _on_ending(self, found: re.Match[str], place: Place) -> None:
        voice, part = self._tune.voice, self._tune.part
        bar = voice.bar(place, part)
        (voice.split(place, part) if bar.layers[0] else bar).ending = _passes(found[0][1:].strip().strip('".'), place)

    def _on_stray(self, found: re.Match[str], place: Place) -> None:
        self._tune.doubts.append((place, f"`{found[0][:10]}` belongs to no note, and is skipped"))


def _number(digits: str, place: Place | None, most: int = _MOST_DIGITS) -> int:
    if len(digits) > most:
        raise MusiklaError(f"this number is too large: the most is {10**most - 1:,}", place)
    if not int(digits):
        raise MusiklaError("this number cannot be 0", place)
    return int(digits)


def _length(text: str, unit: Fraction, place: Place) -> Fraction:
    try:
        return unit * _ratio(text) if text else unit
    except MusiklaError as error:
        error.place = place
        raise


@lru_cache(maxsize=256)
def _ratio(text: str) -> Fraction:
    upper, *lowers = text.split("/")
    ratio = Fraction(_number(upper or "1", None))
    for lower in lowers:
        ratio /= _number(lower or "2", None)
        if ratio.denominator >= 10**_MOST_DIGITS:
            raise MusiklaError("this note is too short")
    return ratio


def _passes(text: str, place: Place) -> tuple[range, ...]:
    """`1,3` and `1-3`."""
    spans = ([_number(digits, place, 9) for digits in span.split("-")] for span in text.split(","))
    return tuple(range(min(span), max(span) + 1) for span in spans)
