"""Changes to a score in Verovio's own format, for what its import of MusicXML cannot be told."""

from collections.abc import Collection, Iterable
from itertools import pairwise
from xml.etree.ElementTree import Element, fromstring, tostring

_NAMESPACE = ' xmlns="http://www.music-encoding.org/ns/mei"'
#: Goes before each syllable in the MusicXML, since the import takes one that begins with no ASCII letter for a label.
SYLLABLE_GUARD = "x"


def adjusted(mei: str, line_starts: Collection[int], counts: Iterable[int]) -> str:
    """`counts` says how many bars each measure stands for."""
    root = fromstring(mei.replace(_NAMESPACE, "", 1))
    for syllable in root.iter("syl"):
        syllable.text = (syllable.text or "").removeprefix(SYLLABLE_GUARD)
    for measure, count in zip(root.iter("measure"), counts, strict=True):
        for rest in measure.iter("mRest") if count > 1 else ():
            rest.tag, rest.attrib = "multiRest", {"num": str(count)}
    for ending in root.iter("ending"):
        ending.set("label", f"{ending.get('n')}.")
    if root.find(".//harm") is not None:
        for measure in root.iter("measure"):
            _lift_over_chords(measure)
    _break_lines(root, set(line_starts))
    for number, (before, measure) in enumerate(pairwise(root.iter("measure")), 1):
        if (before.get("right"), measure.get("left")) == ("rptend", "rptstart") and number not in line_starts:
            before.set("right", "rptboth")
            del measure.attrib["left"]
    return tostring(root, "unicode").replace("<mei", f"<mei{_NAMESPACE}", 1)


def _lift_over_chords(measure: Element) -> None:
    """Verovio puts only rehearsal marks above chord symbols, so words and tempos go in as those."""
    rehearsals = measure.findall("reh")
    for mark in [*measure.findall("dir"), *measure.findall("tempo")]:
        if mark.get("staff") == "1" and mark.get("place") == "above" and "".join(mark.itertext()).strip():
            lifted = Element("reh", place="above", staff="1", type=mark.tag, tstamp=mark.get("tstamp", "1"))
            lifted.append(text := Element("rend", halign="left"))
            text.text, text[:] = mark.text and mark.text.strip(), mark[:]
            measure.remove(mark)
            measure.append(lifted)
    for mark in rehearsals:
        measure.remove(mark)
        measure.append(mark)


def _break_lines(root: Element, starts: set[int]) -> None:
    parents = {child: parent for tag in ("section", "ending") for parent in root.iter(tag) for child in parent}
    firsts = {measure for number, measure in enumerate(root.iter("measure")) if number in starts}
    # Broken inside its bracket, an ending would look as if it had begun on the line before.
    firsts = {
        parent if (parent := parents[each]).tag == "ending" and parent.find("measure") is each else each
        for each in firsts
    }
    for parent in {parents[each] for each in firsts}:
        parent[:] = [each for child in parent for each in ([Element("sb"), child] if child in firsts else [child])]
