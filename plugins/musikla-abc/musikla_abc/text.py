"""Titles, names and the words over the staff, as ABC spells them."""

import re
from html import unescape
from typing import NamedTuple
from unicodedata import normalize

_ACCENTS = dict(
    zip("`'^~\"couvH=.;", "\u0300\u0301\u0302\u0303\u0308\u0327\u030a\u0306\u030c\u030b\u0304\u0307\u0328", strict=True)
)
_LETTERS = {"ss": "ß", "AE": "Æ", "ae": "æ", "OE": "Œ", "oe": "œ", "AA": "Å", "aa": "å", "/O": "Ø", "/o": "ø"}
_LETTERS |= {"DH": "Ð", "dh": "ð", "TH": "Þ", "th": "þ", "/L": "Ł", "/l": "ł"}
_ESCAPE = re.compile(
    rf"""\\u(?P<code>[0-9a-fA-F]{{4}}) | \\U(?P<long>000[0-9a-fA-F]{{5}}) | \\(?P<letter>{"|".join(_LETTERS)})
    | \\(?P<accent>[{re.escape("".join(_ACCENTS))}])(?P<base>[A-Za-z]) | \\(?P<sign>[\\%&"])
    | (?P<entity>&\#?\w{{1,30}};)""",
    re.VERBOSE,
)
#: No escape for these works both in abc2midi and in abcm2ps, between quotes.
_LOOKALIKES = str.maketrans('"\\%;', "\u201d\u2216\uff05,")
_UNPRINTABLE = re.compile("[\0-\x1f\x7f-\x9f\ud800-\udfff]")
#: Fingerings, and the words that a score makes anew from the tempos.
_NEVER_A_MARKER = re.compile(r"[\W\d]*+|rit\.|accel\.")
_JUMP = re.compile(r"\bD(?:\. ?)?[CS]\b|(?i:\bd\.[cs]\b|^d[cs]$|\bda ?capo\b|\bdal ?segno\b|\b(?:to|al) coda\b)")
_LONGEST_WORDS = 40
#: A remark for words that are only printed.
_NO_MARKER = "no marker"
#: A remark for a marker in a repeat that counts only the first time through.
FIRST_TIME = "first time"
_CHORD = re.compile(
    r"""([A-G][b\#]?(?:(?i:maj|min|dim|aug|sus|add|alt|omit|no)|[ad](?![a-z])|/[\d]|[-+mMbo\#°ºøØΔ∆(),\d]){0,16}+)
    (?:/([A-Ga-g])([-+b\#]?))?""",
    re.VERBOSE,
)


class Meaning(NamedTuple):
    """What a remark says of the words after it."""

    #: "marker", "words", "chord", "sign" for a decoration, or "no marker" for nothing.
    kind: str
    #: In place of their own.
    text: str | None


def _one_line(text: str) -> str:
    return " ".join(_UNPRINTABLE.sub(" ", text).split())


def decoded(text: str) -> str:
    return _one_line(_ESCAPE.sub(_meaning, re.sub(r"\$\$(?=[\d$])", "$", text)))


def _meaning(found: re.Match[str]) -> str:
    if code := found["code"] or found["long"]:
        return chr(int(code, 16))
    if found["accent"]:
        return normalize("NFC", found["base"] + _ACCENTS[found["accent"]])
    return found["sign"] or _LETTERS.get(found["letter"]) or unescape(found["entity"])


def is_marker(words: str) -> bool:
    return not _NEVER_A_MARKER.fullmatch(words)


def asks_for_a_jump(words: str) -> bool:
    return bool(_JUMP.search(words))


def chord_symbol(text: str) -> str | None:
    """What is between quotes, as Musikla spells the chord. None if it is not one."""
    text = text.strip()
    text = text[1:-1] if text[:1] + text[-1:] == "()" else text
    if re.fullmatch(r"N\.?C\.?", text):
        return "NC"
    if not (found := _CHORD.fullmatch(text.replace("♭", "b").replace("♯", "#"))):
        return None
    # The Nottingham collection writes a bass of F sharp as f+.
    return found[1] + (f"/{found[2].upper()}{found[3].replace('+', '#').replace('-', 'b')}" if found[2] else "")


def annotation(words: str, most: int = _LONGEST_WORDS) -> str:
    return f'"^{encoded(words, most, quoted=True)}"'


def printed_only(words: str) -> str:
    """Words above the staff that are not read back."""
    return f"[r:{_NO_MARKER}]{annotation(words)}"


def marker(text: str) -> str:
    """Words above the staff. If they would not be read back as this marker, a remark before them has its text."""
    words = annotation(text)
    if is_marker(text) and not asks_for_a_jump(text) and decoded(words[2:-1]) == text:
        return words
    return f"[r:marker={_spelt(text)}]{words}"


def with_meaning(kind: str, text: str) -> str:
    """Words above the staff, after a remark that says what they are. It has their text if quotes cannot hold that."""
    words = annotation(text, 200)
    return f"[r:{kind}]{words}" if decoded(words[2:-1]) == text else f"[r:{kind}={_spelt(text)}]{words}"


def _spelt(text: str) -> str:
    return re.sub(r"[^\w .,?'()#+/-]| $", lambda found: f"<{ord(found[0]):x}>", text)


def meaning_of(remark: str) -> Meaning | None:
    kind, has_text, spelt = remark.partition("=")
    if remark not in (_NO_MARKER, "words", "chord", "sign") and not (has_text and kind in ("marker", "words", "chord")):
        return None
    text = re.sub(r"<((?:10|[0-9a-f])?[0-9a-f]{1,4})>", lambda found: chr(int(found[1], 16)), spelt)
    return Meaning(kind, text if has_text else None)


def encoded(text: str, most: int, quoted: bool = False) -> str:
    """Text that cannot end its line, string or field, nor begin a comment, an entity or a change of font."""
    text = _one_line(text)
    text = text if len(text) <= most else text[: most - 1] + "…"
    text = text.translate(_LOOKALIKES) if quoted else text
    return re.sub(r"[\\%]|&(?=\S)", r"\\\g<0>", re.sub(r"\$(?=[\d$])", "$$", text))
