"""The names of X11's key symbols, as programs write them."""

from contextlib import suppress
from unicodedata import normalize

_UNICODE = 0x1000000
_NAMED = {
    0x20: "space", 0xFF08: "backspace", 0xFF09: "tab", 0xFF0D: "enter", 0xFF1B: "esc", 0xFF50: "home", 0xFF51: "left",
    0xFF52: "up", 0xFF53: "right", 0xFF54: "down", 0xFF55: "page_up", 0xFF56: "page_down", 0xFF57: "end",
    0xFF63: "insert", 0xFFE1: "shift", 0xFFE2: "shift", 0xFFE3: "ctrl", 0xFFE4: "ctrl", 0xFFE5: "caps_lock",
    0xFFE9: "alt", 0xFFEA: "alt", 0xFFEB: "cmd", 0xFFEC: "cmd", 0xFFFF: "delete",
    **{0xFFBD + number: f"f{number}" for number in range(1, 25)},
    **dict(enumerate("`\xb4^~¯˘˙¨˚˝ˇ\xb8\u02db\u037a", 0xFE50)),  # dead keys, by their accents
    0x2B9: "\u0131", 0x7D2: "Σ", 0x7F2: "\u03c3", 0x7F3: "ς", 0x13BC: "Œ", 0x13BD: "œ", 0x20AC: "€",
    **dict(enumerate("ђѓёє\u0455\u0456ї\u0458љњћќґўџ№ЂЃЁЄ\u0405\u0406Ї\u0408ЉЊЋЌҐЎЏ", 0x6A1)),
    **dict(enumerate("ΆΈΉΊΪ", 0x7A1)), **dict(enumerate("ΌΎΫ", 0x7A7)), 0x7AB: "Ώ",
    **dict(enumerate("άέήίϊΐόύϋΰώ", 0x7B1)),
    **dict(enumerate("\u2018\u2019“”", 0xAD0)), 0xAA9: "—", 0xAAA: "\u2013", 0xAFD: "\u201a", 0xAFE: "„",
}  # fmt: skip
KEYPAD = {
    0xFF80: "space", 0xFF89: "tab", 0xFF8D: "enter", 0xFFAA: "*", 0xFFAB: "+", 0xFFAD: "-", 0xFFAE: ",", 0xFFAF: "/",
    0xFFBD: "=", 0xFF9E: "insert", 0xFF9F: "delete",
    **dict(enumerate(["f1", "f2", "f3", "f4"], 0xFF91)),
    **dict(enumerate(["home", "left", "up", "right", "down", "page_up", "page_down", "end"], 0xFF95)),
    **dict(enumerate("0123456789", 0xFFB0)),
}  # fmt: skip
#: Symbols from before Unicode: the high byte chooses a character set, and the low byte is the character in it.
_CHARACTER_SETS = {
    0: "latin-1", 1: "iso8859-2", 2: "iso8859-3", 3: "iso8859-4", 4: "shift_jis", 5: "iso8859-6", 6: "koi8-r",
    7: "iso8859-7", 12: "iso8859-8", 13: "tis-620",
}  # fmt: skip
_KANA = 4


def name_of(symbol: int) -> str:
    """A character, the name of a key such as `up`, or nothing."""
    if name := _NAMED.get(symbol) or KEYPAD.get(symbol):
        return name
    text = ""
    with suppress(KeyError, ValueError):
        if symbol > _UNICODE:
            text = chr(symbol - _UNICODE)
        else:
            text = bytes([symbol & 0xFF]).decode(_CHARACTER_SETS[symbol >> 8])
            text = normalize("NFKC", text) if symbol >> 8 == _KANA else text  # that set has them in half width
    return text if text.isprintable() else ""
