"""Reads a MIDI file as music."""

from collections.abc import Callable
from pathlib import Path

from musikla_core import Marker, Music, MusiklaError, Title

from ..standard import LYRIC, MARKER, NOTE_ON, TEXT, TRACK_NAME
from .choices import Choices
from .decoding import MOST_BYTES, Song, decode
from .parts import parts_of
from .score import Label, music_of
from .synthesizer import receive
from .text import TextDecoder
from .timeline import timeline_of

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
    # The names come first, since a guess at their encoding needs only so much text.
    kinds = (TRACK_NAME, MARKER, TEXT, LYRIC)
    texts = TextDecoder((meta[3] for kind in kinds for meta in song.metas if meta[2] == kind), choices.encoding)
    names, labels = _words(song, texts)
    parts = parts_of(receive(song), names, choices.voices)
    timeline = timeline_of(song)
    music = music_of(parts, timeline, max(song.ends, default=0), labels)
    if song.repairs:
        warn(f"{path} needed repair: {'; '.join(song.repairs)}")
    remarks = [(track, tick, f"{what} is not played") for what, (tick, track) in song.skipped.items()]
    for track, tick, remark in sorted([*remarks, texts.warning] if texts.warning else remarks):
        warn(f"{path}, track {track + 1}, at {round(float(timeline.time(tick)), 2):g} s: {remark}")
    return music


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
