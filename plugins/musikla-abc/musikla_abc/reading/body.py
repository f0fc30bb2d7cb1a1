"""Reads lines of music, sign by sign."""

import re
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Protocol

from musikla_core import MusiklaError, Place

from ..pitches import ACCIDENTAL, WrittenNote, letter_and_octave
from .bars import Head, Label
from .decorations import Decorations
from .directives import Directives
from .drums import DRUM_CHANNEL
from .macros import Macros
from .repeats import MOST_EVENTS
from .tune_warnings import TuneWarnings
from .typos import unexpected
from .voice import WrittenVoice

_LENGTH = r"[0-9]*+(?:/[0-9]*+)*+"
_NOTE = rf"(?:\^\^?|__?|=)?[A-Ga-g][,']*+{_LENGTH}"
_PASSES = r"[0-9]++(?:[,-][0-9]++)*+"
_SIGN = re.compile(
    rf"""
      (?P<note>(?P<sign>{ACCIDENTAL})?(?P<letter>[A-Ga-g])(?P<marks>[,']*+)(?P<length>{_LENGTH}))
    | (?P<hidden_bar>\[\|\](?=:++\|))
    | (?P<bar>(?P<line>(?:::++|:\s*+)?\[?\|[|\]]*+:*+|::++|:\](?:\[?:++)?|\[:++)(?P<passes>{_PASSES})?)
    | (?P<dot>\.(?![-)]|\((?![0-9])))  # before a tie or a slur, it makes that dotted
    | (?P<slur_end>\)) | (?P<unplayed>[\s`$\\#*;?@]++|[.Y]|y{_LENGTH}|%.*)
    | (?P<symbol>[~H-Wh-w])
    | (?P<words>"(?:[^"\\]|\\"(?=[AEIOUYaeiouy][^"]*+")|\\)*+"|!(?i:d\.[cs]\.?|da|dal|to)(?:\ [A-Za-z]{{2,5}}){{1,3}}!)
    | (?P<rest>[zx]{_LENGTH}) | (?P<bars_rest>[ZX][0-9]*+)
    | (?P<field>\[[A-Za-z]:(?![|:])(?:"[^"]*+"|[^\]])*+\])
    | (?P<ending>\[\s?{_PASSES}|\["(?P<numbers>[0-9]++(?:\.?\ ?[,-]\ ?[0-9]++)*+)(?:\.|(?:st|nd|rd|th)(?:\ [Tt]ime)?)?"
        (?![^|\[\]]{{0,80}}\]))
    | (?P<named_ending>\[(?="[^"]{{0,80}}"[^|\[\]]{{0,200}}[|\[]))
    | (?P<old_chord>\+(?!f+\+)(?:{_NOTE}\s*+){{2,16}}\+)
    | (?P<decoration>![^!\s|:\[\]]{{1,40}}!|\+[^+\s|:\[\]]{{1,40}}\+|!)
    | (?P<chord>\[) | (?P<chord_end>\]{_LENGTH})
    | (?P<graces>\{{/?) | (?P<graces_end>\}})
    | (?P<brackets>\(&) | (?P<brackets_end>&\))
    | (?P<tuplet>\([0-9]++(?::[0-9]*+(?![|:]\D)){{0,2}}) | (?P<slur>\([,']?)
    | (?P<tie>-) | (?P<broken>>{{1,3}}|<{{1,3}}) | (?P<overlay>&++)
    | (?P<stray>[0-9/,':^_=+]++)
    """,
    re.VERBOSE,
)
#: Signs that cannot stand inside a chord or among grace notes.
_OUTSIDE = ("bar", "bars_rest", "ending", "overlay", "brackets", "brackets_end")
#: Most of these letters may stand for decorations, but seldom several together.
_WORDS = re.compile(r"[h-w]{3}|[h-tw]{2}")
_WORD = re.compile(rf"[A-Za-z]{{0,8}}?(?:{_WORDS.pattern})")
_MOST_DIGITS = 4


class TuneState(Protocol):
    """What the parser of the music lines needs from the tune that is being read."""

    voice: WrittenVoice
    part: Label | None
    is_swung: bool
    macros: Macros
    directives: Directives
    decorations: Decorations
    warnings: TuneWarnings

    def field(self, field: str, place: Place, is_inline: bool = False) -> None: ...


class Body:
    """Parses the music lines of a tune, and adds what it finds to the current voice."""

    def __init__(self, tune: TuneState) -> None:
        self._tune = tune
        #: Where the open chord and the open grace notes began.
        self._chord: Place | None = None
        self._graces: Place | None = None
        self._heads: list[Head] = []
        #: The open chord is itself a grace note.
        self._is_grace_chord = False
        #: The length of a rest that comes first in the open chord.
        self._chord_rest: Fraction | None = None
        #: How many slurs end inside the open chord, and so after it.
        self._slur_ends = 0
        self._is_slashed = False
        self._seen = Counter[str]()
        self._actions: dict[str, Callable[[re.Match[str], Place], None]] = {
            kind: action for kind in _SIGN.groupindex if (action := getattr(self, f"_on_{kind}", None))
        }

    def read(self, span: Place) -> None:
        self._read(span.source.text, span.start, span.end, span, is_macro=False)

    def _read(self, text: str, at: int, end: int, span: Place, is_macro: bool) -> None:
        """Parse `text` from `at` to `end`. Inside a macro, everything gets the place where the macro is used."""
        macros = None if is_macro else self._tune.macros or None
        while at < end:
            if macros and (used := macros.expand(text, at, end)):
                music, stop = used
                self._read(music, 0, len(music), Place(span.source, at, stop), is_macro=True)
                at = stop
                continue
            found = _SIGN.match(text, at, end)
            if not found:
                raise unexpected(text[at], span if is_macro else Place(span.source, at, at + 1))
            kind, at = found.lastgroup or "", found.end()
            if kind in _OUTSIDE:
                self.expect_closed()
            if action := self._actions.get(kind):
                action(found, place := span if is_macro else Place(span.source, found.start(), at))
                self._seen[kind] += 1
                if self._seen[kind] > MOST_EVENTS:  # fail early, before all of it is read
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
        sign, line = found["sign"], letter_and_octave(found["letter"], found["marks"])
        note, cents, follows_key = voice.pitch_state.read(sign, *line, self._tune.directives.reach)
        drum = self._drum(note, bool(sign), place) if voice.style.drums else None
        head = voice.pitch_state.head(note, follows_key, not sign, length, place, drum)
        if cents and drum is None:
            head.cents, head.follows_key = cents, False
        if place.source.text.startswith("#", place.end):
            self._tune.warnings.add("#", place, "the # after this note is skipped: a sharp is a ^ before it")
        if self._graces:
            head.length *= self._tune.directives.grace_scale * voice.tuplet_ratio
        if self._graces and not (self._chord and self._is_grace_chord):
            voice.add_grace([head], self._is_slashed)
        elif self._chord:
            self._heads.append(head)
        else:
            self._add([head], length, place)

    def _drum(self, note: WrittenNote, has_sign: bool, place: Place) -> int:
        """The drum for a note.

        On a percussion staff an accidental marks one head only; on channel 10 it lasts through the bar, as in abc2midi.
        """
        voice = self._tune.voice
        typed = note if has_sign else note._replace(alteration=0)
        moved = note._replace(octave=note.octave + voice.pitch_state.shifts.get("octave", 0) // 12)
        is_literal = voice.channel != DRUM_CHANNEL or self._tune.directives.has_percmap
        for drums in (voice.drum_map, self._tune.directives.drum_map):
            if (drum := drums.find(*((typed, note) if is_literal else (note, moved, typed)))) is not None:
                return drum
        if voice.channel != DRUM_CHANNEL:
            message = f"no drum is mapped to this note, so it plays General MIDI's drum {moved.pitch}"
            self._tune.warnings.add("no drum", place, message, "map it like %%MIDI drummap c 38")
        return moved.pitch

    def _on_rest(self, found: re.Match[str], place: Place) -> None:
        voice = self._tune.voice
        if not (self._chord or self._graces):
            voice.add([], _length(found[0][1:], voice.style.unit, place), place, self._tune.part)
        elif not (self._graces or self._heads or self._chord_rest):
            self._chord_rest = _length(found[0][1:], voice.style.unit, place)

    def _on_bars_rest(self, found: re.Match[str], place: Place) -> None:
        voice = self._tune.voice
        voice.add([], _length(found[0][1:], Fraction(*voice.style.metre or (4, 4)), place), place, self._tune.part)

    def _on_chord(self, found: re.Match[str], place: Place) -> None:
        if self._chord:
            self.expect_closed()
        self._chord, self._heads, self._chord_rest, self._is_grace_chord = place, [], None, bool(self._graces)

    def _on_chord_end(self, found: re.Match[str], place: Place) -> None:
        if not self._chord:
            return self._on_stray(found, place)
        ratio = _length(found[0][1:], Fraction(1), place)
        place, self._chord = self._chord._replace(end=place.end), None
        for head in self._heads:
            head.length *= ratio
            head.place = place
        self._chord_rest = self._chord_rest and self._chord_rest * ratio
        self._end_chord(place)
        return None

    def _on_old_chord(self, found: re.Match[str], place: Place) -> None:
        self._on_chord(found, place)
        self._read(found.string, found.start() + 1, found.end() - 1, place, found.string is not place.source.text)
        self._chord = None
        self._end_chord(place)

    def _end_chord(self, place: Place) -> None:
        if self._heads and self._graces:
            self._tune.voice.add_grace(self._heads, self._is_slashed)
        elif self._heads or self._chord_rest:  # the next note follows the first of the chord
            self._add(self._heads, self._chord_rest or self._heads[0].length, place)
        for _ in range(self._slur_ends):
            self._tune.voice.spans.close_slur()
        self._slur_ends = 0

    def _add(self, heads: list[Head], length: Fraction, place: Place) -> None:
        voice = self._tune.voice
        if voice.graces and (share := self._tune.directives.grace_share):
            voice.fit_graces(length * share)
        voice.add(heads, length, place, self._tune.part)

    def _on_graces(self, found: re.Match[str], place: Place) -> None:
        if self._graces:
            self.expect_closed()
        self._graces, self._is_slashed = place, found[0] == "{/"

    def _on_graces_end(self, found: re.Match[str], place: Place) -> None:
        if not self._graces:
            self._on_stray(found, place)
        self._graces = None

    def _on_tie(self, found: re.Match[str], place: Place) -> None:
        voice = self._tune.voice
        if self._chord:
            heads = self._heads[-1:]
        elif self._graces:
            heads = voice.graces[-1] if voice.graces else []
        else:
            heads = voice.last.heads if voice.last else []
        if not (heads and heads[0].tied and heads[-1].tied):
            for head in heads:
                head.tied = True

    def _on_slur(self, found: re.Match[str], place: Place) -> None:
        self._tune.voice.spans.open_slur()

    def _on_slur_end(self, found: re.Match[str], place: Place) -> None:
        if self._chord and self._heads:
            self._slur_ends += 1
        else:
            self._tune.voice.spans.close_slur()

    def _on_broken(self, found: re.Match[str], place: Place) -> None:
        usual = self._tune.directives.broken or (Fraction(2, 3) if self._tune.is_swung else Fraction(1, 2))
        if not self._graces and (self._chord or not self._tune.voice.break_rhythm(found[0], usual)):
            self._on_stray(found, place)

    def _on_tuplet(self, found: re.Match[str], place: Place) -> None:
        numbers = [_number(text, place) if text else None for text in f"{found[0][1:]}::".split(":")[:3]]
        if not self._graces:
            self._tune.voice.tuplet(numbers[0] or 1, numbers[1], numbers[2], place)

    def _on_decoration(self, found: re.Match[str], place: Place) -> None:
        self._tune.decorations.sign(found[0][1:-1], place, self._tune.voice)

    def _on_dot(self, found: re.Match[str], place: Place) -> None:
        if not self._graces:
            self._tune.decorations.sign("staccato", place, self._tune.voice)

    def _on_symbol(self, found: re.Match[str], place: Place) -> None:
        decorations, around = self._tune.decorations, (found.string, found.start(), found.endpos)
        if found[0] in decorations.defined or not _WORD.match(*around):
            decorations.symbol(found[0], place, self._tune.voice)
        elif _WORDS.match(*around):
            message = "this looks like words, but its letters from A to G are played as notes"
            self._tune.warnings.add("words", place, message)

    def _on_words(self, found: re.Match[str], place: Place) -> None:
        self._tune.decorations.words(found[0][1:-1], place, self._tune.voice)

    def _on_field(self, found: re.Match[str], place: Place) -> None:
        if found[0][1] in "VP":
            self.expect_closed()
        value = found[0][3:-1]
        start = place.start + 3 + len(value) - len(value.lstrip())
        self._tune.field(found[0][1], Place(place.source, start, start + len(value.strip())), is_inline=True)

    def _on_overlay(self, found: re.Match[str], place: Place) -> None:
        self._tune.voice.overlay(len(found[0]), place, self._tune.part)

    def _on_brackets(self, found: re.Match[str], place: Place) -> None:
        self._tune.voice.open_brackets(place, self._tune.part)

    def _on_brackets_end(self, found: re.Match[str], place: Place) -> None:
        voice = self._tune.voice
        if not (brackets := voice.brackets):
            self._tune.warnings.add("&)", place, "this `&)` closes no overlay, and is skipped", "one opens with (&")
        elif not voice.close_brackets(brackets, self._tune.part):
            message = "this overlay is longer than the music under it, so what follows is late"
            self._tune.warnings.add("overlay", brackets.place, message)

    def _on_bar(self, found: re.Match[str], place: Place) -> None:
        voice = self._tune.voice
        if voice.graces:  # they end the last note, and must not delay the first beat of the next bar
            self._tune.warnings.add(
                "graces", voice.graces[0][0].place, "grace notes at the end of a bar are not played or printed"
            )
            voice.graces = []
        ending = _passes(found["passes"], place) if found["passes"] else ()
        voice.bar_line(found["line"], ending, place, self._tune.part)

    def _on_ending(self, found: re.Match[str], place: Place) -> None:
        numbers = re.sub(r"[.\s]", "", found["numbers"] or found[0][1:])
        self._tune.voice.begin_ending(_passes(numbers, place), place, self._tune.part)

    def _on_stray(self, found: re.Match[str], place: Place) -> None:
        kind = "stray number" if found[0][0].isdigit() else f"stray {found[0][0]}"
        self._tune.warnings.add(kind, place, f"`{found[0][:10]}` belongs to no note, and is skipped")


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
