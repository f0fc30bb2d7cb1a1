"""The values of the fields that change how a tune sounds."""

import re
from collections.abc import Iterator
from fractions import Fraction

from musikla_core import Key, MusiklaError, Place

from ..pitches import ACCIDENTAL, FIFTHS, NOTE, alteration_of, signature, written_note
from .bars import Metre, Signature, Tempo

_MODES = {"maj": 0, "ion": 0, "mix": -1, "dor": -2, "m": -3, "min": -3, "aeo": -3, "phr": -4, "loc": -5, "lyd": 1}
_TONIC = re.compile(
    r"([A-G]|[a-g](?=[#b]?(?:m|min|maj)?(?:\s|$)))([#b♯♭♮]|n\b|)"
    r"(?![a-z]{0,20}=(?![A-Ga-g](?:[\s=^_]|$)))\s*([A-Za-z]*+(?!\s*=(?![A-Ga-g][=^_])\S{2}))?"
)
_SETTING = re.compile(r'([A-Za-z][\w-]*+)=("[^"]*+"|[^\s"]*+)|"[^"]*+"|(\S++)')
_LOOSE_SETTING = re.compile(
    r'"[^"]*+"|\b(clef|octave|transpose|sound|shift|score|instrument|middle|name|nm|stafflines)\s*+=\s*+(?![a-z]++=)'
)
_CLEF = re.compile(
    r"(?:(?:treble|bass|baritone|tenor|alto|mezzo|soprano|perc|none|[gfcp](?=[\d+-]|$))\w*+|(?=[+-](?:8|15)$))"
    r"[,']*+(?:\^8|\^15|([+-](?:8|15)))?"
)
_ACCIDENTALS = re.compile(rf"({ACCIDENTAL})([A-Ga-g])")
_TREBLE_C = 72
_OCTAVES = {"+8": 1, "-8": -1, "+15": 2, "-15": -2}
_NUMBER = r"(\d{1,6})"


def metre(place: Place) -> Metre | None:
    text = "".join(place.text.split())
    if text.lower() in ("", "none", "free"):
        return None
    if common := {"C": (4, 4), "C|": (2, 2)}.get(text.upper()):
        return common
    # Only the first counts of metres that alternate, as in "6/8 9/8". The bars show the rest.
    if found := re.match(r"\(?(\d{1,3}(?: ?\+ ?\d{1,3}){0,20})\)? ?/ ?(\d{1,3})(?!\d)", " ".join(place.text.split())):
        upper, lower = sum(map(int, found[1].split("+"))), int(found[2])
        if upper and lower:
            return upper, lower
    raise MusiklaError("this is not a metre", place, "write it like M:6/8, M:C or M:none")


def unit(place: Place) -> Fraction:
    found = re.match(rf"{_NUMBER}\s*(?:/\s*{_NUMBER})?(?![\d/])", place.text)
    if not found or not int(found[1]) or not int(found[2] or 1):
        raise MusiklaError("this is not a note length", place, "write it like L:1/8")
    return Fraction(int(found[1]), int(found[2] or 1))


def has_tempo(place: Place) -> bool:
    """Whether a Q: is more than words."""
    return bool(re.search(r"\d", re.sub(r'"[^"]*"', " ", place.text)))


def tempo(place: Place, unit: Fraction) -> Tempo | None:
    """None if it is only words."""
    if not has_tempo(place):
        return None
    text = re.sub(r'"[^"]*"', " ", place.text).strip()
    text = re.sub(r"[^\W\d]{2,}+\.?|(?<==) *+(?:c\.|~)", " ", text).strip()  # as in `Allegro 1/4=ca. 120`
    beats, _, count = text.rpartition("=")
    beat = Fraction(0) if beats else unit
    for word in re.sub(r" ?/ ?", "/", " ".join(beats.split())).split()[:8]:
        if (found := re.fullmatch(rf"{_NUMBER}/{_NUMBER}", word)) and int(found[2]):
            beat += Fraction(int(found[1]), int(found[2]))
        elif found := re.fullmatch(r"[A-GL](\d{0,3})(?:/([1-9]\d?))?", word):  # the old way, in unit notes
            beat += unit * int(found[1] or 1) / int(found[2] or 1)
    found = re.match(r"\s*(\d{1,6}(?:\.\d{1,3})?)(?![\d/])", count)
    if not found or not beat or not Fraction(found[1]):
        raise MusiklaError("this is not a tempo", place, "write it like Q:1/4=120")
    return Tempo(60 / (beat * Fraction(found[1])))


def key(place: Place, before: Signature) -> tuple[Signature, str]:
    """The new signature, and the rest of the field, which may name a clef."""
    text = _tightened(place.text)
    if text[:2] in ("HP", "Hp"):  # the pipes have F and C sharp, whether or not these are printed
        before, text = Signature(Key(2), signature(2)), text[2:]
    elif text[:4].lower() == "none":
        before, text = Signature(Key(), signature(0)), text[4:]
    elif not re.match("(?i)bass|bari|alto|clef", text) and (found := _TONIC.match(text)):
        word = (found[3] or "").lower()
        mode = _MODES.get(word[:3])
        if mode is None and word and found.start(3) == found.end(2) and word != "exp":
            raise MusiklaError(f"there is no mode called {found[3][:20]}", place, "write it like K:G, K:Em or K:Ador")
        sharps = FIFTHS[found[1].upper()] + 7 * ((found[2] in ("#", "♯")) - (found[2] in ("b", "♭"))) + (mode or 0)
        before = Signature(Key(sharps, mode == _MODES["m"]), signature(sharps))
        text = text[found.end(2) if mode is None else found.end() :]
    elif text and not (re.match(r"[A-Za-z]+=|[_^=]|exp\b", text) or _CLEF.match(text.lower())):
        raise MusiklaError("this is not a key", place, "write it like K:G, K:F#m, K:Bb or K:Ador")
    words = text.split()
    if not any(word == "exp" or word[0] in "^_=" for word in words):
        return before, text
    alterations = signature(0) if "exp" in words else dict(before.alterations)
    cents = {} if "exp" in words else dict(before.cents)
    for word in words:
        for sign, letter in _ACCIDENTALS.findall(word) if word[0] in "^_=" else ():
            alterations[letter.upper()], cents[letter.upper()] = alteration_of(sign, alterations[letter.upper()])
    exact = next((sharps for sharps in range(-7, 8) if signature(sharps) == alterations), before.key.sharps)
    return Signature(before.key._replace(sharps=exact), alterations, cents), text


def _tightened(text: str) -> str:
    """`transpose = 2` is `transpose=2`, though `D =c` has a natural."""
    return _LOOSE_SETTING.sub(lambda found: f"{found[1]}=" if found[1] else found[0], text)


def settings(text: str) -> dict[str, str]:
    """The `name=value` pairs of a K: or V: field. A clef may stand without its name."""
    found: dict[str, str] = {}
    for name, value, word in _SETTING.findall(_tightened(text)):
        if name:
            found[name.lower()] = value.strip('"')
        elif word in _OCTAVES:
            found["clef"] = found.get("clef", "") + word
        elif len(word) > 3 and _CLEF.fullmatch(word.lower()):
            found["clef"] = word.lower()
    return found


def stray_word(text: str) -> str | None:
    """The first word after a key that is no setting, clef or accidental, as in `K:E flat`."""
    words = (word for _, _, word in _SETTING.findall(text) if word and word != "exp" and word[0] not in "^_=")
    return next(
        (word for word in words if word not in _OCTAVES and (len(word) < 4 or not _CLEF.fullmatch(word.lower()))), None
    )


def is_percussion(clef: str) -> bool:
    return clef == "P" or clef.lower().startswith(("perc", "drum"))


def transpositions(found: dict[str, str], place: Place) -> Iterator[tuple[str, int]]:
    """What the settings do to the sound, in semitones. Each replaces an earlier one that has the same cause."""
    for name, value in found.items():
        if name == "clef":  # one with a small 8 sounds an octave away
            clef = _CLEF.fullmatch(value.lower())
            yield name, 12 * _OCTAVES.get(clef[1], 0) if clef else 0
        elif name == "octave":
            yield name, 12 * whole_number(value, -10, 10, name, place)
        elif name in ("transpose", "t") and value:
            yield "sound", whole_number(value, -127, 127, "transpose", place)
        elif name in ("sound", "shift"):
            yield name, interval(value, name, place)
        elif name == "instrument" and (semitones := instrument_interval(value)) is not None:
            yield "sound", semitones


def interval(text: str, name: str, place: Place) -> int:
    """From one note to another: `c_B` is a tone down."""
    found = re.fullmatch(rf"(?P<start>{NOTE})(?P<end>{NOTE})[#b]?", text)
    if not (found and (start := written_note(found["start"])) and (end := written_note(found["end"]))):
        raise MusiklaError(f"{name} takes two notes", place, "c_B is a tone down, and CG a fifth up")
    return end.pitch - start.pitch


def instrument_interval(text: str) -> int | None:
    """In `_B` a typed c sounds as B flat. In `_B/c` the music is typed as it sounds, and only printed otherwise."""
    text, _, typed = text.partition(";")
    note = written_note(text.rpartition("/")[2])
    if note and typed.endswith("concert"):
        return 0
    return note.pitch - _TREBLE_C if note else None


def whole_number(text: str, lowest: int, highest: int, what: str, place: Place) -> int:
    if not re.fullmatch(r"[+-]?\d{1,6}", text) or not lowest <= int(text) <= highest:
        raise MusiklaError(f"{what} must be a whole number from {lowest} to {highest}", place)
    return int(text)
