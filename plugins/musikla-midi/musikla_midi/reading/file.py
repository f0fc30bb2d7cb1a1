"""Reads a MIDI file as music."""

from collections.abc import Callable, Iterator
from pathlib import Path

from musikla_core import Marker, Music, MusiklaError, Title

from ..standard import LYRIC, MARKER, NOTE_ON, TEXT, TRACK_NAME
from .choices import Choices
from .decoding import MOST_BYTES, Song, decode
from .lyrics import LyricEvents, lyric_events, syllables_of
from .melody import Singers
from .parts import Part, parts_of
from .score import Label, music_of
from .synthesizer import receive
from .text import TextDecoder
from .timeline import Timeline, timeline_of

# A karaoke file gives its title in the first text that begins so.
_KARAOKE_TITLE = b"@T"


def read_file(path: Path, choices: Choices, warn: Callable[[str], None]) -> Music:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
        if len(data) > MOST_BYTES:
            raise MusiklaError(f"it is larger than {MOST_BYTES // 1_000_000} MB, the limit for a MIDI file")
        song = decode(data, choices.ignored)
    except OSError as error:
        raise MusiklaError(f"cannot read {path}: {(error.strerror or str(error)).lower()}") from error
    except MusiklaError as error:
        raise MusiklaError(f"cannot read {path}: {error.message}") from None
    lyrics = lyric_events(song, is_karaoke=path.suffix.lower() == ".kar")
    texts = TextDecoder(_texts(song, lyrics), choices.encoding)
    names, labels = _words(song, texts)
    parts = parts_of(receive(song), names, choices.voices)
    timeline = timeline_of(song)
    unsung = _sing(lyrics, parts, timeline, texts) if lyrics else []
    music = music_of(parts, timeline, max(song.ends, default=0), labels)
    if song.repairs:
        warn(f"{path} needed repair: {'; '.join(song.repairs)}")
    remarks = [(track, tick, f"{what} is not played") for what, (tick, track) in song.skipped.items()]
    if unsung:
        tick, track, text = min(unsung)
        what = (
            f"{len(unsung):,} syllables have no note and are left out, from"
            if unsung[1:]
            else "no note has the syllable"
        )
        remarks.append((track, tick, f"{what} {text!r}"))
    for track, tick, remark in sorted([*remarks, texts.warning] if texts.warning else remarks):
        warn(f"{path}, track {track + 1}, at {round(float(timeline.time(tick)), 2):g} s: {remark}")
    return music


def _texts(song: Song, lyrics: LyricEvents) -> Iterator[bytes]:
    """What the encoding is guessed from. Names come first, since a guess needs only so much text."""
    yield from (meta[3] for kind in (TRACK_NAME, MARKER) for meta in song.metas if meta[2] == kind)
    for events in lyrics.values():
        yield from (b"".join(data for _, data in events[at : at + 16]) for at in range(0, len(events), 16))
    yield from (meta[3] for kind in (TEXT, LYRIC) for meta in song.metas if meta[2] == kind)


def _sing(lyrics: LyricEvents, parts: list[Part], timeline: Timeline, texts: TextDecoder) -> list[tuple[int, int, str]]:
    """Put the syllables on their notes. Returns the tick, track and text of each that has none."""
    singers = Singers(parts, timeline)
    return [
        (tick, track, text)
        for track, events in lyrics.items()
        for tick, text in singers.sing(track, syllables_of(events, track, texts))
    ]


def _words(song: Song, texts: TextDecoder) -> tuple[dict[int, str], list[Label]]:
    """The names of the tracks that are voices, and the title and markers."""
    names: dict[int, str] = {}
    labels: list[Label] = []
    sung_title = None
    for tick, track, kind, data in song.metas:
        if kind == TRACK_NAME and track not in names and (name := texts.read(data, track, tick)):
            names[track] = name
        elif kind == MARKER and (name := texts.read(data, track, tick)):
            labels.append((tick, Marker, name))
        elif kind == TEXT and data.startswith(_KARAOKE_TITLE):
            sung_title = sung_title or texts.read(data.removeprefix(_KARAOKE_TITLE), track, tick)
    # The first track's name is the piece's, unless that track is just one player among several.
    plays = any(track == 0 and kind == NOTE_ON for _, track, kind, *_ in song.messages)
    title = None if song.format == 1 and plays and len(song.ends) > 1 else names.pop(0, None)
    if song.format == 2:  # each track is a movement
        labels += [(song.ends[track - 1], Marker, name) for track, name in names.items()]
        names = {}
    if title := sung_title or title:
        labels.insert(0, (0, Title, title))
    return names, labels
