"""Names, markers and tempos on a page.

Verovio makes room for them as if they were set in Times, but the font is the viewer's, and may be much wider.
"""

from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from textwrap import wrap
from unicodedata import combining, east_asian_width
from xml.etree.ElementTree import Element, fromstring

from .markup import shortened

KINDS = ("label", "labelAbbr", "dir", "reh", "tempo")
#: Verovio takes any letter outside ASCII to be as wide as an "o". This one, which is not drawn, adds as much again.
_PADDING = "\u2060"
_MOST_LINES = 3


def padded(text: str) -> str:
    return "".join(letter + _PADDING * _is_wide(letter) for letter in text)


def for_verovio(text: str, width: int) -> str:
    """In lines of at most so many letters."""
    lines = wrap(padded(text), width, break_on_hyphens=False)
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES - 1 :] = [shortened(" ".join(lines[_MOST_LINES - 1 :]), width)]
    return "\n".join(lines)


def _is_wide(letter: str) -> bool:
    return east_asian_width(letter) in "WF" or letter in "…\u2014"


def fitted_lines(text: Element, inherited: dict[str, str]) -> Iterator[Element]:
    """Verovio's nested spans as one plain text for each line, held to the width that was left for it."""
    lines = [Element("text", text.attrib)]
    style: dict[str, str] = {}
    for span in text.iter("tspan"):
        if "y" in span.attrib:
            lines.append(
                Element("text", text.attrib | {name: span.attrib[name] for name in "xy" if name in span.attrib})
            )
        style |= {name: span.attrib[name] for name in ("font-weight", "font-style") if name in span.attrib}
        if span.text and span.text.strip():
            lines[-1].attrib.update(style | {"font-size": span.attrib["font-size"].removesuffix("px")})
        lines[-1].text = (lines[-1].text or "") + (span.text or "")
    for line in lines:
        words = " ".join((line.text or "").split())
        indent = (line.text or "")[:1].isspace()  # after the note of a tempo mark
        line.text = words.replace(_PADDING, "")
        if line.text:
            font = inherited | line.attrib
            widths = _widths(font.get("font-weight") == "bold", font.get("font-style") == "italic")
            ems = sum(widths.get(letter, widths["o"]) for letter in words if not combining(letter))
            line.attrib.update(textLength=f"{ems * float(font['font-size']):.0f}", lengthAdjust="spacingAndGlyphs")
            line.set("x", f"{float(font['x']) + indent * widths[' '] * float(font['font-size']):.0f}")
            yield line


@cache
def _widths(bold: bool, italic: bool) -> dict[str, float]:
    """Of ASCII letters in Times, in ems."""
    font = fromstring(
        (files("verovio") / "data" / "text" / f"Times{'-bold' * bold}{'-italic' * italic}.xml").read_bytes()
    )
    em = float(font.attrib["units-per-em"])
    return {
        chr(int(code, 16)): float(glyph.get("h-a-x") or glyph.attrib["w"]) / em
        for glyph in font
        if len(code := glyph.attrib["c"]) == 2
    }


def extents(content: Element, stretch: float = 1) -> Iterator[tuple[Element, float, float]]:
    """Each line of a page, with its left and right ends if it is drawn `stretch` times too wide."""
    margin = float(content.attrib["transform"].removeprefix("translate(").split(",")[0])
    for line in content.iterfind(".//text[@textLength]"):
        width = float(line.attrib["textLength"]) * stretch
        left = margin + float(line.attrib["x"]) - width * {"end": 1, "middle": 0.5}.get(line.get("text-anchor", ""), 0)
        yield line, left, left + width
