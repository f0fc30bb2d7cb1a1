"""Names, words, lyrics and chord symbols on a page.

Verovio makes room for them as if they were set in Times, but the font is the viewer's, and may be much wider.
"""

from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from math import ceil
from textwrap import wrap
from unicodedata import category, east_asian_width, normalize
from xml.etree.ElementTree import Element, fromstring

from .markup import shortened

KINDS = ("label", "labelAbbr", "dir", "reh", "tempo", "harm", "syl")
#: Verovio takes any letter outside ASCII to be as wide as an "o". This one, which is not drawn, adds that width.
_PADDING = "\u2060"
_MOST_LINES = 3
_NARROW, _BROAD = "\u00a0\u2010\u2018\u2019\u0131\u03b9\u0456\u0142", "жмфшщыюљњæœωφψ"


def padded(text: str) -> str:
    """With enough that is not drawn for Verovio to leave room for it."""
    usual, pieces, lacking = _widths(False, False)["o"], [], 0.0
    for letter in text:
        lacking += 0 if letter.isascii() else ems(letter) - usual
        count = max(ceil(lacking / usual - 0.2), 0)
        pieces.append(letter + _PADDING * count)
        lacking -= count * usual
    return "".join(pieces)


def ems(text: str, bold: bool = False, italic: bool = False) -> float:
    """About how wide it is in Times, or in a font that goes with Times."""
    widths = _widths(bold, italic)
    return sum(widths.get(letter) or _guessed_width(letter) for letter in normalize("NFD", text))


def _guessed_width(letter: str) -> float:
    if category(letter) in ("Mn", "Cf") or "\u1160" <= letter <= "\u11ff":  # the rest of a Korean syllable
        return 0
    if _is_wide(letter):
        return 1
    if letter in _NARROW:
        return 0.3
    return (0.72 if letter.lower() in _BROAD else 0.5) * (1.35 if letter.isupper() else 1)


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
            # An accidental comes in the size of the music font.
            before = lines[-1].get("font-size") if span.text.strip() in "♭♮♯" else None
            lines[-1].attrib.update(style | {"font-size": before or span.attrib["font-size"].removesuffix("px")})
        lines[-1].text = (lines[-1].text or "") + (span.text or "")
    for line in lines:
        words = " ".join((line.text or "").split())
        indent = (line.text or "")[:1].isspace()  # after the note of a tempo mark
        line.text = words.replace(_PADDING, "")
        if line.text:
            font = inherited | line.attrib
            size = float(font["font-size"])
            width = size * ems(line.text, font.get("font-weight") == "bold", font.get("font-style") == "italic")
            line.attrib.update(textLength=f"{width:.0f}", lengthAdjust="spacingAndGlyphs")
            line.set("x", f"{float(font['x']) + indent * ems(' ') * size:.0f}")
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
