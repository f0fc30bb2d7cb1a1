"""Letters and key signatures. A spelling is a place on the line of fifths: F is -1, C is 0, and each sharp adds 7."""

from musikla_core import Key

SEMITONES = dict(zip("CDEFGAB", (0, 2, 4, 5, 7, 9, 11), strict=True))
FIFTHS = dict(zip("FCGDAEB", range(-1, 6), strict=True))
SIGNS = {-2: "__", -1: "_", 0: "=", 1: "^", 2: "^^"}
ALTERATIONS = {sign: alteration for alteration, sign in SIGNS.items()}


def signature(sharps: int) -> dict[str, int]:
    """What a key does to each letter."""
    return {letter: (sharps - fifths + 5) // 7 for letter, fifths in FIFTHS.items()}


def key_name(key: Key) -> str:
    sharps, place = divmod(key.sharps + 3 * key.minor + 1, 7)
    return "FCGDAEB"[place] + "#" * sharps + "b" * -sharps + "m" * key.minor
