"""The kinds of key, and their text in programs and takes."""

import re
from collections.abc import Collection

from musikla_core import KeyKind

MODIFIERS = ("ctrl", "alt", "shift", "cmd")
NAMED_KEYS = frozenset((
    *MODIFIERS, "space", "enter", "tab", "backspace", "esc", "delete", "insert", "home", "end", "page_up", "page_down",
    "up", "down", "left", "right", "caps_lock", *(f"f{number}" for number in range(1, 25)),
))  # fmt: skip
#: A code that no key has. Binding it keeps the run live and the terminal open, and nothing more.
NO_KEY = "<0>"
_OTHER_NAMES = {" ": "space", "return": "enter", "escape": "esc", "del": "delete", "control": "ctrl", "plus": "+"}
BUTTONS = ("left", "middle", "right")


def stroke(text: str) -> str:
    """The one way to write a key: its modifiers in order, then the key. `<16>` is a key code."""
    words = re.findall(r"[^\s+]+|(?<![^\s+])\+$|^ $", text) or [""]
    *held, key = [_OTHER_NAMES.get(word.lower(), word) for word in words]
    if len(key) == 1 and key.isupper() and len(key.lower()) == 1:
        held.append("shift")
    held, key = [word.lower() for word in held], key if len(key) == 1 < len(key.lower()) else key.lower()
    for word in held:
        if word not in MODIFIERS:
            raise ValueError(f"{word} is not one of {', '.join(MODIFIERS)}")
    if len(key) != 1 and key not in NAMED_KEYS and not re.fullmatch(r"<\d+>", key):
        raise ValueError("a key is one character, or a name such as space, up or f8")
    return written(held, key)


def written(held: Collection[str], key: str) -> str:
    return "+".join([*(word for word in MODIFIERS if word in held and word != key), key])


def _button(text: str) -> str:
    if text.lower() not in BUTTONS:
        raise ValueError(f"the buttons are {', '.join(BUTTONS)}")
    return text.lower()


KINDS = [
    KeyKind("KeyStroke", "A key of the computer's keyboard, with any of ctrl, alt, shift and cmd.", stroke),
    KeyKind("MouseClick", "A mouse button.", _button, parameters={"x": 0, "y": 0, "button": "left", "pressed": True}),
    KeyKind("MouseMove", "The mouse moving.", lambda text: "", parameters={"x": 0, "y": 0}, one_shot=True),
    KeyKind(
        "MouseScroll",
        "The mouse's wheel.",
        lambda text: "",
        parameters={"x": 0, "y": 0, "dx": 0, "dy": 0},
        one_shot=True,
    ),
]
