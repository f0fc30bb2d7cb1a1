"""The marks that stand on a note."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from .document import Document
from .model import Chord, Head

_ARTICULATIONS = {
    "staccato": ("staccato",), "staccatissimo": ("staccatissimo",), "spiccato": ("staccatissimo",),
    "tenuto": ("tenuto",), "detached-legato": ("staccato", "tenuto"), "accent": ("accent",),
    "strong-accent": ("marcato",),
}  # fmt: skip
_ORNAMENTS = {
    "trill-mark": "trill", "shake": "trill", "mordent": "mordent", "inverted-mordent": "inverted_mordent",
    "turn": "turn", "delayed-turn": "turn", "vertical-turn": "turn", "inverted-turn": "inverted_turn",
    "delayed-inverted-turn": "inverted_turn", "inverted-vertical-turn": "inverted_turn",
}  # fmt: skip
_LEFT_OUT = {
    "technical": "fingerings, bowings and other technical marks", "glissando": "glissandos", "slide": "glissandos",
    "accidental-mark": "accidentals over notes and ornaments", "breath-mark": "breath marks", "caesura": "caesuras",
    "non-arpeggiate": "brackets that forbid an arpeggio", "wavy-line": "wavy lines",
    **dict.fromkeys(("scoop", "plop", "doit", "falloff"), "scoops, plops, doits and falls"),
}  # fmt: skip


def read_notations(document: Document, notations: Element, chord: Chord, head: Head | None) -> Iterator[Element]:
    """Put the marks on the chord, or on its head. Yields the dynamics, which go on beyond the note."""
    for element in notations:
        tag, kind = element.tag, element.get("type")
        if tag == "tied":
            if kind == "let-ring":
                document.leave_out(element, "ties that let a note ring")
            elif head:
                head.starts_tie |= kind in ("start", "continue")
                head.stops_tie |= kind in ("stop", "continue")
        elif tag == "slur":
            if kind in ("start", "stop"):
                chord.slurs += ((kind == "start", element.get("number", "1")),)
        elif tag == "fermata":
            chord.marks["fermata"] = True
        elif tag == "arpeggiate":
            chord.marks["strum"] = True
            if element.get("direction") == "down":
                document.warn(element, "a downward arpeggio is played and printed as an upward one")
        elif tag == "dynamics":
            yield element
        elif tag == "articulations":
            for sign in element:
                chord.marks.update(dict.fromkeys(_ARTICULATIONS.get(sign.tag, ()), True))
                if sign.tag not in _ARTICULATIONS:
                    document.leave_out(sign, _LEFT_OUT.get(sign.tag, "rare articulations"))
        elif tag == "ornaments":
            _ornaments(document, element, head)
        elif tag not in ("tuplet", "footnote", "level") and (tag != "technical" or len(element)):
            document.leave_out(element, _LEFT_OUT.get(tag, "other notations"))


def _ornaments(document: Document, ornaments: Element, head: Head | None) -> None:
    for sign in ornaments:
        if sign.tag == "tremolo":
            document.warn(sign, "tremolos are played and printed as plain notes")
        elif sign.tag not in _ORNAMENTS:
            document.leave_out(sign, _LEFT_OUT.get(sign.tag, "rare ornaments"))
        elif head:
            head.marks[_ORNAMENTS[sign.tag]] = True
            if sign.tag.startswith("delayed"):
                document.warn(sign, "a turn after a note is played and printed on the note")
