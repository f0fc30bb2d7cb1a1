"""The syllables under the notes."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from musikla_core import Score

from ..labels import padded
from ..markup import add, plain
from ..mei import SYLLABLE_GUARD


def _lines(part: Score.Part) -> Iterator[list[Score.Item]]:
    """The notes that are struck in each line of each staff."""
    for staff in part.staves:
        for number in range(max(len(measure.lines) for measure in staff)):
            items = (item for measure in staff for line in measure.lines[number : number + 1] for item in line)
            yield [item for item in items if not all(tone.tied_from for tone in item.tones)]


def sings(part: Score.Part) -> bool:
    return any(item.lyrics for staff in part.staves for bar in staff for line in bar.lines for item in line)


class LyricWriter:
    """Writes the `<lyric>` elements of one part."""

    def __init__(self, part: Score.Part, engraved: bool) -> None:
        self._engraved = engraved
        #: By the identity of an item and a verse: where a line stops though no syllable comes next.
        self._stops: set[tuple[int, int]] = set()
        #: Likewise, where each verse begins, if there are several.
        self._numbered: set[tuple[int, int]] = set()
        for items in _lines(part) if sings(part) else ():
            self._look_through(items)

    def _look_through(self, items: list[Score.Item]) -> None:
        extended: dict[int, Score.Item] = {}
        firsts: dict[int, Score.Item] = {}
        for item in items:
            own = {syllable.verse: syllable for syllable in item.lyrics}
            self._stops.update((id(extended.pop(verse)), verse) for verse in extended.keys() - own)
            for verse, syllable in own.items():
                firsts.setdefault(verse, item)
                if syllable.is_extended or (verse in extended and not syllable.text):
                    extended[verse] = item
                else:
                    extended.pop(verse, None)
        if len(firsts) > 1:
            self._numbered.update((id(item), verse) for verse, item in firsts.items())

    def write(self, note: Element, item: Score.Item) -> None:
        for verse, text, kind, is_extended in item.lyrics:
            if text := plain(text):
                lyric = add(note, "lyric", number=verse)
                add(lyric, "syllabic", kind)
                if self._engraved and (id(item), verse) in self._numbered and not text[0].isdigit():
                    text = f"{verse}. {text}"
                add(lyric, "text", SYLLABLE_GUARD + padded(text) if self._engraved else text)
                if is_extended:
                    add(lyric, "extend")
            elif (id(item), verse) in self._stops:
                add(add(note, "lyric", number=verse), "extend", type="stop")
