"""The whole score as one SVG picture, cropped and on white."""

from xml.etree.ElementTree import Element, tostring

from musikla_core import Score

from . import heading, labels
from .engraver import Engraving, engrave
from .markup import add
from .piece import Piece

_MARGIN = 300
_UNITS_A_PIXEL = 24
_MOST_BARS_A_LINE = 20
#: Some viewers, though no browser, ignore the width that a text is given. Their font may be this much wider.
_WIDEST_FONT = 1.35
_LAYOUT = {
    "header": "none",
    "pageWidth": 2200,
    "pageHeight": 20000,  # verovio has no endless page, so long ones are joined
    "adjustPageHeight": True,
    **{f"pageMargin{side}": _MARGIN // 10 for side in ("Top", "Bottom", "Right")},
    "pageMarginLeft": 50,  # a brace stands outside the system
}


def picture(piece: Piece) -> str:
    return (
        tostring(drawing(piece.score, piece.title, piece.score.composer or "", stretch=_WIDEST_FONT), "unicode") + "\n"
    )


def drawing(
    score: Score, title: str = "", composer: str = "", heads: list[Score.Tone] | None = None, stretch: float = 1
) -> Element:
    engraving = _laid_out(score, heads)
    # The picture is as wide as its music and its words.
    words = [ends for page in engraving.pages for _, *ends in labels.extents(page.content, stretch)]
    first = round(min([0, *(left - _MARGIN // 3 for left, _ in words)]))
    last = round(max([*(page.width for page in engraving.pages), *(right + _MARGIN // 3 for _, right in words)]))
    width = max(min(heading.width_of(max(title, composer, key=len)) + 2 * _MARGIN, 18000), last - first)
    below_title = heading.HEIGHT + _MARGIN if title else 0
    top = below_title + heading.BYLINE_HEIGHT * bool(composer)
    height = top + sum(page.height for page in engraving.pages)
    root = engraving.canvas(width, height)
    root.attrib.update(width=str(width // _UNITS_A_PIXEL), height=str(height // _UNITS_A_PIXEL), role="img")
    root.set("aria-label", title or "Score")
    add(root, "rect", width=width, height=height, fill="#fff")
    if title:
        heading.add_heading(root, title, width // 2, _MARGIN, width - 2 * _MARGIN)
    heading.add_byline(root, "", composer, _MARGIN, below_title, width - 2 * _MARGIN)
    left = (width - last - first) // 2
    for page in engraving.pages:
        add(root, "g", transform=f"translate({left} {top})").append(page.content)
        top += page.height
    return root


def _laid_out(score: Score, heads: list[Score.Tone] | None) -> Engraving:
    """Music that fits on one line is only as wide as it needs to be. Several lines are justified."""
    if len(score.bars) <= _MOST_BARS_A_LINE:
        narrow = engrave(score, _LAYOUT | {"adjustPageWidth": True}, heads)
        if sum(len(page.content.findall("g[@class='system']")) for page in narrow.pages) == 1:
            return narrow
        if heads:
            heads.clear()
    return engrave(score, _LAYOUT, heads)
