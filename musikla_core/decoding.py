"""Turns a text file's bytes into text, whichever encoding it was saved in."""

import codecs
import re
from contextlib import suppress
from typing import NamedTuple

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# As in `# coding: gbk`, ABC's `%%abc-charset gbk` and `I:abc-charset gbk`, or `<?xml encoding="gbk"`.
_DECLARED = rb"""(?m)^(?:[#%]|I:|<\?xml).*?(?:coding[:=]|charset[:= \t])[ \t]*["']?([-\w]+)"""
_STRAY = "[\udc80-\udcff]"
_LETTER = "[À-ÖØ-öø-ÿŒœŠšŽžŸ]"
_SIGNS = "\xa0¡£§©ª«®°\xb4·º»¼½¾¿\xd7€\u2013\u2014\u2018\u2019\u201a“”„…•™"
#: What Windows-1252 makes of another script: odd signs, or accented letters with no plain one beside them.
_GARBLED = "|".join(
    [
        rf"(?!{_LETTER})[^\0-\x7f{_SIGNS}]|[{_SIGNS[1:]}]{{3}}|•\S",
        rf"{_LETTER}{{4}}|(?<![^\W\d]){_LETTER}{{2,}}(?![^\W\d])",
    ]
)
_LIKELY = {
    "cp1252": "Windows-1252", "gb18030": "GBK", "big5hkscs": "Big5", "cp932": "Shift-JIS", "euc_jis_2004": "EUC-JP",
    "cp949": "EUC-KR", "cp1250": "Windows-1250", "cp1251": "Windows-1251", "koi8-r": "KOI8-R",
    "cp1253": "Windows-1253", "cp1255": "Windows-1255", "cp1256": "Windows-1256", "cp874": "Windows-874",
}  # fmt: skip


class Decoded(NamedTuple):
    """A file's bytes as text."""

    text: str
    #: The encoding's name, if it is only a guess.
    guess: str | None = None


def decode(data: bytes) -> Decoded:
    """Raises UnicodeError if it is not text."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return Decoded(data.decode(encoding))
    # UTF-16 without a mark shows itself by a zero beside nearly every letter.
    for zeros, encoding in ((data[1::2], "utf-16-le"), (data[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) * 0.7:
            return Decoded(data.decode(encoding))
    if 0 in data:
        raise UnicodeError
    try:
        return Decoded(data.decode("utf-8"))
    except UnicodeDecodeError:
        return _legacy(data)


def _legacy(data: bytes) -> Decoded:
    if declared := re.search(_DECLARED, data[:4000]):
        with suppress(LookupError, UnicodeError):
            encoding = codecs.lookup(declared[1].decode()).name
            if encoding != "iso8859-1" and declared[0].decode(encoding, "replace").isascii():  # Latin-1 means 1252
                return Decoded(data.decode(encoding))
    # Byte by byte, since a UTF-8 file may have had one line pasted in from elsewhere.
    mixed = data.decode("utf-8", "surrogateescape")
    western, strays = re.subn(_STRAY, lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace"), mixed)
    is_mostly_utf_8 = len(data) - len(mixed) > 2 * strays
    is_western = not re.search(_GARBLED, data.decode("cp1252", "replace")) or not re.search(_GARBLED, western)
    if is_mostly_utf_8 or is_western:
        return Decoded(western)
    import chardet

    # The notes would only drown the few words that tell.
    words = b" ".join(re.findall(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z@-~\x80-\xff]*", data[:1_000_000]))
    for found in chardet.detect_all(words, ignore_threshold=True, include_encodings=_LIKELY, compat_names=False):
        with suppress(UnicodeError):
            if (guess := found["encoding"]) and guess != "cp1252":
                return Decoded(data.decode(guess), _LIKELY.get(guess, guess))
            break
    return Decoded(western, _LIKELY["cp1252"])
