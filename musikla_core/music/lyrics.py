"""Words under notes. Each verse is a mark: "Hel-" and "lo", "_" to hold a syllable, and "" for a note with none."""

import re
from collections.abc import Callable, Sequence

from .algebra import Music
from .events import Event, Note, Rest, marks_of
from .moments import by_moment
from .ornaments import is_main_note
from .signs import Repeat
from .ticks import Exact
from .written import marked, written_times

HOLD = "_"
_VERSE = "lyric([2-9]|[1-9][0-9]{1,2}|)"
# A no-break space stays inside its syllable.
_TOKEN = "[_*-]|[^_* \t\r\n\u3000-]+"


def verse_mark(verse: int) -> str:
    return "lyric" if verse == 1 else f"lyric{verse}"


def verses_of(event: Event) -> dict[int, str]:
    found = ((re.fullmatch(_VERSE, name), text) for name, text in marks_of(event).items() if name.startswith("lyric"))
    return dict(sorted((int(verse[1] or 1), str(text)) for verse, text in found if verse))


def sung_mark(note: Event) -> str | None:
    """That of its pass through a repeat, or that of verse one if the pass has no verse of its own."""
    verses, verse = verses_of(note), marks_of(note).get("verse")
    return verses.get(verse if isinstance(verse, int) else 1, verses.get(1))


def sung(note: Event) -> str | None:
    """The syllable that begins on a note, with a hyphen at its end if the word goes on."""
    text = sung_mark(note) if note.has_details and is_main_note(note) else None
    return None if text == HOLD else text or None


def syllables(text: str) -> list[str]:
    """What each note gets."""
    found: list[str] = []
    latest = None
    for token in re.findall(_TOKEN, text):
        if token == "-":
            if latest is not None:
                found[latest] = found[latest].removesuffix("-") + "-"
            continue
        if token not in ("*", HOLD):
            latest = len(found)
        found.append("" if token == "*" else token)
    return found


class _OpenRepeat:
    """Where in the words a repeat began, and where they go on after its body."""

    def __init__(self, first: int) -> None:
        self.first = self.goes_on = first
        self.sign, self.number = "body", 1


class _Singer:
    """Hears some music a moment at a time, and gives each printed note of its leading line a syllable."""

    def __init__(self, words: Sequence[str]) -> None:
        self._words = words
        self._next = self.most = 0
        self._verse = 1
        self._repeats: list[_OpenRepeat] = []
        self._line: tuple[object, ...] | None = None
        self._line_ends: Exact = 0
        self._onset: Exact | None = None

    def sing(self, moment: list[Event]) -> list[Event]:
        for event in moment:
            if isinstance(event, Repeat):
                self._follow(event)
        return [self._with_syllable(event) if self._leads(event) else event for event in moment]

    def _follow(self, sign: Repeat) -> None:
        if (sign.sign, sign.number) == ("body", 1):
            self._repeats.append(_OpenRepeat(self._next))
        if not self._repeats or (sign.sign, sign.number) == ((repeat := self._repeats[-1]).sign, repeat.number):
            return
        if repeat.sign == "body" and repeat.number > 1:
            self._next = repeat.goes_on
        if sign.sign == "body":
            repeat.goes_on, self._next = self._next, repeat.first
        repeat.sign, repeat.number = sign.sign, sign.number
        if sign.sign == "end":
            self._repeats.pop()

    def _leads(self, event: Event) -> bool:
        """The line that was written first has the words, until it stops."""
        if not isinstance(event, Note | Rest):
            return False
        marks, (start, end) = marks_of(event), written_times(event)
        line = event.voice.name, marks.get("line", 1)
        if line != self._line and start < self._line_ends:
            return False
        self._line, self._line_ends = line, max(self._line_ends, end)
        return is_main_note(event)

    def _with_syllable(self, note: Event) -> Event:
        if (onset := written_times(note)[0]) != self._onset:
            self._onset, self._next = onset, self._next + 1
            self.most = max(self.most, self._next)
        if not 0 < self._next <= len(self._words):
            return note
        self._verse = max(self._verse, max(verses_of(note), default=0) + 1)
        note = marked(note, **{verse_mark(self._verse): self._words[self._next - 1]})
        return in_pass(note, self._repeats[-1].number) if self._repeats else note


def with_lyrics(music: Music, text: str, left_over: Callable[[list[str]], None]) -> Music:
    words = syllables(text)
    singer = _Singer(words)

    def finish() -> None:
        if rest := [word for word in words[singer.most :] if word not in ("", HOLD)]:
            left_over(rest)

    return by_moment(music, singer.sing, finish)


def in_pass(event: Event, number: int) -> Event:
    """A note that sings the verse of this pass through a repeat, unless an inner repeat has chosen one."""
    if number > 1 and event.has_details and verses_of(event) and "verse" not in marks_of(event):
        return marked(event, verse=number)
    return event
