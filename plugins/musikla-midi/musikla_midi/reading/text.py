"""A MIDI file does not say how its text is encoded, so the text itself has to."""

import codecs
import re
from collections.abc import Iterable

_SMALL, _CAPITAL = "\u0430-\u044f\u0451", "\u0410-\u042f\u0401"  # Cyrillic
_HAN = "\u3000-\u303f\u4e00-\u9fff\uff01-\uff5e"
_PUNCTUATION = "\xa0©®°«»·\u2013\u2014\u2018\u2019“”…№"
# Characters from the words for instruments and parts. Without one, Chinese bytes often pass for Korean as well.
_MUSICAL = "琴鼓笛吉贝貝弦乐樂声聲音旋唱轨軌曲歌号號管奏"

# In order: an encoding, what the whole text must look like in it, and something that must be found there.
_GUESSES = (
    ("cp1252", f"(?!.*[À-ÿ]{{3}})[\0-\x7fÀ-ÿŒœŠšŽž€¡¿ªº\xb4{_PUNCTUATION}]*", ""),
    ("cp1251", f"(?!.*[{_SMALL}][{_CAPITAL}])[\0-\x7f{_SMALL}{_CAPITAL}{_PUNCTUATION}]*", f"[{_SMALL}]"),
    ("cp932", f"[\0-\x7f\u2010-\u266f\u3040-\u30ff{_HAN}]*", ""),
    ("gb2312", f"[\0-\x7f{_HAN}{_PUNCTUATION}]*", f"[{_MUSICAL}]"),
    ("big5", f"[\0-\x7f{_HAN}{_PUNCTUATION}]*", f"[{_MUSICAL}]"),
    ("euc_kr", "[\0-\x7f\uac00-\ud7a3]*", ""),
    ("euc_jp", f"[\0-\x7f\u3040-\u30ff{_HAN}]*", "[\u3040-\u30ff]"),
    ("gb2312", f"[\0-\x7f{_HAN}{_PUNCTUATION}]*", ""),
    ("cp1251", f"[\0-\x7f{_SMALL}{_CAPITAL}{_PUNCTUATION}]*", ""),
    ("cp932", ".*", "[\uff66-\uff9f]{3}"),  # half-width katakana, from synthesizers' displays
)
_UTF_16 = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)


class Texts:
    def __init__(self, texts: Iterable[bytes], encoding: str | None = None) -> None:
        """One guess serves the whole file, since a single name says little."""
        self._chosen = encoding
        unknown = [text for text in texts if _unicode(text) is None]
        self._guess = _guess(b" ".join(unknown)) if unknown else "cp1252"

    def read(self, data: bytes) -> str:
        text = data.decode(self._chosen, "replace") if self._chosen else _unicode(data)
        if text is None:
            text = data.decode(self._guess, "replace")
        # Names are often padded, and a control character would reach the terminal.
        return re.sub("[\0-\x1f\x7f-\x9f\ud800-\udfff]+", " ", text).strip()


def _unicode(data: bytes) -> str | None:
    try:
        return data.decode("utf-16" if data.startswith(_UTF_16) else "utf-8-sig")
    except UnicodeError:
        return None


def _guess(data: bytes) -> str:
    for encoding, shape, sign in _GUESSES:
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        if re.fullmatch(shape, text, re.DOTALL) and re.search(sign, text):
            return encoding
    return "cp1252"
