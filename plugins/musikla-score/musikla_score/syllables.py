"""Centres each syllable under its note, as far as its neighbours allow. Verovio sets them all flush left."""

import re
from dataclasses import dataclass
from itertools import accumulate
from xml.etree.ElementTree import Element

from .labels import ems
from .markup import add

#: In page units: from the left of a note head to its middle, and the least gaps after one.
_TO_THE_MIDDLE, _WORD_GAP, _HYPHEN_GAP = 115, 130, 210
_HYPHEN, _STROKE, _HYPHEN_HEIGHT, _BETWEEN_HYPHENS = 110, 20, 110, 1500
#: A verse's number and punctuation hang outside what is centred.
_HANGING = re.compile(r"(\d+\.\s|\W*)(.*?)\W*")


@dataclass
class _Syllable:
    """One of a row, with where its text would best begin and where its note is."""

    group: Element
    text: Element
    width: float
    left: float
    note: float

    @property
    def gap(self) -> int:
        return _HYPHEN_GAP if self.group.get("data-con") == "d" else _WORD_GAP


def centre_syllables(system: Element) -> None:
    rows: dict[str, list[_Syllable]] = {}
    for note in system.iterfind(".//g[@class='verse']/.."):
        head = note.find(".//g[@class='notehead']/use")
        for group in note.iterfind("g/g[@class='syl']"):
            if head is not None and (text := group.find("text")) is not None:
                x = float(head.attrib["transform"].removeprefix("translate(").split(",")[0])
                rows.setdefault(text.attrib["y"], []).append(_syllable(group, text, x))
    lines = [line.attrib["d"].split() for line in system.iterfind("g/g[@class='staff']/path[1]")] if rows else []
    for row in rows.values():
        row.sort(key=lambda each: each.note)
        right = float(lines[-1][2][1:])
        _spread(row, float(lines[0][0][1:]), right)
        for each, end in zip(row, [*(each.left for each in row[1:]), right], strict=True):
            each.text.set("x", f"{each.left:.0f}")
            _join(each, end)


def _syllable(group: Element, text: Element, x: float) -> _Syllable:
    """One that is held over several notes begins at the first."""
    found = _HANGING.fullmatch(text.text or "")
    before, core = (ems(part) * float(text.attrib["font-size"]) for part in found.groups()) if found else (0, 0)
    width = float(text.attrib["textLength"])
    centred = x + _TO_THE_MIDDLE - before - (core or width) / 2
    return _Syllable(group, text, width, max(centred, x - before) if group.get("data-con") == "u" else centred, x)


def _spread(row: list[_Syllable], left: float, right: float) -> None:
    """Syllables that would touch move apart as one block, by as little as can be."""
    offsets = [0, *accumulate(each.width + each.gap for each in row)]
    #: The sum of where each would have the row begin, and how many they are.
    blocks: list[tuple[float, int]] = []
    for each, offset in zip(row, offsets, strict=False):
        total, count = each.left - offset, 1
        while blocks and blocks[-1][0] / blocks[-1][1] > total / count:
            more, others = blocks.pop()
            total, count = total + more, count + others
        blocks.append((total, count))
    latest = right - offsets[-1] + (row[-1].gap == _WORD_GAP) * _WORD_GAP
    starts = (max(min(total / count, latest), left) for total, count in blocks for _ in range(count))
    for each, start, offset in zip(row, starts, offsets, strict=False):
        each.left = start + offset


def _join(syllable: _Syllable, following: float) -> None:
    """Draw its hyphens or its line again, up to where the next begins."""
    strokes, start, y = syllable.group.findall("rect"), syllable.left + syllable.width, float(syllable.text.attrib["y"])
    for stroke in strokes:
        syllable.group.remove(stroke)
    if syllable.group.get("data-con") == "d":
        count = max(int((following - start) // _BETWEEN_HYPHENS), 1)
        for number in range(count):
            x = start + (following - start) * (number + 0.5) / count - _HYPHEN / 2
            add(syllable.group, "rect", x=round(x), y=round(y - _HYPHEN_HEIGHT), width=_HYPHEN, height=_STROKE)
    elif strokes:
        end = min(float(strokes[-1].attrib["x"]) + float(strokes[-1].attrib["width"]), following - _WORD_GAP / 2)
        if (length := end - start - _STROKE * 2) > _HYPHEN:
            add(
                syllable.group, "rect", x=round(end - length), y=round(y - _STROKE), width=round(length), height=_STROKE
            )
