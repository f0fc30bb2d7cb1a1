"""The syllables under a staff's notes."""

from collections.abc import Sequence

from ..music.events import marks_of
from ..music.lyrics import HOLD, verses_of
from .marks import Lines, struck, struck_notes
from .model import Notation


def mark_lyrics(staff: Sequence[Lines]) -> None:
    """Two lines that sing the same syllable together have it once."""
    #: By verse and singer: where the latest syllable is.
    latest: dict[tuple[object, ...], tuple[list[Notation.Syllable], int]] = {}
    for lines in staff:
        printed: set[tuple[object, ...]] = set()
        for line, at in struck(lines):
            note = next((note for note in struck_notes(line[at]) if note.has_details and verses_of(note)), None)
            own: list[Notation.Syllable] = []
            for verse, text in verses_of(note).items() if note else ():
                assert note
                singer = verse, note.voice.name, marks_of(note).get("line")
                if text and (syllable := _syllable(verse, text, latest.get(singer))):
                    # One that is not printed still tells how the next one joins on.
                    home = [] if (line[at].offset, verse, text) in printed else own
                    printed.add((line[at].offset, verse, text))
                    home.append(syllable)
                    if syllable.text:
                        latest[singer] = home, len(home) - 1
            if own:
                line[at] = line[at]._replace(lyrics=own)


def _syllable(verse: int, text: str, latest: tuple[list[Notation.Syllable], int] | None) -> Notation.Syllable | None:
    before = latest[0][latest[1]] if latest else None
    joins = before is not None and before.kind in ("begin", "middle")
    if text == HOLD:
        if not (latest and before):
            return None
        latest[0][latest[1]] = before._replace(is_extended=not joins)
        return Notation.Syllable(verse, "", "hold")
    if len(text) > 1 and text.endswith("-"):
        return Notation.Syllable(verse, text[:-1], "middle" if joins else "begin")
    return Notation.Syllable(verse, text, "end" if joins else "single")
