"""The signs on a note."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from musikla_core import Score

from ..markup import add

_TAGS = {"marcato": "strong-accent", "trill": "trill-mark"}
_MOST_SLURS = 16


def add_notations(note: Element, ties: Sequence[str], item: Score.Item, is_first: bool) -> None:
    """The first note of a chord has the signs that are for all of it."""
    if not (ties or item.ornaments or (is_first and (item.tuplet or item.slurs or item.articulations or item.fermata))):
        return
    notations = Element("notations")
    for tie in ties:
        add(notations, "tied", type=tie)
    if is_first:
        _for_the_chord(notations, item)
    if "strum" in item.ornaments:
        add(notations, "arpeggiate")
    if len(notations):
        note.append(notations)


def _for_the_chord(notations: Element, item: Score.Item) -> None:
    if tuplet := item.tuplet:
        for end in ["start"] * tuplet.starts + ["stop"] * tuplet.ends:
            # Beamed duplets look just like plain notes, so a number alone is easy to miss.
            add(notations, "tuplet", type=end, bracket="yes" if tuplet.notes % 2 == 0 and end == "start" else None)
    for number, end in item.slurs:
        # Left alone, a slur from a grace note goes below, and from high notes that is through the staff.
        side = "above" if not item.length and end == "start" and item.tones[-1].octave > 4 else None
        add(notations, "slur", type=end, number=(number - 1) % _MOST_SLURS + 1, placement=side)
    ornaments = [name for name in item.ornaments if name != "strum"]
    for tag, names in (("articulations", item.articulations), ("ornaments", ornaments)):
        if names:
            signs = add(notations, tag)
            for name in names:
                add(signs, _TAGS.get(name) or name.replace("_", "-"))
    if item.fermata:
        add(notations, "fermata", type="inverted" if item.stem == "down" else "upright")
