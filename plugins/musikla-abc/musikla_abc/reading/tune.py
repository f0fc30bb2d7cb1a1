"""Reads a tune's lines: the fields of its header, and the music of each voice."""

import re
from collections.abc import Iterator
from fractions import Fraction

from musikla_core import MusiklaError, Place

from ..text import decoded
from . import fields
from .bars import Style
from .body import Body
from .book import Book, Entry, Line, lines_of
from .directives import Directives
from .slips import looks_like_music
from .voice import Tuning, WrittenVoice

_MOST_VOICES = 1000


class Tune:
    def __init__(self, book: Book, entry: Entry, swing: bool) -> None:
        self.place = Place(entry.place.source, entry.place.start, entry.place.start + 2)
        self.title = ""
        self.title_place: Place | None = None
        #: The P: of the header, and the part that is being read.
        self.order: Place | None = None
        self.part: str | None = None
        self.is_swung = False
        #: What was skipped, and why.
        self.doubts: list[tuple[Place, str]] = []
        self.voices: dict[str, WrittenVoice] = {}
        self.directives = Directives()
        self._swing = swing
        #: It holds what the header says, and each voice starts as a copy of it.
        self.voice = self._model = WrittenVoice("", Style(), Tuning())
        self._is_begun = False
        lines = lines_of(entry.place)
        header = [line for line in lines_of(book.header) if line.field in ("I", "L", "M", "Q", "R")]
        for line in lines:
            header.append(line)
            if line.field == "":
                self.doubts.append((line.place, "this line is skipped: it is no field, and music begins only after K:"))
            if line.field == "K":
                break
        else:
            raise MusiklaError("this tune has no key", self.place, "its header must end with a line such as K:G")
        self._read_header(header)
        self._read_body(lines)
        for voice in self.voices.values():
            if self.is_swung:
                voice.swing()
            for bar in voice.bars:
                bar.measure()

    def _read_header(self, lines: list[Line]) -> None:
        """The order of its fields does not matter, except that a directive belongs to the V: before it."""
        model, last = self._model, {field: place for field, place in lines if place.text or field == "K"}
        metre = fields.metre(last["M"]) if "M" in last else None
        model.change(metre=metre, unit=Fraction(1, 16 if metre and Fraction(*metre) < Fraction(3, 4) else 8))
        for field in "LQKR":
            if field in last:
                self._set(model, field, last[field])
        self.order = last.get("P")
        self.title_place = next((place for field, place in lines if field == "T" and place.text), None)
        self.title = decoded(self.title_place.text) if self.title_place else ""
        for kind, place in lines:
            if kind == "V":
                self._switch(place)
            elif kind == "I":
                self.directives.obey(place, self.voice)
        self.voice = next(iter(self.voices.values()), None) or self._voice_called("1", self.place)

    def _read_body(self, lines: Iterator[Line]) -> None:
        body = Body(self)
        for field, place in lines:
            if field:
                self.field(field, place)
            elif field is not None:
                body.read(place)
                self._is_begun = True
            elif any(voice.bars for voice in self.voices.values()):
                self._look_past_the_end(lines)
                break
        body.expect_closed()

    def _look_past_the_end(self, lines: Iterator[Line]) -> None:
        """A blank line ends a tune, which is easily forgotten."""
        following = next((place for field, place in lines if field == ""), None)
        if following and looks_like_music(following.text):
            self.doubts.append((following, "this music is left out, since the blank line before it ends the tune"))

    def field(self, field: str, place: Place) -> None:
        """A field among the music, on a line of its own or in brackets."""
        if field == "V":
            self._switch(place)
            self._is_begun = True
        elif field == "P":
            # Only a letter names a part. Anything else is a remark, such as "D.S.".
            if found := re.match(r"[A-Z](?![^\W\d]|\. ?\w)", place.text):
                self.part = found[0]
        elif field == "I":
            self.directives.obey(place, self.voice)
        elif field in "KLMQR":
            everyone = not self._is_begun and not self.voice.bars
            for voice in (self._model, *self.voices.values()) if everyone else (self.voice,):
                self._set(voice, field, place)

    def _set(self, voice: WrittenVoice, field: str, place: Place) -> None:
        if field == "K":
            voice.tuning.signature, rest = fields.key(place, voice.tuning.signature)
            voice.tuning.forget_accidentals()
            voice.set_up(rest, place)
            if word := fields.stray_word(rest):
                self.doubts.append((place, f"`{word[:20]}` is skipped: a key is written like K:Eb, K:F#m or K:Ador"))
        elif field == "L":
            voice.change(unit=fields.unit(place))
        elif field == "M":
            voice.change(metre=fields.metre(place))
        elif field == "Q":
            voice.change(tempo=fields.tempo(place, voice.style.unit) or voice.style.tempo)
        else:
            self.is_swung = self._swing and place.text.lower().startswith("hornpipe")

    def _switch(self, place: Place) -> None:
        label, *rest = place.text.split(maxsplit=1) or [""]
        if not label:
            raise MusiklaError("this voice has no name", place, "write it like V:1 or V:Tenor")
        self.voice = self._voice_called(label, place)
        self.voice.set_up("".join(rest), place)

    def _voice_called(self, label: str, place: Place) -> WrittenVoice:
        if label not in self.voices:
            if len(self.voices) >= _MOST_VOICES:
                raise MusiklaError(f"a tune may have {_MOST_VOICES:,} voices at most", place)
            self.voices[label] = WrittenVoice(label, self._model.style, self._model.tuning.copy())
        return self.voices[label]

    @property
    def opening(self) -> Style:
        return self._model.style
