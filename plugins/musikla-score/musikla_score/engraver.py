"""Verovio lays the score out, and its pages are made fit for any SVG viewer."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from itertools import compress
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, fromstring

import verovio

from musikla_core import MusiklaError, Score

from . import labels
from .items import items_of
from .markup import SERIF, SVG, add
from .mei import adjusted
from .musicxml.barlines import long_rests, printed_bars
from .musicxml.document import musicxml
from .piece import MOST_ENGRAVED
from .syllables import centre_syllables
from .systems import line_starts

_FONT = "Leipzig"
_DATA = files("verovio") / "data"
_OPTIONS = {
    "font": _FONT,
    "header": "auto",
    "footer": "none",
    "smuflTextFont": "none",
    "svgRemoveXlink": True,
    "svgFormatRaw": True,
    "xmlIdSeed": 1,
    "condense": "none",
    "spacingLinear": 0.28,
    "spacingSystem": 8,
    "spacingStaff": 10,
    "minLastJustification": 0.4,
    "defaultTopMargin": 1,
    "defaultBottomMargin": 1,
    "multiRestStyle": "block",
    "lyricWordSpace": 1.8,
    "lyricTopMinMargin": 3.5,
    "lyricHeightFactor": 1.2,
    "lyricNoStartHyphen": True,
    "svgAdditionalAttribute": ["syl@con", "measure@n"],
}
#: Notes and rests. A longer score is laid out only once, unless it is a part or has words, chord symbols or endings.
_MOST_LAID_OUT_TWICE = 3000
_SHAPES = ("ellipse", "path", "polygon", "polyline", "rect")
_TEXT_STYLES = {"reh": ("font-weight", "bold"), "tempo": ("font-weight", "bold")} | dict.fromkeys(
    ("dir", "dynam", "mNum"), ("font-style", "italic")
)
_MUSIC_SIGN = re.compile("[\ue000-\uf8ff]")
#: Verovio sets these in its music font when a name has them, though text fonts have them too.
_ACCIDENTALS = str.maketrans("\ue260\ue261\ue262\uea64\uea65\uea66", "♭♮♯♭♮♯")


class Page(NamedTuple):
    """One engraved page. A staff space is 180 of its units."""

    width: int
    height: int
    content: Element


@dataclass(frozen=True)
class Engraving:
    """The pages of an engraved score, and the glyphs that they share."""

    pages: list[Page]
    #: The outlines that the pages use, by their ids.
    glyphs: dict[str, Element]

    def canvas(self, width: int, height: int) -> Element:
        root = Element("svg", {"xmlns": SVG, "viewBox": f"0 0 {width} {height}", "font-family": SERIF, "color": "#000"})
        add(root, "defs").extend(self.glyphs.values())
        return root


def engrave(
    score: Score, layout: Mapping[str, Any], heads: list[Score.Tone] | None = None, is_part: bool = False
) -> Engraving:
    size = sum(len(item.tones) or 1 for part in score.parts for item in items_of(part))
    if size > MOST_ENGRAVED:
        message = f"this score has {size:,} notes and rests, and at most {MOST_ENGRAVED:,} can be engraved"
        raise MusiklaError(message, hint="take a part of it with --duration, or write MusicXML")
    verovio.enableLog(verovio.LOG_OFF)
    # The default path belongs to the thread that imported verovio, which this need not be.
    toolkit = verovio.toolkit(False)
    toolkit.setResourcePath(str(_DATA))
    options, text = {**_OPTIONS, **layout}, musicxml(score, heads, engraved=True, is_part=is_part)
    if is_part or size <= _MOST_LAID_OUT_TWICE or any(tag in text for tag in ("<lyric", "<harmony", "<ending")):
        _load(toolkit, text, options, inputFrom="musicxml", breaks="none", header="none")
        room = 10 * (layout["pageWidth"] - layout["pageMarginLeft"] - layout["pageMarginRight"])
        drawn = printed_bars(score.bars, long_rests(score.bars, score.parts[0]) if is_part else {})
        starts = line_starts(score, toolkit.renderToSVG(1), drawn, room)
        # With the same seed, new elements would get ids that are taken.
        text, breaks = adjusted(toolkit.getMEI(), starts, drawn.values()), "line" if starts else "auto"
        _load(toolkit, text, options, inputFrom="mei", breaks=breaks, xmlIdSeed=2)
    else:
        _load(toolkit, text, options, inputFrom="musicxml", breaksNoWidow=True)
    engraving = Engraving([], {})
    are_drums = [part.drums for part in score.parts for _ in part.staves]
    for number in range(1, toolkit.getPageCount() + 1):
        root = fromstring(toolkit.renderToSVG(number).replace(f' xmlns="{SVG}"', "", 1))
        for glyph in root.iterfind("defs/g"):
            glyph[0].set("stroke", "currentColor")
            engraving.glyphs[glyph.attrib["id"]] = glyph
        (drawing,) = root.iterfind("svg")
        _, _, width, height = map(int, drawing.attrib["viewBox"].split())
        if any(are_drums):
            _drop_keys(drawing, are_drums)
        _tidy(drawing[0], keep_heads=heads is not None)
        for at, system in enumerate(drawing[0].iterfind("g[@class='system']")):
            centre_syllables(system)
            if at or engraving.pages:
                _number_line(system)
        engraving.pages.append(Page(width, height, drawing[0]))
    return engraving


def _load(toolkit: verovio.toolkit, text: str, options: Mapping[str, object], **changes: object) -> None:
    toolkit.setOptions({**options, **changes})
    if not toolkit.loadData(text) or not toolkit.getPageCount():
        raise MusiklaError("verovio could not engrave this score", hint="MusicXML can still be written: -o score.xml")


def _number_line(system: Element) -> None:
    """Verovio leaves out the number of a bar that has a rehearsal mark. It goes to the left of that."""
    measure = system.find("g[@class='measure']")
    if measure is None or any(child.get("class", "").startswith("mNum") for child in measure):
        return
    if (line := measure.find("g[@class='staff']/path")) is not None:
        x, y = map(int, line.attrib["d"][1:].split()[:2])
        x = min([x, *(int(box.attrib["x"]) - 40 for box in measure.iterfind("g[@class='reh']//rect"))])
        group = add(measure, "g", class_="mNum", font_style="italic")
        add(group, "text", measure.get("data-n"), x=x - 30, y=y - 380, font_size=324, text_anchor="end")


def _drop_keys(drawing: Element, are_drums: list[bool]) -> None:
    """Verovio puts a change of key on every staff."""
    for measure in drawing.iterfind(".//g[@class='measure']"):
        for staff in compress(measure.findall("g[@class='staff']"), are_drums):
            for key in staff.findall("g[@class='keySig']"):
                staff.remove(key)


def _tidy(parent: Element, keep_heads: bool) -> None:
    """Turn styles into attributes, which every viewer supports and which cannot leak into a surrounding page."""
    kept: list[Element] = []
    for child in parent:
        kinds = child.get("class", "").split()
        if "placeholder" in kinds or child.tag == "title" or (child.tag == "g" and not len(child)):
            continue
        if kinds[:1] == ["reh"] and len(kinds) > 1:  # it was only passed off as one
            child.set("class", (kinds := kinds[1:])[0])
        if not (keep_heads and re.fullmatch(r"n\d+", child.get("id", "")) and "note" in kinds):
            child.attrib.pop("id", None)
        if kinds and kinds[0] in _TEXT_STYLES:
            child.set(*_TEXT_STYLES[kinds[0]])
        if child.tag in _SHAPES:
            child.attrib.setdefault("stroke", "currentColor")
        _tidy(child, keep_heads)
        if child.tag == "text":
            kept += _draw_signs(child)
            del child.attrib["font-size"]  # it is 0, which some viewers take for "draw nothing"
            if parent.get("class", "").partition(" ")[0] in labels.KINDS:
                kept += labels.fitted_lines(child, parent.attrib)
                continue
        kept.append(child)
    parent[:] = kept


def _draw_signs(text: Element) -> Iterator[Element]:
    """Draw the note in a tempo mark as an outline, since the reader may not have the music font."""
    leading = True
    for span in text.iter("tspan"):
        if span.get("font-family") != _FONT:
            leading = leading and not (span.text or "").strip()
            continue
        del span.attrib["font-family"]
        words = (span.text or "").translate(_ACCIDENTALS)
        scale = float(span.attrib["font-size"].removesuffix("px")) / 1000 * 0.85
        for sign in _MUSIC_SIGN.findall(words) if leading and "x" in text.attrib else ():
            if found := _outline(sign):
                x, y = float(text.attrib["x"]), float(text.attrib["y"]) - 60 * scale
                yield Element("path", d=found[0], transform=f"translate({x:.0f} {y:.0f}) scale({scale:g} {-scale:g})")
                text.set("x", f"{x + (found[1] + 110) * scale:.0f}")
        span.text = _MUSIC_SIGN.sub("", words)


@cache
def _outline(sign: str) -> tuple[str, float] | None:
    """A glyph's path and width, at 1000 units to the em."""
    code = f"{ord(sign):04X}"
    box = fromstring((_DATA / f"{_FONT}.xml").read_bytes()).find(f"g[@c='{code}']")
    if box is None:
        return None
    return fromstring((_DATA / _FONT / f"{code}.xml").read_bytes())[0].attrib["d"], float(box.attrib["h-a-x"])
