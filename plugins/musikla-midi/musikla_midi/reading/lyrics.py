"""Reads the syllables of a file, from lyric events or from the text events of a karaoke file."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ..standard import LYRIC, TEXT, WORD_JOINER
from .decoding import Song
from .text import TextDecoder

#: A new line or page, before a syllable or after it.
_BEFORE, _AFTER = re.compile(r"[\s\0-\x1f/\\<]*"), re.compile(r"[\s\0-\x1f]*")
#: RP-026's tags, a karaoke file's headings, and chord names.
_NOT_SUNG = re.compile(r"(?<!\u2060)\{[@#][^{}]*\}|^[@%].*", re.S)
_NO_BREAK_SPACE, _HOLD = "\xa0", "_"

#: By track, the tick and the data of each.
LyricEvents = dict[int, list[tuple[int, bytes]]]


class Syllable(NamedTuple):
    """Its text is as in a `lyric` mark, with a final hyphen if the word goes on."""

    tick: int
    text: str


def lyric_events(song: Song, is_karaoke: bool) -> LyricEvents:
    """A karaoke file often has its words in both forms, and remarks in its other tracks."""
    found: dict[int, LyricEvents] = {LYRIC: defaultdict(list), TEXT: defaultdict(list)}
    for tick, track, kind, data in song.metas:
        if kind == TEXT and data.startswith(b"@"):
            is_karaoke |= data.startswith((b"@K", b"@T"))
        elif kind in found and data:
            found[kind][track].append((tick, data))
    most = max(map(len, found[LYRIC].values()), default=0)
    if is_karaoke and found[TEXT]:
        track, texts = max(found[TEXT].items(), key=lambda each: len(each[1]))
        if texts[-1][0] > texts[0][0] and len(texts) > 2 * most:
            return {track: texts}
    return found[LYRIC]


def syllables_of(events: Sequence[tuple[int, bytes]], track: int, texts: TextDecoder) -> list[Syllable]:
    """Files mark either the ends of words, with spaces, or the joins inside them, with hyphens."""
    decoded = [_NOT_SUNG.sub("", text) for text in texts.read_lyrics([data for _, data in events], track, events[0][0])]
    spaces = sum(text != text.strip(" \u3000") for text in decoded)
    has_spaces = spaces >= max(sum(text.endswith("-") for text in decoded), 1)
    found: list[Syllable] = []
    #: For each syllable, whether its word goes on. None until something says.
    goes_on: list[bool | None] = []
    latest = None
    for (tick, _), whole in zip(events, decoded, strict=True):
        before, text, after = _split(whole)
        if latest is not None and text.startswith("-") and not before:
            goes_on[latest] = True
        elif latest is not None and before and goes_on[latest] is None:
            goes_on[latest] = False
        bare = re.sub(
            r"[\s\0-\x1f\x7f-\x9f\ud800-\udfff]+", _NO_BREAK_SPACE, text.strip("- ").removeprefix(WORD_JOINER)
        )
        if bare:
            latest = latest if bare == _HOLD else len(found)
            found.append(Syllable(tick, bare))
            goes_on.append(False if bare == _HOLD else True if text.endswith("-") else False if after else None)
    for at, (tick, text) in enumerate(found):
        if goes_on[at] or (goes_on[at] is None and has_spaces and at != latest):
            found[at] = Syllable(tick, f"{text}-")
    return _one_a_tick(found)


def _split(text: str) -> tuple[str, str, str]:
    """The breaks before a syllable, the syllable, and the breaks after it."""
    start = len(match[0]) if (match := _BEFORE.match(text)) else 0
    end = len(text) - (len(match[0]) if (match := _AFTER.match(text[start:][::-1])) else 0)
    return text[:start], text[start:end], text[end:]


def _one_a_tick(syllables: list[Syllable]) -> list[Syllable]:
    """Those that come together are sung on one note."""
    pieces: dict[int, list[str]] = defaultdict(list)
    for tick, text in syllables:
        if own := pieces[tick]:
            own[-1] = own[-1][:-1] if own[-1].endswith("-") else own[-1] + _NO_BREAK_SPACE
        own.append(text)
    return [Syllable(tick, "".join(own)) for tick, own in pieces.items()]
