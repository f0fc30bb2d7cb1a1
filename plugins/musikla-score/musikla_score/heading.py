"""The title and the names above a score. Verovio would let a long one run off the page."""

from unicodedata import east_asian_width
from xml.etree.ElementTree import Element

from .markup import add

#: The heights of the title and of the line under it, in page units.
HEIGHT, BYLINE_HEIGHT = 1000, 600
_LARGEST, _SMALLEST = 720, 420


def width_of(title: str, size: int = _LARGEST) -> int:
    """Estimate a title's width. It errs on the wide side, since the viewer chooses the font."""
    return round(size * sum(map(_ems, title)))


def _ems(letter: str) -> float:
    if east_asian_width(letter) in "WF" or letter in "MWmw@%":
        return 1
    return 0.4 if letter in " fijlt.,:;!'I" else 0.8 if letter.isupper() else 0.63


def add_heading(parent: Element, title: str, centre: int, top: int, room: int) -> None:
    size = min(_LARGEST * room // max(width_of(title), 1), _LARGEST)
    lines = [title]
    if size < _SMALLEST:
        size = _SMALLEST
        first, rest = _split(title, room)
        second, left_over = _split(rest, room - size)
        lines = [first, second + "…" * bool(left_over)]
    for number, line in enumerate(lines):
        y = top + _LARGEST if len(lines) == 1 else top + 340 + number * (size + 60)
        add(parent, "text", line, x=centre, y=y, text_anchor="middle", font_size=size, class_="heading")


def add_byline(parent: Element, part: str, composer: str, left: int, top: int, room: int) -> None:
    """The name of the part on the left, and the composer's on the right."""
    for text, x, anchor in ((part, left, "start"), (composer, left + room, "end")):
        if text:
            share = room // 2 if part and composer else room
            first, left_over = _split(text, share - _SMALLEST)
            text = first + "…" * bool(left_over)
            add(parent, "text", text, x=x, y=top + _SMALLEST, text_anchor=anchor, font_size=_SMALLEST, class_="byline")


def _split(text: str, room: int) -> tuple[str, str]:
    """As much as fits on a line, ending with a word if it can, and the rest."""
    used = 0.0
    for at, letter in enumerate(text):
        used += _ems(letter) * _SMALLEST
        if used > room:
            cut = space if (space := text.rfind(" ", 0, at + 1)) > at // 2 else at
            return text[:cut], text[cut:].lstrip()
    return text, ""
