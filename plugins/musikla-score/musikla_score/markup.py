"""Builds XML as a tree, so that whatever a title or a name holds stays text."""

import re
from xml.etree.ElementTree import Element, SubElement

SVG = "http://www.w3.org/2000/svg"
SERIF = "'Times New Roman', Times, 'Liberation Serif', serif"

_NOT_IN_XML = re.compile("[\0-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def plain(text: str) -> str:
    """One line, without the characters that XML cannot hold."""
    return " ".join(_NOT_IN_XML.sub(" ", text).split())


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1].rstrip() + "…"


def add(parent: Element, tag: str, text: object = None, /, **attributes: object) -> Element:
    """A new last child. `print_object` stands for `print-object`, and an attribute that is None is left out."""
    named = {
        name.rstrip("_").replace("_", "-"): _text(value) for name, value in attributes.items() if value is not None
    }
    element = SubElement(parent, tag, named)
    if text is not None:
        element.text = _text(text)
    return element


def _text(value: object) -> str:
    return f"{value:.4f}".rstrip("0").rstrip(".") if isinstance(value, float) else str(value)
