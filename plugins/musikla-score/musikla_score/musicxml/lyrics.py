"""The syllables under the notes."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from xml.etree.ElementTree import Element

from musikla_core import Score

from ..items import items_of, marks_of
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
    return any(item.lyrics for item in items_of(part))


def _singer(item: Score.Item) -> tuple[object, ...]:
    note = item.tones[0].note
    return note.voice.name, marks_of(note).get("line")


def _first_rows(staff: Sequence[Score.Measure]) -> dict[object, int]:
    """Empty unless two singers have words for the same verse in one bar."""
    verses: dict[tuple[object, ...], int] = {}
    is_crowded = False
    for measure in staff:
        sung = {(_singer(item), each.verse) for line in measure.lines for item in line for each in item.lyrics}
        is_crowded = is_crowded or len({verse for _, verse in sung}) < len(sung)
        for singer, verse in sung:
            verses[singer] = max(verses.get(singer, 0), verse)
    singers = sorted(verses, key=lambda singer: (str(singer[1]), singer[0])) if is_crowded else []
    return dict(zip(singers, accumulate((verses[singer] for singer in singers), initial=0), strict=False))


class LyricWriter:
    """Writes the `<lyric>` elements of one part."""

    def __init__(self, part: Score.Part, engraved: bool) -> None:
        self._engraved = engraved
        #: By the identity of an item and a verse: where a line stops though no syllable comes next.
        self._stops: set[tuple[int, int]] = set()
        #: Likewise, where each verse begins, if there are several.
        self._numbered: set[tuple[int, int]] = set()
        #: For each who sings on a staff beside another with other words: how many rows of verses are above theirs.
        self._rows: dict[object, int] = {}
        if sings(part):
            for items in _lines(part):
                self._look_through(items)
            for staff in part.staves:
                self._rows |= _first_rows(staff)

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
        row = self._rows.get(_singer(item))
        # Notation programs can put the upper singer's words above the staff. Verovio gets a row for each.
        shift, placement = (row or 0, None) if self._engraved else (0, "above" if row == 0 else None)
        for verse, text, kind, is_extended in item.lyrics:
            if text := plain(text):
                lyric = add(note, "lyric", number=verse + shift, placement=placement)
                add(lyric, "syllabic", kind)
                if self._engraved and (id(item), verse) in self._numbered and not text[0].isdigit():
                    text = f"{verse}. {text}"
                add(lyric, "text", SYLLABLE_GUARD + padded(text) if self._engraved else text)
                if is_extended:
                    add(lyric, "extend")
            elif (id(item), verse) in self._stops:
                add(add(note, "lyric", number=verse + shift), "extend", type="stop")
