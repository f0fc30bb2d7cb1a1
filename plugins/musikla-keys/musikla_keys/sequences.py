"""Reads what a terminal sends: plain characters, xterm's sequences, the kitty keyboard protocol and the mouse."""

import codecs
import re
from collections.abc import Iterator
from typing import NamedTuple

from .kinds import BUTTONS
from .spellings import CODES, spellings, spellings_of_character

PRESS, REPEAT, RELEASE = 1, 2, 3


class KeyReport(NamedTuple):
    """A key's press, repeat or release, with every name that the key may be bound by."""

    names: list[str]
    #: Identifies the physical key, so it is the same for a press and its release.
    key_id: str = ""
    action: int = PRESS


class MouseReport(NamedTuple):
    """A click, a move or a turn of the wheel."""

    #: A button's name, "move" or "scroll".
    what: str
    x: int
    y: int
    pressed: bool = True
    wheel: tuple[int, int] = (0, 0)


class Reply(NamedTuple):
    """The terminal's answer to a query, or its notice that the window lost focus."""

    #: "releases" if it has the kitty protocol, "attributes", or "unfocused".
    what: str


Report = KeyReport | MouseReport | Reply

_WHOLE = re.compile(
    r"(?P<alt>\x1b(?=\x1b[\[O]))?\x1b(?:\[\[(?P<console>[A-E])|\[(?P<numbers>[0-?]{0,200})[ -/]*(?P<end>[@-Z\\-~])"
    r"|O(?P<modifier>\d?)(?P<letter>[A-Z]))"
)
_BEGUN = re.compile(r"\x1b{1,2}(?:\[\[?[0-?]{0,200}[ -/]*|O\d?)?\Z")
_LETTERS = {
    "A": "up", "B": "down", "C": "right", "D": "left", "H": "home", "F": "end", "M": "enter",
    "P": "f1", "Q": "f2", "R": "f3", "S": "f4",
}  # fmt: skip
_TILDES = {
    1: "home", 2: "insert", 3: "delete", 4: "end", 5: "page_up", 6: "page_down", 7: "home", 8: "end",
    **{code: f"f{at}" for at, code in enumerate((11, 12, 13, 14, 15, 17, 18, 19, 20, 21, 23, 24), 1)},
}  # fmt: skip
_CONTROLS = {9: "tab", 10: "enter", 13: "enter", 27: "esc", 32: "space", 127: "backspace"}
_KEYPAD = (
    *"0123456789./*-+", "enter", "=", ",", "left", "right", "up", "down", "page_up", "page_down", "home", "end",
    "insert", "delete",
)  # fmt: skip
# The kitty protocol numbers the keys that have no character in Unicode's private area.
_PRIVATE = range(0xE000, 0xF900)
_KITTY = {
    **_CONTROLS,
    57358: "caps_lock",
    **{57376 + at: f"f{13 + at}" for at in range(12)},
    **dict(enumerate(_KEYPAD, 57399)),
    **{first + at: name for first in (57441, 57447) for at, name in enumerate(("shift", "ctrl", "alt", "cmd"))},
}
_MODIFIER_BITS = {"shift": 1, "alt": 2, "ctrl": 4, "cmd": 8}
_LAST_LATIN = "\u024f"


class Decoder:
    """Parses the terminal's bytes into reports. A sequence may be split over several reads."""

    def __init__(self) -> None:
        self._utf8 = codecs.getincrementaldecoder("utf-8")("ignore")
        #: The start of what may be a sequence, or may be the Esc key.
        self.waiting = ""

    def feed(self, data: bytes) -> Iterator[Report]:
        """Parse more bytes. Empty data means that no more is coming for now, so pending text is parsed as it is."""
        text, self.waiting, at = self.waiting + self._utf8.decode(data), "", 0
        while at < len(text):
            if found := _WHOLE.match(text, at):
                at = found.end()
                if report := _sequence(found):
                    yield report
            elif data and _BEGUN.match(text, at):
                self.waiting = text[at:]
                return
            elif _BEGUN.match(text, at) and len(text) - at > 2:
                return  # a sequence that was cut off
            else:
                alt = text[at] == "\x1b" and at + 1 < len(text)
                yield _character(text[at + alt], {"alt"} if alt else set())
                at += 1 + alt


def _character(character: str, held: set[str]) -> KeyReport:
    number = ord(character)
    if number in _CONTROLS:
        return _named(_CONTROLS[number], held)
    if number < 32:
        return _named(chr(number + 64).lower() if number else "space", held | {"ctrl"})
    return KeyReport(spellings_of_character(character, held))


def _named(key: str, held: set[str], action: int = PRESS) -> KeyReport:
    return KeyReport(spellings(key, held, code=CODES.get(key)), key, action)


def _sequence(found: re.Match[str]) -> Report | None:
    if found["console"]:  # Linux's own F1 to F5
        return _named(f"f{ord(found['console']) - 64}", set())
    text, end = (found["numbers"], found["end"]) if found["end"] else (f"1;{found['modifier']}", found["letter"])
    if text.startswith("?"):
        return {"u": Reply("releases"), "c": Reply("attributes")}.get(end)
    if not re.fullmatch(r"<?[\d;:]*", text):
        return None
    fields = [
        [int(number or 0) for number in field.split(":")] + [0, 0] for field in f"{text};;".lstrip("<").split(";")
    ]
    first, second, third = fields[:3]
    if text.startswith("<"):
        return _mouse(first[0], second[0] - 1, third[0] - 1, pressed=end == "M")
    held = {name for name, bit in _MODIFIER_BITS.items() if max(second[0] - 1, 0) & bit}
    held |= {"alt"} if found["alt"] else set()
    action = second[1] or PRESS
    if end == "u":
        return _kitty(first[0], third[0] or first[1], first[2], held, action)
    if end == "O":
        return Reply("unfocused")
    if end == "Z":
        return _named("tab", held | {"shift"})
    key = _TILDES.get(first[0]) if end == "~" else _LETTERS.get(end) if first[0] < 2 else None
    return _named(key, held, action) if key else None


def _kitty(number: int, typed: int, on_us_layout: int, held: set[str], action: int) -> KeyReport | None:
    key, latin = _KITTY.get(number) or _printable(number), _printable(on_us_layout)
    if not key:
        return None
    code = CODES.get(latin or key)
    names = spellings(key, held, _printable(typed), code)
    if latin and len(key) == 1 and key > _LAST_LATIN:  # ctrl+c is still ctrl+c on a Cyrillic layout
        names += [name for name in spellings(latin, held) if name not in names]
    return KeyReport(names, str(number), action)


def _printable(number: int) -> str:
    return chr(number) if number < 0x110000 and number not in _PRIVATE and chr(number).isprintable() else ""


def _mouse(bits: int, x: int, y: int, pressed: bool) -> MouseReport | None:
    button = bits & 3
    if bits & 32:
        return MouseReport("move", x, y)
    if bits & 64:
        return MouseReport("scroll", x, y, wheel=((0, 1), (0, -1), (-1, 0), (1, 0))[button])
    return MouseReport(BUTTONS[button], x, y, pressed) if button < 3 and not bits & 128 else None
