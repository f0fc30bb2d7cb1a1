"""All the names by which a program may bind one keystroke."""

from collections.abc import Collection

from .kinds import written

# A terminal gives no codes, so they are those of X11 for the same place on a US keyboard.
_ROWS = {10: "1234567890-=", 24: "qwertyuiop[]", 38: "asdfghjkl;'`", 51: "\\zxcvbnm,./"}
CODES = {
    **{key: first + at for first, row in _ROWS.items() for at, key in enumerate(row)},
    **{f"f{number}": 66 + number for number in range(1, 11)},
    "esc": 9, "backspace": 22, "tab": 23, "enter": 36, "ctrl": 37, "shift": 50, "alt": 64, "space": 65,
    "caps_lock": 66, "f11": 95, "f12": 96, "home": 110, "up": 111, "page_up": 112, "left": 113, "right": 114,
    "end": 115, "down": 116, "page_down": 117, "insert": 118, "delete": 119, "cmd": 133,
}  # fmt: skip
_UNSHIFTED = dict(zip('!@#$%^&*()_+{}:"~|<>?', "1234567890-=[];'`\\,./", strict=True))


def spellings(key: str, held: Collection[str], typed: str = "", code: int | None = None) -> list[str]:
    """The closest name comes first. `key` is the key by itself, and `typed` what it gave with shift or AltGr."""
    unshifted = set(held) - {"shift"}
    names = [written(held, key)] if key else []
    if len(typed) == 1 and typed.isprintable() and typed.lower() != key and typed != " ":
        # With AltGr the typed character is the best name. With shift, shift+1 comes before !.
        names.insert(len(names) if "shift" in held else 0, written(unshifted, typed.lower()))
    places = [f"<{code}>"] if code else []
    names += [written(held, place) for place in places]
    # While shift is held, a key with no shifted binding still plays its plain binding.
    names += [written(unshifted, name) for name in [key, *places] if name]
    return list(dict.fromkeys(names))


def spellings_of_character(character: str, held: Collection[str]) -> list[str]:
    """The names for a typed character. The key that typed it is guessed from the US layout."""
    if character in _UNSHIFTED:
        key = _UNSHIFTED[character]
        return [written(held, character), *(written({*held, "shift"}, name) for name in (key, f"<{CODES[key]}>"))]
    if character.isupper() and len(character.lower()) == 1:
        character, held = character.lower(), {*held, "shift"}
    key = "space" if character == " " else character
    return spellings(key, held, code=CODES.get(key))
