"""The PDF output. Typst turns the SVG pages into PDF outlines and text, and brings a font of its own."""

import json
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from tempfile import TemporaryDirectory
from xml.etree.ElementTree import tostring

import typst

from musikla_core import Score

from . import heading, labels
from .engraver import Page, engrave
from .markup import add, plain

_MILLIMETRES = {"a4": (210, 297), "letter": (215.9, 279.4)}
_MARGIN_MM = 15
_FONT = "Libertinus Serif"
# The music comes in as data, and is never a part of this program.
_BOOK = """
#let book = json(bytes(sys.inputs.book))
#set document(title: book.title, date: none)
#set page(width: book.width * 1mm, height: book.height * 1mm, margin: 0pt)
#for sheet in book.pages { page(image(bytes(sheet), format: "svg", width: 100%, height: 100%)) }
"""
_LETTERS = """
#set text(font: sys.inputs.font)
#for letter in json(bytes(sys.inputs.letters)) { page(text(letter)) }
"""


def pdf(score: Score, paper: str, warn: Callable[[str, str], None], is_part: bool = False) -> bytes:
    width, height = _MILLIMETRES[paper]
    staves = sum(len(part.staves) for part in score.parts)
    # A player's staff is 7 mm high. A conductor's shrinks until a whole system fits on the page.
    staff_mm = min(7 if staves < 4 else 6, (height - 60) / (staves * 3.6))
    scale = 72 / staff_mm
    layout = {
        "pageWidth": min(round(width * scale), 100_000),
        "pageHeight": min(round(height * scale), 60_000),
        "justifyVertically": True,
        "justificationMaxVertical": 0.12,
        **{f"pageMargin{side}": min(round(_MARGIN_MM * scale), 500) for side in ("Top", "Bottom", "Left", "Right")},
    }
    part = plain(score.parts[0].name) if is_part else ""
    has_names = bool(part or score.composer)
    # Verovio leaves room for a heading of single letters, and the true one is put there.
    stand_in = replace(score, title="X" if score.title or has_names else None, composer="X" if has_names else None)
    engraving = engrave(stand_in, layout | {"bottomMarginHeader": 9}, is_part=is_part)
    margin = min(round(_MARGIN_MM * scale), 500) * 10
    _put_heading(engraving.pages[0], score, part, margin)
    for page in engraving.pages[1:] if part else ():
        heading.add_byline(add(page.content, "g"), part, "", 0, -100, page.width // 2 - 2 * margin)
    pages, letters = [], set[str]()
    for page in engraving.pages:
        _keep_on_paper(page, page.width - margin // 2)
        root = engraving.canvas(page.width, page.height)
        root.set("font-family", _FONT)
        root.append(page.content)
        letters.update(*root.itertext())
        pages.append(tostring(root, "unicode"))
    if missing := _without_a_font(letters):
        message = f"no font on this computer has {' '.join(missing[:8])}, so the PDF shows a box instead"
        warn(message, "install a font for that script, such as one of the Noto family")
    book = {"title": score.title, "width": width, "height": height, "pages": pages}
    return b"".join(_typeset(_BOOK, "pdf", all(map(_is_built_in, letters)), book=json.dumps(book)))


def _put_heading(page: Page, score: Score, part: str, margin: int) -> None:
    for header in page.content.findall("g"):
        if "pgHead" in header.get("class", ""):
            page.content.remove(header)
    room, group = page.width - 2 * margin, add(page.content, "g")
    if score.title:
        heading.add_heading(group, score.title, room // 2, -400, room)
    heading.add_byline(group, part, score.composer or "", 0, heading.HEIGHT - 400, room)


def _keep_on_paper(page: Page, edge: int) -> None:
    """Words near the end of a system move left, as far as they must."""
    rights = {line: right for line, _, right in labels.extents(page.content)}
    for group in page.content.iterfind(".//g[text]"):
        if group.get("class") != "syl" and (over := max(rights.get(line, 0) for line in group) - edge) > 0:
            group.set("transform", f"translate({-over:.0f} 0)")


def _is_built_in(letter: str) -> bool:
    """Whether Typst's own font has the letter. If it has them all, the slow search of system fonts is skipped."""
    return letter < "\u0180" or letter in "\u2013\u2014\u2018\u2019\u201c\u201d\u2026♭♯"


def _without_a_font(letters: Iterable[str]) -> list[str]:
    """The letters that no font has. They are found by comparing each with the box drawn for a missing letter."""
    asked = sorted(letter for letter in letters if not _is_built_in(letter))
    if not asked:
        return []
    pages = _typeset(_LETTERS, "svg", False, letters=json.dumps(["\U0010fffd", *asked]), font=_FONT)
    box, *drawn = (re.findall(rb' d="([^"]*)"', page) for page in pages)
    return [letter for letter, outline in zip(asked, drawn, strict=True) if outline == box]


def _typeset(program: str, format: "typst.OutputFormat", own_fonts_only: bool, **inputs: str) -> list[bytes]:
    with TemporaryDirectory() as empty:
        made = typst.compile(
            program.encode(),
            root=empty,  # type: ignore[type-var]  # its stub wants the program and the root of one type
            format=format,
            sys_inputs=inputs,
            ignore_system_fonts=own_fonts_only,
        )
    return made if isinstance(made, list) else [made]
