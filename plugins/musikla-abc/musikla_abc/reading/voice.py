"""One voice while it is being read: what is in force, and the bars so far."""

from fractions import Fraction
from itertools import chain, filterfalse, islice
from math import prod

from musikla_core import Clef, MusiklaError, Place, Words

from . import fields
from .bars import Attachment, Bar, Element, Head, Label, Marks, Printed, Signature, Style, length_of
from .drums import DRUM_CHANNEL, DrumMap
from .lyrics import Lyrics
from .overlays import Brackets, KeysBelow, LayerState, check_layer, open_layer
from .pitch_state import PitchState
from .spans import Spans
from .staves import clef_called
from .typos import refuse_pasted_signs

_MOST_TUPLETS = 8


class WrittenVoice:
    """One voice of a tune as it is written, built up sign by sign."""

    def __init__(self, label: str = "", number: int = 0) -> None:
        self.label, self.number = label, number
        self.name: str | None = None
        self.style = Style()
        self.pitch_state = PitchState()
        self.channel: int | None = None
        self.has_percussion_clef = False
        self.drum_map = DrumMap()
        self.is_muted = False
        self.bars: list[Bar] = []
        self.graces: list[list[Head]] = []
        self.attachments: list[Attachment] = []
        #: The marks and the clef that have been read, and wait for their note or chord.
        self.marks: Marks = {}
        self.clef: Attachment | None = None
        self.lyrics = Lyrics()
        self._spans: dict[int, Spans] = {}
        self.last: Element | None = None
        #: The latest that has been given the words of a bar line.
        self._ended: Element | None = None
        self.brackets: Brackets | None = None
        #: The bar and the layer being written. The bar is not the last one after `&&`.
        self._at, self._layer = -1, 0
        #: During an overlay: the voice's own key, and the earlier key that the overlay uses.
        self._keys: tuple[Signature, Signature] | None = None
        self._below: KeysBelow | None = None
        #: Up to the last `(&`: the bar, its elements and their length.
        self._measured = -1, 0, Fraction(0)
        #: Each open tuplet's ratio, and how many notes it has still to take.
        self._tuplets: list[tuple[Fraction, int]] = []
        self._just_opened: tuple[Fraction, int] | None = None
        self._next_ratio: Fraction | None = None

    def copy(self, label: str, number: int) -> "WrittenVoice":
        """A new voice with the settings of this one."""
        other = WrittenVoice(label, number)
        other.style, other.pitch_state, other.drum_map = self.style, self.pitch_state.copy(), self.drum_map.copy()
        other.channel, other.has_percussion_clef, other.clef = self.channel, self.has_percussion_clef, self.clef
        other.attachments = list(
            {
                attachment.value[0]: attachment
                for attachment in self.attachments
                if isinstance(attachment.value, tuple)
            }.values()
        )
        return other

    def change(self, **settings: object) -> None:
        self.style = self.style._replace(**settings)  # type: ignore[arg-type]

    def transpose(self, cause: str, semitones: int) -> None:
        self.pitch_state.shifts[cause] = semitones
        self.change(key=self.pitch_state.key)

    def set_key(self, signature: Signature) -> None:
        if signature is not self.pitch_state.signature:
            self.pitch_state.signature = signature
            self.change(key=self.pitch_state.key)

    def set_up(self, text: str, place: Place) -> None:
        """Take the clef and the like from a K: or V: field."""
        refuse_pasted_signs(place)
        found = fields.settings(text)
        if "clef" in found:
            self.has_percussion_clef = fields.is_percussion(found["clef"])
            name = clef_called(found["clef"])
            self.clef = Attachment(Printed(Clef, name), place, is_once=True) if name else None
        for cause, semitones in fields.transpositions(found, place):
            self.transpose(cause, semitones)
        self.name = found.get("name") or found.get("nm") or self.name

    @property
    def has_drums(self) -> bool:
        return any(element.style.drums for bar in self.bars for layer in bar.layers for element in layer)

    def choose_drums(self, are_mapped: bool) -> None:
        """A percussion staff has drums, unless it is given an instrument or a channel and no drum is mapped."""
        is_pitched = not are_mapped and (self.channel or self.style.instrument)
        drums = self.channel == DRUM_CHANNEL or (self.has_percussion_clef and not is_pitched)
        if drums != self.style.drums:
            self.change(drums=drums)

    @property
    def spans(self) -> Spans:
        """The slurs and hairpins of the layer being written."""
        return self._spans.setdefault(len(self.brackets.layers) if self.brackets else self._layer, Spans())

    def add_grace(self, heads: list[Head], is_slashed: bool) -> None:
        for head in heads:
            head.mark("grace", is_slashed or "appoggiatura")
        self.graces.append(heads)
        if self._spans:
            self.spans.add(heads, is_grace=True)

    def end_signs(self) -> None:
        """Words and the end of a hairpin that stand on a bar line go to the note before it."""
        if self._spans:
            self.spans.finish_hairpin()
        if self.attachments and self.last and self.last is not self._ended:
            self._ended = self.last
            self.last.attachments += tuple(filter(_is_words, self.attachments))
            self.attachments = list(filterfalse(_is_words, self.attachments))

    def bar(self, place: Place, part: Label | None) -> Bar:
        """The bar being written. A new part begins a new one."""
        if not self.bars or (self.bars[-1].part is not part and self.bars[-1].layers[0] and not self._layer):
            self.split(place, part)
        bar = self.bars[self._at]
        if not bar.layers[0]:
            bar.part = part
        return bar

    def split(self, place: Place, part: Label | None) -> Bar:
        self._end_overlay()
        self.bars.append(Bar(place, part))
        self._at = len(self.bars) - 1
        return self.bars[-1]

    def bar_line(self, line: str, ending: tuple[range, ...], place: Place, part: Label | None) -> None:
        self.pitch_state.accidentals, self.marks = {}, {}
        self.end_signs()
        if self.brackets and self.brackets.layers:  # the voice itself has the bar lines that count
            self.brackets.bar_line = line, ending, place
            self._next_bar_of_overlay()
            return
        before, after = len(line) - len(line.lstrip(":")), len(line) - len(line.rstrip(":"))
        if before == len(line):  # :: ends one repeat and begins the next
            before = after = len(line) // 2
        # A bar line straight after a part's name still belongs to the part before it, if it closes a repeat there.
        ended = self.bars[self._at] if self.bars and self.bars[self._at].layers[0] and before else self.bar(place, part)
        if before:
            ended.closes, self.last = before + 1, None
        if line.strip(": ") not in ("|", "", "[|]"):
            ended.ends_section = True
        if self._at == len(self.bars) - 1:
            self.split(place, part)
        elif not self._next_bar_of_overlay():
            self._end_overlay()
        if after:
            self.bars[self._at].opens = after + 1
        if ending:
            self.bars[self._at].ending = ending

    def begin_ending(self, passes: tuple[range, ...], place: Place, part: Label | None) -> None:
        if not (self.brackets and self.brackets.layers) and self._at == len(self.bars) - 1:  # or it is said again
            bar = self.bar(place, part)
            is_repeated = self._layer and bar.ending == passes
            (self.split(place, part) if bar.layers[0] and not is_repeated else bar).ending = passes

    def overlay(self, bar_lines: int, place: Place, part: Label | None) -> None:
        """Go back by so many bar lines, or to where the brackets open, to write more over what is there."""
        if brackets := self.brackets:
            brackets.closing = brackets.closing or self._state()
            brackets.layers.append([])
            check_layer(len(brackets.layers), place)
            self._at = brackets.bar
            self._restore(brackets.opening)
            self._follow_key(brackets.skipped)
            return
        is_begun = bool(open_layer(self.bar(place, part), self._layer, place))
        earlier = (at for at in reversed(range(self._at)) if self.bars[at].layers[0])
        self._at = min(islice(earlier, bar_lines - is_begun), default=self._at)
        self._layer = max(len(bar.layers) for bar in self.bars[self._at :])
        open_layer(self.bars[self._at], self._layer, place)
        self.pitch_state.accidentals, self._tuplets, self._next_ratio, self.last = {}, [], None, None
        self._follow_key()

    def open_brackets(self, place: Place, part: Label | None) -> None:
        if self.brackets or self._layer:
            raise MusiklaError("an overlay cannot begin inside another", place, "end the other one first")
        elements = self.bar(place, part).layers[0]
        _, counted, offset = self._measured if self._measured[0] == self._at else (0, 0, Fraction(0))
        self._measured = self._at, len(elements), offset + length_of(elements[counted:])
        self.brackets, self.last = Brackets(place, *self._measured, self._state()), None

    def close_brackets(self, brackets: Brackets, part: Label | None) -> bool:
        """False if a layer is longer than the voice under it."""
        self.brackets, self._keys, self._below, self._at = None, None, None, len(self.bars) - 1
        fits = brackets.lay(self.bars)
        if brackets.closing:
            self._restore(brackets.closing)
        self.last = self.bars[-1].layers[0][-1] if self.bars[-1].layers[0] else None
        if brackets.bar_line and self.last:
            self.bar_line(*brackets.bar_line, part)
        return fits

    def _next_bar_of_overlay(self) -> bool:
        """False if there is no more music to go over."""
        last = len(self.bars) - 1
        self._at = next((at for at in range(self._at + 1, last) if self.bars[at].layers[0]), last)
        self._follow_key()
        return bool(self.bars[self._at].layers[0])

    def _follow_key(self, first: int = 0) -> None:
        elements = self.bars[self._at].layers[0]
        self._below = KeysBelow(elements, first) if first < len(elements) else None
        if self._below:
            self._borrow_key(self._below.signature)

    def _borrow_key(self, signature: Signature) -> None:
        self._keys = self._keys[0] if self._keys else self.pitch_state.signature, signature
        self.set_key(signature)

    def _end_overlay(self) -> None:
        if self._keys and self.pitch_state.signature is self._keys[1]:
            self.set_key(self._keys[0])
        if self._layer:
            self._tuplets, self._next_ratio = [], None
        self._layer, self._keys, self._below = 0, None, None

    def _state(self) -> LayerState:
        return LayerState(
            self.pitch_state.signature, dict(self.pitch_state.accidentals), list(self._tuplets), self._next_ratio
        )

    def _restore(self, state: LayerState) -> None:
        self.set_key(state.signature)
        self.pitch_state.accidentals, self._tuplets = dict(state.accidentals), list(state.tuplets)
        self._next_ratio, self._just_opened, self.last = state.next_ratio, None, None

    def add(self, heads: list[Head], length: Fraction, place: Place, part: Label | None) -> None:
        if self.is_muted:
            heads, self.graces = [], []
        if self.clef:
            self.attachments.append(self.clef)
            self.clef = None
        element = Element(
            heads, length, self.style, self.pitch_state.signature, place, self.graces, tuple(self.attachments)
        )
        self.attachments.clear()
        if self.marks:
            for head in heads:
                head.marks = dict(self.marks)
            element.has_fermata, self.marks = "fermata" in self.marks, {}
        if self._spans:
            self.spans.add(heads)
        if self._tuplets:
            for ratio, _ in self._tuplets:
                element.stretch(ratio)
            self._tuplets = [(ratio, left - 1) for ratio, left in self._tuplets if left > 1]
        if self._next_ratio:
            element.stretch(self._next_ratio)
        if self.brackets and self.brackets.layers:
            self.brackets.layers[-1].append(element)
            self.brackets.bar_line = None
        else:
            bar = self.bar(place, part)
            (open_layer(bar, self._layer, place) if self._layer else bar.layers[0]).append(element)
        if self._below and self._below.advance(element.length):
            self._borrow_key(self._below.signature)
        self.last, self.graces, self._next_ratio, self._just_opened = element, [], None, None

    @property
    def tuplet_ratio(self) -> Fraction:
        return Fraction(prod(ratio for ratio, _ in self._tuplets))

    def fit_graces(self, length: Fraction) -> None:
        """Scale the pending grace notes so that together they have this length."""
        ratio = length / sum(heads[0].length for heads in self.graces)
        for head in chain(*self.graces):
            head.length *= ratio

    def tuplet(self, notes: int, in_time_of: int | None, count: int | None, place: Place) -> None:
        if len(self._tuplets) >= _MOST_TUPLETS:
            raise MusiklaError(f"tuplets are nested more than {_MOST_TUPLETS} deep", place)
        upper = self.style.metre[0] if self.style.metre else 4
        usual = {2: 3, 3: 2, 4: 3, 6: 2, 8: 3}.get(notes, 3 if upper % 3 == 0 and upper > 3 else 2)
        tuplet = Fraction(in_time_of or usual, notes), count or notes
        if tuplet != self._just_opened:  # `(3(3` is a common typo for a slur and a triplet
            self._tuplets.append(tuplet)
        self._just_opened = tuplet

    def break_rhythm(self, signs: str, usual: Fraction) -> bool:
        """`A>B` lengthens the last note by what it takes from the next. False if there is no note to change.

        `usual` is what a single sign leaves of the shorter note.
        """
        if not self.last or self._next_ratio:
            return False
        short = usual if len(signs) == 1 else Fraction(1, 2 ** len(signs))
        first, self._next_ratio = (2 - short, short) if signs[0] == ">" else (short, 2 - short)
        self.last.stretch(first)
        return True


def _is_words(attachment: Attachment) -> bool:
    return isinstance(attachment.value, Printed) and attachment.value.kind is Words
