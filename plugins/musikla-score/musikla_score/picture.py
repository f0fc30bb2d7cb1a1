"""The whole score as one SVG picture, cropped and on white."""

from xml.etree.ElementTree import Element, tostring

from musikla_core import Note, Score

from . import heading
from .engraver import Engraving, engrave
from .markup import add
from .piece import Piece

_MARGIN = 300
_UNITS_A_PIXEL = 24
_MOST_BARS_A_LINE = 20
_LAYOUT = {
    "header": "none",
    "pageWidth": 2200,
    "pageHeight": 20000,  # verovio has no endless page, so long ones are joined
    "adjustPageHeight": True,
    **{f"pageMargin{side}": _MARGIN // 10 for side in ("Top", "Bottom", "Right")},
    "pageMarginLeft": 50,  # a brace stands outside the system
}


def picture(piece: Piece) -> str:
    return tostring(drawing(piece.score, piece.title), "unicode") + "\n"


def drawing(score: Score, title: str = "", heads: list[Note] | None = None) -> Element:
    engraving = _laid_out(score, heads)
    width = max(min(heading.width_of(title) + 2 * _MARGIN, 18000), *(page.width for page in engraving.pages))
    top = heading.HEIGHT + _MARGIN if title else 0
    height = top + sum(page.height for page in engraving.pages)
    root = engraving.canvas(width, height)
    root.attrib.update(width=str(width // _UNITS_A_PIXEL), height=str(height // _UNITS_A_PIXEL), role="img")
    root.set("aria-label", title or "Score")
    add(root, "rect", width=width, height=height, fill="#fff")
    if title:
        heading.add_heading(root, title, width // 2, _MARGIN, width - 2 * _MARGIN)
    left = (width - max(page.width for page in engraving.pages)) // 2
    for page in engraving.pages:
        add(root, "g", transform=f"translate({left} {top})").append(page.content)
        top += page.height
    return root


def _laid_out(score: Score, heads: list[Note] | None) -> Engraving:
    """Music that fits on one line is only as wide as it needs to be. Several lines are justified."""
    if len(score.bars) <= _MOST_BARS_A_LINE:
        narrow = engrave(score, _LAYOUT | {"adjustPageWidth": True}, heads)
        if sum(len(page.content.findall("g[@class='system']")) for page in narrow.pages) == 1:
            return narrow
        if heads:
            heads.clear()
    return engrave(score, _LAYOUT, heads)
