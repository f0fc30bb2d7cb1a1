"""Decodes text in a MIDI file. The file does not state its encoding, so it is guessed from the text."""

import codecs
import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import islice

_UTF_16 = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
# More than this adds nothing to a guess.
_MOST_TEXTS, _MOST_BYTES_A_TEXT = 40, 200


class TextDecoder:
    """Decodes the names, markers and lyrics of one file, and keeps a warning if their encoding is uncertain."""

    def __init__(self, texts: Iterable[bytes], encoding: str | None = None) -> None:
        """One encoding is guessed for the whole file, since a single name is too short to tell."""
        self._texts, self._chosen = texts, encoding
        #: The track and tick of the first text that could well be read otherwise, and a warning about it.
        self.warning: tuple[int, int, str] | None = None

    def read(self, data: bytes, track: int, tick: int) -> str:
        text = data.decode(self._chosen, "replace") if self._chosen else _unicode(data)
        if text is not None:
            return _tidy(text)
        return self._guessed(data, "a name", track, tick)

    def read_lyrics(self, syllables: Sequence[bytes], track: int, tick: int) -> list[str]:
        """With their spaces. A syllable alone is too short to tell even whether it is in UTF-8."""
        if not (encoding := self._chosen):
            texts = [text for text in map(_unicode, syllables) if text is not None]
            if len(texts) == len(syllables):
                return texts
            first = next(at for at, data in enumerate(syllables) if _unicode(data) is None)
            self._guessed(b"".join(syllables[first : first + 8]), "a lyric", track, tick)
            encoding = self._guesses[0]
        return [data.decode(encoding, "replace") for data in syllables]

    def _guessed(self, data: bytes, what: str, track: int, tick: int) -> str:
        encoding, *rivals = self._guesses
        text = _tidy(data.decode(encoding, "replace"))
        others = [f"{other!r} in {each}" for each in rivals if (other := _tidy(data.decode(each, "replace"))) != text]
        if not self.warning and (others or "\ufffd" in text):
            rest = f"but may be {' or '.join(others)}" if others else "which does not fit all of it"
            remedy = f'name the encoding, as in readmidi(FILE, encoding = "{rivals[0] if rivals else "shift_jis"}")'
            self.warning = (
                track,
                tick,
                f"{what} that is not in UTF-8 was read as {text!r} in {encoding}, {rest}; {remedy}",
            )
        return text

    @cached_property
    def _guesses(self) -> list[str]:
        from .encodings import guess

        unknown = dict.fromkeys(text[:_MOST_BYTES_A_TEXT] for text in self._texts if _unicode(text) is None)
        return guess(list(islice(unknown, _MOST_TEXTS)))


def _tidy(text: str) -> str:
    """Names are often padded, and a control character would reach the terminal."""
    return re.sub("[\0-\x1f\x7f-\x9f\ud800-\udfff]+", " ", text).strip()


def _unicode(data: bytes) -> str | None:
    try:
        return data.decode("utf-16" if data.startswith(_UTF_16) else "utf-8-sig")
    except UnicodeError:
        return None
