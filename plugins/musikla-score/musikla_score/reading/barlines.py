"""Repeat signs, endings, and the signs and words that send a player elsewhere."""

import re
from collections.abc import Sequence
from xml.etree.ElementTree import Element

from .document import Document, text_of
from .model import Bar, Direction, Jump, Sheet

MOST_TIMES = 1000
JUMPS = ("segno", "coda", "dacapo", "dalsegno", "tocoda", "fine")

_WORDS = {
    "dacapo": r"(?:\w+ ){0,2}(?:d ?c|da capo)(?: (?:al|alla|sin|senza|con|e|poi|ma) .*)?",
    "dalsegno": r"(?:\w+ ){0,2}(?:d ?s(?: ?s)?|dal segno|dal 𝄋)(?: 𝄋)?(?: (?:al|alla|sin|senza|con|e|poi|ma) .*)?",
    "tocoda": r"(?:to|al|alla|to the) (?:coda|𝄌)(?: 𝄌| i+| \d)?",
    "coda": r"(?:𝄌 )?coda(?: 𝄌| i+| \d)?|𝄌",
    "segno": "𝄋",
    "fine": "fine|fin|fim",
}
_TIMES = re.compile(r"\(?(?:play |repeat )?(?:([0-9]{1,3}) ?(?:[x\xd7]|times)|[x\xd7] ?([0-9]{1,3}))\)?", re.IGNORECASE)


def read_barline(document: Document, bars: Sequence[Bar], at: int, barline: Element) -> None:
    location = barline.get("location", "right")
    before = bars[at - 1] if location == "left" and at else bars[at]
    # Nothing follows the last bar, so a sign after it goes on a spare one.
    after = bars[at] if location != "right" else bars[at + 1] if at + 1 < len(bars) else Bar(barline)
    for element in barline:
        if element.tag == "repeat":
            if location == "middle":
                document.warn(element, "a repeat sign inside a measure is moved to the measure's edge")
            if element.get("direction") == "forward":
                # A file may leave out the location of a sign that is the first thing in its measure.
                is_first = "location" not in barline.attrib and barline in bars[at].element[:3]
                (bars[at] if is_first else after).opens = element
            elif before.closes is None:
                before.closes = element
                if element.get("times"):
                    before.times = document.whole(element, 0, MOST_TIMES, "times")
        elif element.tag == "ending" and element.get("type") != "start":
            (bars[at] if bars[at].ending is not None else before).stops_ending = True
        elif element.tag == "ending" and bars[at].ending is None:
            bars[at].ending = numbers_in(element.get("number", "")) or numbers_in(text_of(element))
        elif element.tag in ("segno", "coda"):
            after.jumps.setdefault(element.tag, Jump(element, barline.get(element.tag, "")))
        elif element.tag == "bar-style" and text_of(element) in ("light-light", "light-heavy"):
            before.ends_section = True
        elif element.tag == "fermata":
            document.leave_out(element, "fermatas over bar lines")


def numbers_in(text: str) -> frozenset[int]:
    """From such as "1, 2" or "1.-3."."""
    spans = re.findall(r"([0-9]+)(?:\.? ?[-\u2013] ?([0-9]+))?", text[:200])
    return frozenset(
        number for first, last in spans for number in range(int(first), min(int(last or first), MOST_TIMES) + 1)
    ) - {0}


def jump_in_words(text: str) -> str | None:
    words = " ".join(re.sub(r"[.,()\[\]]", " ", text[:100].lower()).split())
    return next((kind for kind, pattern in _WORDS.items() if re.fullmatch(pattern, words)), None)


def place_jumps(document: Document, sheet: Sheet) -> None:
    """Give each bar its jumps, and take out the words that are printed anew or no longer needed."""
    directions = [direction for part in sheet.parts for direction in part.directions]
    heard = {each.value[0] for each in directions if each.kind == "jump"}
    # Musikla writes out its jumps, so any such words in its files are only words.
    written = [] if sheet.is_ours else [(each, _jump_of(each)) for each in directions]
    leaps = {"dacapo", "dalsegno"}
    has_leap = bool(leaps & (heard | {kind for _, kind in written}))
    for direction in directions:
        if direction.kind == "jump":
            _place(sheet.bars, direction, *direction.value)
        elif direction.kind == "words" and (bar := sheet.bars[direction.bar]).closes is not None:
            found = _TIMES.fullmatch(direction.value)
            if found and bar.times in (None, times := int(found[1] or found[2])):
                bar.times, direction.kind = times, "played"
    for direction, kind in written:
        if not has_leap and direction.kind in ("segno", "coda"):
            document.leave_out(direction.element, "segno and coda signs to which nothing leads")
        if kind and has_leap:
            direction.kind = "played"
            jumps = sheet.bars[direction.bar].jumps
            is_heard = (
                leaps & jumps.keys() if kind in leaps else kind in heard or (kind == "coda" and "tocoda" in jumps)
            )
            if not is_heard:
                _place(sheet.bars, direction, kind, Jump(direction.element))
    _first_coda_sign_leaves(sheet.bars, directions)


def _jump_of(direction: Direction) -> str | None:
    if direction.kind == "words":
        return jump_in_words(direction.value)
    return direction.kind if direction.kind in ("segno", "coda") else None


def _place(bars: Sequence[Bar], direction: Direction, kind: str, jump: Jump) -> None:
    at = direction.bar
    if kind in ("segno", "coda") and direction.offset >= bars[at].length and at + 1 < len(bars):
        at += 1
    elif kind in ("dacapo", "dalsegno") and direction.kind == "played" and "coda" not in direction.value.lower():
        # Long words are begun a bar early, so that they end at the double bar.
        ends = [bar.ends_section or bar.closes is not None or bar.stops_ending for bar in bars[at : at + 2]]
        at += ends == [False, True] and bars[at + 1].opens is None
    bars[at].jumps.setdefault(kind, jump)


def _first_coda_sign_leaves(bars: Sequence[Bar], directions: Sequence[Direction]) -> None:
    """Of two coda signs with no "To Coda", the first is where the player leaves."""
    codas = [at for at, bar in enumerate(bars) if "coda" in bar.jumps]
    if len(codas) > 1 and not any("tocoda" in bar.jumps for bar in bars):
        jump = bars[codas[0]].jumps.pop("coda")
        sign = next((each for each in directions if each.element is jump.element), None)
        is_inside = sign is not None and sign.bar == codas[0] and sign.offset > 0
        bars[codas[0] if is_inside else max(codas[0] - 1, 0)].jumps["tocoda"] = Jump(jump.element)
