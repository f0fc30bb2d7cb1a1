"""The title and the composer."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from musikla_core import Composer, Event, Title, Voice

from .document import Document, number_in, text_of


def heading(document: Document, voice: Voice) -> Iterator[Event]:
    """From the file's own fields, or else from the credits, which are the texts on its pages."""
    root = document.root
    credits = _with_text(root, "credit/credit-words")
    titles = [*_with_text(root, "work/work-title"), *_with_text(root, "movement-title")]
    # Some programs put the file's name there.
    titles = [each for each in titles if not re.search(r"\.(mxl|xml|musicxml)$", text_of(each))]
    titles = titles or _with_text(root, "credit[credit-type='title']/credit-words") or _largest(root)
    creators = _with_text(root, "identification/creator")
    composers = [each for each in creators if each.get("type", "composer").lower() == "composer"]
    composers = composers or _with_text(root, "credit[credit-type='composer']/credit-words")
    for kind, elements, between in ((Title, titles, ": "), (Composer, composers, ", ")):
        if elements:
            text = between.join(dict.fromkeys(map(text_of, elements)))
            yield kind(text, voice=voice, place=document.place(elements[0]))
    kept = set(map(text_of, titles + composers))
    for other in (*creators, *_with_text(root, "identification/rights"), *credits):
        if text_of(other) not in kept:
            document.leave_out(other, "credits other than the title and the composer")


def _with_text(root: Element, path: str) -> list[Element]:
    return [each for each in root.findall(path) if text_of(each)]


def _largest(root: Element) -> list[Element]:
    """Older files do not say which credit is the title. It is the largest one in the middle of the first page."""
    untyped = [each for each in root.findall("credit") if each.find("credit-type") is None]
    words = [
        each for credit in untyped if credit.get("page", "1") == "1" for each in _with_text(credit, "credit-words")
    ]
    centred = [each for each in words if "center" in (each.get("justify"), each.get("halign"))]
    largest = max(centred, key=_size, default=None)
    return [largest] if largest is not None and _size(largest) >= 14 else []


def _size(words: Element) -> float:
    return float(number_in(words.get("font-size", "")) or 0)
