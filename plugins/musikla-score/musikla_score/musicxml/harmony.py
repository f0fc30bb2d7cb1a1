"""Chord symbols."""

import re
from xml.etree.ElementTree import Element

from musikla_core import Score

from ..markup import add, plain

_KINDS = {
    "major": "3 5", "minor": "b3 5", "augmented": "3 #5", "diminished": "b3 b5", "power": "5",
    "suspended-second": "2 5", "suspended-fourth": "4 5", "major-sixth": "3 5 6", "minor-sixth": "b3 5 6",
    "dominant": "3 5 b7", "major-seventh": "3 5 7", "minor-seventh": "b3 5 b7", "diminished-seventh": "b3 b5 bb7",
    "augmented-seventh": "3 #5 b7", "half-diminished": "b3 b5 b7", "major-minor": "b3 5 7",
    "dominant-ninth": "3 5 b7 9", "major-ninth": "3 5 7 9", "minor-ninth": "b3 5 b7 9",
    "dominant-11th": "3 5 b7 9 11", "major-11th": "3 5 7 9 11", "minor-11th": "b3 5 b7 9 11",
    "dominant-13th": "3 5 b7 9 13", "major-13th": "3 5 7 9 13", "minor-13th": "b3 5 b7 9 11 13",
}  # fmt: skip


def harmony(chord: Score.Harmony, engraved: bool) -> Element:
    """The suffix is printed as it was written. The kind and the degrees tell a program what it means."""
    element = Element("harmony", {"print-frame": "no"})
    if not chord.root:
        add(add(element, "root"), "root-step", "C", text="")
        is_none = chord.text == "NC"
        add(element, "kind", "none" if is_none else "other", text="N.C." if is_none else plain(chord.text))
        return element
    _note(element, "root", chord.root)
    kind, changes = _nearest_kind(set(chord.degrees) - {"1"}) if chord.degrees else ("other", [])
    add(element, "kind", kind, text=_with_signs(chord.suffix) if engraved else plain(chord.suffix))
    if chord.bass:
        _note(element, "bass", chord.bass)
    for number, alteration, how in () if engraved else changes:
        degree = add(element, "degree", print_object="no")
        add(degree, "degree-value", number)
        add(degree, "degree-alter", alteration)
        add(degree, "degree-type", how)
    return element


def _with_signs(suffix: str) -> str:
    return re.sub(r"b(?=\d)", "♭", plain(suffix)).replace("#", "♯")


def _note(parent: Element, tag: str, name: str) -> None:
    note = add(parent, tag)
    add(note, f"{tag}-step", name[0])
    if alteration := _alteration(name[1:]):
        add(note, f"{tag}-alter", alteration)


def _alteration(text: str) -> int:
    return text.count("#") - text.count("b")


def _number(degree: str) -> int:
    return int(degree.lstrip("b#"))


def _nearest_kind(degrees: set[str]) -> tuple[str, list[tuple[int, int, str]]]:
    """The kind that needs the fewest changes. Of equals, one that keeps the third and the seventh."""

    def cost(kind: str) -> tuple[int, int]:
        own = set(_KINDS[kind].split())
        return len(own ^ degrees), sum(_number(each) in (3, 7) for each in own ^ degrees)

    kind = min(_KINDS, key=cost)
    own = set(_KINDS[kind].split())
    missing = {_number(each): each for each in own - degrees}
    changes = []
    for degree in sorted(degrees - own, key=lambda each: (_number(each), each)):
        number, alteration = _number(degree), _alteration(degree)
        if old := missing.pop(number, None):
            changes.append((number, alteration - _alteration(old), "alter"))
        else:  # an added degree counts from a dominant chord, whose seventh is flat
            changes.append((number, alteration + (number == 7), "add"))
    return kind, changes + [(number, 0, "subtract") for number in sorted(missing)]
