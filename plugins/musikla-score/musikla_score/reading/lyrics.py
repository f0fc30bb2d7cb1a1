"""Syllables, verses and melismas."""

import re
from collections.abc import Sequence
from itertools import pairwise
from xml.etree.ElementTree import Element

from .document import Document, text_of
from .model import Chord, Syllable

MOST_VERSES = 99
_HELD, _SKIPPED = "_", ""
_NO_BREAK, _HYPHEN, _UNDERTIE = "\xa0", "\u2010", "\u203f"


def mark_name(verse: int) -> str:
    return "lyric" if verse == 1 else f"lyric{verse}"


def read_lyric(lyric: Element, chord: Chord, verses: dict[str, int]) -> None:
    """`verses` remembers the number of each verse that the part has had so far."""
    label = lyric.get("number") or lyric.get("name") or "1"
    if label not in verses:
        found = re.search(r"(?<![0-9])[1-9][0-9]?$", label)
        verses[label] = int(found[0]) if found else min(len(verses) + 1, MOST_VERSES)
    text, goes_on, extend = "", False, None
    for element in lyric:
        if element.tag == "text":
            text += element.text or ""
        elif element.tag == "elision":
            text += text_of(element) if text_of(element).isprintable() and text_of(element) else _UNDERTIE
        elif element.tag == "syllabic":
            goes_on = text_of(element) in ("begin", "middle")
        elif element.tag == "extend":
            extend = element.get("type", "start")
    text = _NO_BREAK.join(text.split())
    if text.endswith("-"):
        text = text[:-1] + ("" if goes_on else _HYPHEN)
    if text or extend:
        verse = verses[label]
        while verse < MOST_VERSES and verse in chord.syllables and chord.syllables[verse].text:
            verse += 1
        chord.syllables[verse] = Syllable(text + "-" * (goes_on and bool(text)), extend)


def mark_lyrics(document: Document, line: Sequence[Chord]) -> None:
    """Turn the syllables of one line, in time order, into marks."""
    for chord, following in pairwise(line):
        if chord.grace and chord.syllables:  # a grace note takes none, so its own note has it
            following.syllables = following.syllables | {
                verse: syllable
                for verse, syllable in chord.syllables.items()
                if syllable.text and not (verse in following.syllables and following.syllables[verse].text)
            }
    line = [chord for chord in line if not chord.grace]
    for verse in sorted({verse for chord in line for verse in chord.syllables}):
        name = mark_name(verse)
        sung = [at for at, chord in enumerate(line) if verse in chord.syllables and chord.syllables[verse].text]
        for at, stop in pairwise([*sung, len(line)]):
            syllable = line[at].syllables[verse]
            if not line[at].heads:
                document.leave_out(line[at].element, "syllables under rests")
                continue
            line[at].marks[name] = syllable.text
            between = line[at + 1 : stop]
            for chord in _melisma(between, verse, syllable):
                chord.marks[name] = _HELD
            # Where a verse pauses for long, as for a refrain, the first verse is sung.
            if verse > 1 and stop < len(line) and line[stop].bar - line[at].bar <= 1:
                for chord in between:
                    if chord.heads and "lyric" in chord.marks:
                        chord.marks.setdefault(name, _SKIPPED)


def _melisma(after: Sequence[Chord], verse: int, syllable: Syllable) -> Sequence[Chord]:
    """The notes over which a syllable is held: to the end of its line, or to a rest, or to other words."""
    if syllable.extend in (None, "stop") and not syllable.text.endswith("-"):
        return ()
    for at, chord in enumerate(after):
        own = chord.syllables.get(verse)
        is_refrain = chord.bar > after[0].bar + 1 and chord.marks.get("lyric", _HELD) != _HELD
        if not chord.heads or (is_refrain and not own):
            return after[:at]
        if own and own.extend == "stop":
            return after[: at + 1]
    return after
