"""Reads a document into the score as it is written."""

from collections.abc import Iterator
from operator import attrgetter
from xml.etree.ElementTree import Element

from musikla_core import LIMITS

from .attributes import steps_in_a_quarter
from .barlines import place_jumps
from .document import Document, text_of
from .instruments import instruments_of, voice_name
from .measures import PartReader
from .model import Bar, Part, Sheet, divided

MOST_PARTS = 1000
#: A part's element, and for each bar that it has, the bar's index and the element that holds its music.
_Measures = tuple[Element, list[tuple[int, Element]]]


def read_sheet(document: Document) -> Sheet:
    root = document.root
    if root.tag not in ("score-partwise", "score-timewise"):
        hint = "an opus only lists scores: read each of them" if root.tag == "opus" else None
        raise document.error(root, f"this is no MusicXML score: it begins with <{root.tag[:30]}>", hint)
    is_ours = any(text_of(each) == "Musikla" for each in root.findall("identification/encoding/software"))
    sheet = Sheet(steps_in_a_quarter(document), is_ours)
    parts = list(_partwise(root, sheet.bars) if root.tag == "score-partwise" else _timewise(root, sheet.bars))
    if not sheet.bars:
        raise document.error(root, "this score has no measures")
    if len(parts) > MOST_PARTS:
        raise document.error(parts[MOST_PARTS][0], f"this score has more than {MOST_PARTS:,} parts")
    entries = root.findall("part-list/score-part")
    by_id = {entry.get("id"): entry for entry in entries}
    taken: set[str] = set()
    for number, (element, measures) in enumerate(parts):
        entry = by_id.get(element.get("id"))
        if not element.get("id") and number < len(entries):
            entry = entries[number]
        part = Part(voice_name(entry, number + 1, len(parts) == 1, taken), instruments_of(document, entry))
        sheet.parts.append(part)
        reader = PartReader(document, sheet, part)
        for at, measure in measures:
            reader.read(at, measure)
        if len(measures) < len(sheet.bars):
            document.warn(element, "this part has fewer measures than another, and rests in the others")
    _lay_out(document, sheet)
    place_jumps(document, sheet)
    return sheet


def _partwise(root: Element, bars: list[Bar]) -> Iterator[_Measures]:
    for part in root.findall("part"):
        measures = part.findall("measure")
        bars += map(_bar, measures[len(bars) :])
        yield part, list(enumerate(measures))


def _timewise(root: Element, bars: list[Bar]) -> Iterator[_Measures]:
    parts: dict[object, _Measures] = {}
    for at, measure in enumerate(root.findall("measure")):
        bars.append(_bar(measure))
        for number, part in enumerate(measure.findall("part")):
            parts.setdefault(part.get("id", number), (part, []))[1].append((at, part))
    return iter(parts.values())


def _bar(measure: Element) -> Bar:
    return Bar(measure, implicit=measure.get("implicit") == "yes")


def _lay_out(document: Document, sheet: Sheet) -> None:
    """A bar is as long as its longest part, whatever its metre says. Then everything gets its position."""
    start = sheet.bars[0].start
    for bar in sheet.bars:
        bar.size += len(sheet.parts)
        full = sheet.length_of(bar.metre or (4, 4))
        padded = min(bar.padded, full) if bar.metre else bar.padded
        length = bar.filled if bar.implicit and bar.filled else max(bar.filled, padded)
        # Less than a 128th note is an error of rounding.
        is_full = (not length and not bar.implicit) or -sheet.quarter < (length - full) * 32 < sheet.quarter
        if not is_full and bar.metre and length > full and 16 * length % sheet.quarter:
            document.warn(bar.element, "the notes of this measure do not add up, so a short rest ends it")
            length = divided(-(-4 * length // sheet.quarter) * sheet.quarter, 4)
        bar.start, bar.length = start, full if is_full else length
        start += bar.length
        if bar.length > sheet.quarter * 60 * 3600 * LIMITS.hours:
            raise document.error(bar.element, f"this measure would last more than {LIMITS.hours} hours")
    for part in sheet.parts:
        for chord in part.chords:
            bar = sheet.bars[chord.bar]
            if not chord.heads:
                chord.offset = min(chord.offset, bar.length)
                chord.length = min(chord.length, bar.length - chord.offset)
            for head in chord.heads:
                if "trill" in head.marks:
                    bar.size += 8 * head.length // sheet.quarter
            chord.position = bar.start + chord.offset
        for direction in part.directions:
            bar = sheet.bars[direction.bar]
            direction.offset = min(max(direction.offset, 0), bar.length)
            direction.position = bar.start + direction.offset
        part.chords.sort(key=attrgetter("bar", "offset"))
        part.directions.sort(key=attrgetter("bar", "offset"))
