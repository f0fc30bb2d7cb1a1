"""Decodes text in a MIDI file. The file does not state its encoding, so it is guessed from the text."""

import codecs
import re
from collections.abc import Iterable
from functools import cached_property
from itertools import islice

_UTF_16 = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
# More than this adds nothing to a guess.
_MOST_TEXTS, _MOST_BYTES_A_TEXT = 40, 200


class TextDecoder:
    """Decodes the names and markers of one file, and keeps a warning if their encoding is uncertain."""

    def __init__(self, texts: Iterable[bytes], encoding: str | None = None) -> None:
        """One encoding is guessed for the whole file, since a single name is too short to tell."""
        self._texts, self._chosen = texts, encoding
        #: The track and tick of the first text that could well be read otherwise, and a warning about it.
        self.warning: tuple[int, int, str] | None = None

    def read(self, data: bytes, track: int, tick: int) -> str:
        text = data.decode(self._chosen, "replace") if self._chosen else _unicode(data)
        if text is not None:
            return _tidy(text)
        encoding, *rivals = self._guesses
        text = _tidy(data.decode(encoding, "replace"))
        others = [f"{other!r} in {each}" for each in rivals if (other := _tidy(data.decode(each, "replace"))) != text]
        if not self.warning and (others or "\ufffd" in text):
            rest = f"but may be {' or '.join(others)}" if others else "which does not fit all of it"
            remedy = f'name the encoding, as in readmidi(FILE, encoding = "{rivals[0] if rivals else "shift_jis"}")'
            self.warning = (
                track,
                tick,
                f"a name that is not in UTF-8 was read as {text!r} in {encoding}, {rest}; {remedy}",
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
