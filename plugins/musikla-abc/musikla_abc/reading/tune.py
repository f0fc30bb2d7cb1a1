"""Reads a tune's lines: the fields of its header, and the music of each voice."""

import re
from collections.abc import Iterator
from fractions import Fraction

from musikla_core import MusiklaError, Place

from ..text import FIRST_TIME, decoded, meaning_of
from . import fields, hornpipes
from .bars import Label, Style, length_of
from .body import Body
from .book import Book, Entry, Line, lines_of
from .decorations import Decorations
from .directives import Directives
from .late_voices import pad_late_voices
from .macros import Macros
from .tune_warnings import TuneWarnings
from .typos import looks_like_music
from .voice import WrittenVoice

_MOST_VOICES = 1000
#: A V: with nothing but fields and comments before it.
_VOICE_FOLLOWS = re.compile(r".*(?:\n\s*+(?:%|\w:).*)*?\n\s*+\[?V:")
_NEXT_VOICE = re.compile(r"[\n\[]V:[^\S\n]*+([^\s\]]++)")


class Tune:
    """Parses one tune into the written bars of each voice."""

    def __init__(self, book: Book, entry: Entry, swing: bool) -> None:
        self.place = Place(entry.place.source, entry.place.start, entry.place.start + 2)
        self.title = ""
        self.title_place: Place | None = None
        self.composers: list[Place] = []
        #: The P: of the header, those among the music, and the last of these.
        self.order: Place | None = None
        self.labels: list[Label] = []
        self.part: Label | None = None
        self.is_swung = False
        self.warnings = TuneWarnings()
        self.voices: dict[str, WrittenVoice] = {}
        self.directives = Directives(self.warnings, self._voice_called)
        self.decorations = Decorations(self.warnings)
        self.macros = Macros()
        self._swing = swing
        self._end = entry.place.end
        #: The template voice has the header's settings, and each voice starts as a copy of it.
        self.voice = self._template = WrittenVoice()
        self._is_begun = False
        #: The last V: among the music, and whether the first voice has still to be named by one.
        self._last_switch: Place | None = None
        self._is_unnamed = False
        lines = self._continued(lines_of(entry.place))
        header = [line for line in lines_of(book.header) if line.field in ("I", "L", "M", "Q", "R", "U", "m")]
        for line in lines:
            header.append(line)
            if line.field == "":
                message = "this line is skipped: it is no field, and music begins only after K:"
                self.warnings.add("header", line.place, message)
            if line.field == "K":
                break
        else:
            raise MusiklaError("this tune has no key", self.place, "its header must end with a line such as K:G")
        self._read_header(header)
        self._read_body(lines)
        for voice in self.voices.values():
            self._finish(voice)
        if len(self.voices) > 1:
            pad_late_voices({label: voice.bars for label, voice in self.voices.items()}, self.directives.layouts)
        place = self.directives.drum_map_place
        if place and not any(voice.has_drums for voice in self.voices.values()):
            hint = "give a voice clef=perc, or %%MIDI channel 10"
            self.warnings.add("drum map", place, "this drum is not played, as no voice is one of drums", hint)

    def _continued(self, lines: Iterator[Line]) -> Iterator[Line]:
        """Drop the `+:` continuation lines, except those of lyrics. Warn if one bears on the sound."""
        bears_on_sound = is_sung = False
        for line in lines:
            if line.field == "+" and is_sung:
                yield line
            elif line.field != "+":
                is_sung = line.field == "w"
                is_midi = line.field == "I" and line.place.text.startswith("MIDI")
                bears_on_sound = is_midi or line.field in ("K", "L", "M", "P", "Q", "U", "V", "m")
                yield line
            elif bears_on_sound:
                self.warnings.add("+:", line.place, "this is skipped", "write it on the line that it continues")

    def _finish(self, voice: WrittenVoice) -> None:
        if voice.brackets:
            raise MusiklaError("this overlay is not closed", voice.brackets.place, "end it with &)")
        voice.end_signs()
        if self.is_swung:
            hornpipes.swing(voice.bars)
        for bar in voice.bars:
            bar.measure()
            if len(bar.layers) > 1 and bar.length > length_of(bar.layers[0]):
                first = max(bar.layers, key=length_of)[0]
                if first.style.metre and bar.length > Fraction(*first.style.metre):
                    message = "this overlay is longer than its bar, so what follows is late"
                    self.warnings.add("overlay", first.place, message, "one over several bars is written (& … & … &)")

    def _read_header(self, lines: list[Line]) -> None:
        """The order of its fields does not matter, except that a directive belongs to the V: before it."""
        template, last = self._template, {field: place for field, place in lines if place.text or field == "K"}
        metre = fields.metre(last["M"]) if "M" in last else None
        template.change(metre=metre, unit=Fraction(1, 16 if metre and Fraction(*metre) < Fraction(3, 4) else 8))
        tempos = [place for field, place in lines if field == "Q" and fields.has_tempo(place)]
        if tempos:  # words on a line of their own do not undo it
            last["Q"] = tempos[-1]
        for field in "LQKR":
            if field in last:
                self._set(template, field, last[field])
        self.order = last.get("P")
        self.composers = [place for field, place in lines if field == "C" and place.text]
        self.title_place = next((place for field, place in lines if field == "T" and place.text), None)
        self.title = decoded(self.title_place.text) if self.title_place else ""
        for kind, place in lines:
            if kind == "V":
                self._switch(place)
            elif kind == "I":
                is_general = self.voice is template or not place.text.startswith(("MIDI", "octave", "musikla"))
                self.directives.apply(place, self.voice, self._all_voices() if is_general else [self.voice])
            elif kind in ("U", "m"):
                self._define(kind, place)
        self._is_unnamed = not self.voices
        self.voice = next(iter(self.voices.values()), None) or self._voice_called("1", self.place)
        self.voice.choose_drums(bool(self.directives.drum_map))

    def _read_body(self, lines: Iterator[Line]) -> None:
        body = Body(self)
        verse: list[Place] = []
        goes_on = False
        for field, place in lines:
            if verse and not (field == "+" or (field == "w" and _ends_with_backslash(verse[-1]))):
                self._sing(verse)
            if field in ("w", "+"):
                verse.append(place)
            elif field:
                self.field(field, place)
            elif field is not None:
                body.read(place)
                if not goes_on:
                    self.voice.lyrics.line_start = place.start
                goes_on = _ends_with_backslash(place)
                self._is_begun = True
            elif any(voice.bars for voice in self.voices.values()):
                self._look_past_the_end(lines)
                break
        if verse:
            self._sing(verse)
        body.expect_closed()

    def _sing(self, lines: list[Place]) -> None:
        """Takes the lines of one verse from the list."""
        text = " ".join(line.text[:-1] if _ends_with_backslash(line) else line.text for line in lines)
        self.voice.lyrics.add(text, lines[0], self.voice.bars, self.warnings)
        lines.clear()

    def _look_past_the_end(self, lines: Iterator[Line]) -> None:
        """Warn if music follows the blank line that ends the tune, which is a common mistake."""
        following = next((place for field, place in lines if field == ""), None)
        if following and looks_like_music(following.text):
            message = "this music is left out, since the blank line before it ends the tune"
            self.warnings.add("blank line", following, message)

    def field(self, field: str, place: Place, is_inline: bool = False) -> None:
        """A field among the music, on a line of its own or in brackets."""
        if field == "V":
            self._switch(place)
            self._is_begun, self._last_switch = True, place
        elif field == "P":
            self._label(place, is_inline)
        elif field in "IKLMQR":
            voices = [self.voice] if self._is_begun or self.voice.bars else self._all_voices()
            if field == "I":
                self.directives.apply(place, self.voice, voices)
            for voice in voices if field != "I" else ():
                self._set(voice, field, place)
        elif field in "Um":
            self._define(field, place)
        elif field == "s":
            self.decorations.symbol_line(place)
        elif field == "r" and is_inline and re.match(r"musikla \w+=", place.text):
            self.directives.apply(place, self.voice, [self.voice])
        elif field == "r":
            self.decorations.meaning = meaning_of(place.text)
            self.decorations.is_once |= place.text == FIRST_TIME
        self.voice.choose_drums(bool(self.directives.drum_map))

    def _all_voices(self) -> list[WrittenVoice]:
        return [self._template, *self.voices.values()]

    def _define(self, field: str, place: Place) -> None:
        if field == "U":
            self.decorations.define(place)
        elif not self.macros.define(place):
            hint = "write it like m:~G3 = G{A}G{F}G, with at most 200 characters and no field"
            self.warnings.add("macro", place, "this macro is not used", hint)

    def _label(self, place: Place, is_inline: bool) -> None:
        """Only a letter names a part. Anything else is a remark, such as "D.S."."""
        if not (found := re.match(r"[A-Z](?![^\W\d]|\. ?\w)", place.text)):
            self.decorations.remark(place.text, place)
            return
        if not is_inline and self._heads_a_block(place):
            self.voice = next(iter(self.voices.values()))
        is_before_a_voice = _VOICE_FOLLOWS.match(place.source.text, place.end, place.end + 200)
        is_in_voice = is_inline or (self._last_switch and not is_before_a_voice)
        self.part = Label(found[0], place, self.voice.label if is_in_voice else None)
        self.labels.append(self.part)

    def _heads_a_block(self, place: Place) -> bool:
        """As in abc2midi, a part begins with the first voice, if the voices are level and it is not named next."""
        first, voice = next(iter(self.voices.values())), self.voice
        if voice is first or not (voice.bars and self._last_switch) or len(first.bars) != len(voice.bars):
            return False
        following = _NEXT_VOICE.search(place.source.text, place.end, min(place.end + 10_000, self._end))
        return voice.bars[-1].place.start > self._last_switch.start and bool(following and following[1] != first.label)

    def _set(self, voice: WrittenVoice, field: str, place: Place) -> None:
        if field == "K":
            signature, rest = fields.key(place, voice.pitch_state.signature)
            if signature is not voice.pitch_state.signature:  # a new clef alone leaves the accidentals in force
                voice.pitch_state.accidentals = {}
            voice.set_key(signature)
            self._set_up(voice, rest, place)
            if word := fields.stray_word(rest):
                self.warnings.add(
                    "key", place, f"`{word[:20]}` is skipped: a key is written like K:Eb, K:F#m or K:Ador"
                )
        elif field == "L":
            voice.change(unit=fields.unit(place))
        elif field == "M":
            voice.change(metre=fields.metre(place))
        elif field == "R":
            self.is_swung = self._swing and place.text.lower().startswith("hornpipe")
        elif tempo := fields.tempo(place, voice.style.unit):
            voice.change(tempo=tempo)
        elif place.text:
            self.warnings.add("tempo", place, "words alone do not set the tempo", 'write it like Q:"Allegro" 1/4=132')

    def _set_up(self, voice: WrittenVoice, text: str, place: Place) -> None:
        voice.set_up(text, place)
        instrument = fields.settings(text).get("instrument")
        if instrument and fields.instrument_interval(instrument) is None:
            hint = "it takes the note that a typed c sounds as, such as _B; choose a sound with %%MIDI program"
            self.warnings.add("instrument", place, f"instrument={instrument[:20]} is skipped", hint)

    def _switch(self, place: Place) -> None:
        label, *rest = place.text.split(maxsplit=1) or [""]
        if not label:
            raise MusiklaError("this voice has no name", place, "write it like V:1 or V:Tenor")
        if label == "*":
            for voice in self._all_voices():
                self._set_up(voice, "".join(rest), place)
            return
        if self._is_unnamed and not (self.voice.bars or label.isdecimal() or label in self.voices):
            del self.voices[self.voice.label]  # what was said of the first voice before it was named still holds
            self.voice.label, self.voices[label] = label, self.voice
        self._is_unnamed = False
        self.voice = self._voice_called(label, place)
        self._set_up(self.voice, "".join(rest), place)

    def _voice_called(self, label: str, place: Place) -> WrittenVoice:
        if label not in self.voices:
            if len(self.voices) >= _MOST_VOICES:
                raise MusiklaError(f"a tune may have {_MOST_VOICES:,} voices at most", place)
            self.voices[label] = self._template.copy(label, len(self.voices) + 1)
        return self.voices[label]

    @property
    def opening(self) -> Style:
        return self._template.style


def _ends_with_backslash(line: Place) -> bool:
    text = line.text.rstrip()
    return (len(text) - len(text.rstrip("\\"))) % 2 == 1
