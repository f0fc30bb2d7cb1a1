"""Chord symbols, in a lead sheet's spelling."""

import re
from xml.etree.ElementTree import Element

from .attributes import LETTERS, within
from .document import Document, text_of

_KINDS = {
    "major": "", "minor": "m", "augmented": "aug", "diminished": "dim", "dominant": "7", "major-seventh": "maj7",
    "minor-seventh": "m7", "diminished-seventh": "dim7", "augmented-seventh": "aug7", "half-diminished": "m7b5",
    "major-minor": "mMaj7", "major-sixth": "6", "minor-sixth": "m6", "dominant-ninth": "9", "major-ninth": "maj9",
    "minor-ninth": "m9", "dominant-11th": "11", "major-11th": "maj11", "minor-11th": "m11", "dominant-13th": "13",
    "major-13th": "maj13", "minor-13th": "m13", "suspended-second": "sus2", "suspended-fourth": "sus4", "power": "5",
    "Neapolitan": "N6", "Italian": "It+6", "French": "Fr+6", "German": "Ger+6", "pedal": "ped", "Tristan": "Tristan",
    "other": "",
    # These are not in the standard, but programs write them.
    "dominant-seventh": "7", "half-diminished-seventh": "m7b5", "minor-major": "mMaj7", "augmented-ninth": "aug9",
    "suspended-fourth-seventh": "7sus4",
}  # fmt: skip
_UNDERSTOOD = re.compile(r"(?:min?|[mM]aj?|dim|dom|aug|sus|add|no|omit|alt|11|13|[-mMΔ∆△^°ºoøØ+2345679b#(),/ ])*")


def chord_symbol(document: Document, harmony: Element, fifths: int) -> str | None:
    """At sounding pitch, which is so many fifths from the written one."""
    kind, root = harmony.find("kind"), harmony.find("root")
    if harmony.find("frame") is not None:
        document.leave_out(harmony, "chord diagrams")
    if text_of(kind) == "none":
        return "NC"
    if root is None:
        document.leave_out(harmony, "Roman numerals and chord functions")
        return None
    if kind is not None and root.find("root-step[@text='']") is not None:  # only the kind's text is shown
        return kind.get("text") or None
    if len(harmony.findall("root")) > 1:
        document.warn(harmony, "of chord symbols that are stacked, only the first is kept")
    bass = harmony.find("bass")
    if bass is None and text_of(harmony.find("inversion")) not in ("", "0"):
        document.leave_out(harmony, "the inversions of chord symbols with no bass note")
    suffix = _suffix(document, harmony, kind)
    if suffix.startswith(("b", "#")):  # or it would be read as a part of the root
        suffix = f"({suffix})"
    return _name(document, root, fifths) + suffix + ("" if bass is None else f"/{_name(document, bass, fifths)}")


def _suffix(document: Document, harmony: Element, kind: Element | None) -> str:
    text = "" if kind is None else kind.get("text", "").strip().replace("♭", "b").replace("♯", "#")
    usual = _KINDS.get(text_of(kind))
    is_shown = bool(text) and (usual is None or text_of(kind) == "other" or bool(_UNDERSTOOD.fullmatch(text[:40])))
    if usual is None and not is_shown and text_of(kind):
        document.warn(harmony, f'the kind of chord "{text_of(kind)[:30]}" is not known, and is left out', "kind")
    suffix = text if is_shown else usual or ""
    for degree in harmony.findall("degree")[:20]:
        number = document.whole(document.child(degree, "degree-value"), 0, 99)
        alter = 0 if (element := degree.find("degree-alter")) is None else round(document.number(element, -2, 2))
        how, sign = text_of(degree.find("degree-type")), "#" * alter + "b" * -alter
        if is_shown and (degree.get("print-object") == "no" or f"{sign}{number}" in text):
            continue
        if how == "subtract":
            suffix += "" if number == 3 and "sus" in suffix else f"no{number}"
        elif number == 7 and not sign and suffix.startswith("sus"):
            suffix = f"7{suffix}"
        else:
            suffix += f"{sign or 'add'}{number}"
    return suffix


def _name(document: Document, note: Element, fifths: int) -> str:
    step = document.child(note, f"{note.tag}-step")
    if not (letter := LETTERS.get(text_of(step).upper())):
        raise document.error(step, f'<{step.tag}> must be a letter from A to G, not "{text_of(step)[:30]}"')
    alter = 0 if (element := note.find(f"{note.tag}-alter")) is None else round(document.number(element, -3, 3))
    sharps, place = divmod(within(letter[0] + 7 * alter + fifths, -8, 12) + 1, 7)
    return "FCGDAEB"[place] + "#" * sharps + "b" * -sharps
