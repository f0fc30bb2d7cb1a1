"""Reads a MIDI file as music."""

from collections.abc import Callable
from pathlib import Path

from musikla_core import Marker, Music, MusiklaError, Title

from ..standard import MARKER, NOTE_ON, TEXT, TRACK_NAME
from .choices import Choices
from .decoding import MOST_BYTES, Song, decode
from .parts import parts_of
from .receiver import receive
from .score import Label, music_of
from .text import Texts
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
    names, labels = _words(song, choices.encoding)
    parts = parts_of(receive(song), names, choices.voices)
    music = music_of(parts, timeline_of(song), max(song.ends, default=0), labels)
    if song.repairs:
        warn(f"{path} needed repair: {'; '.join(song.repairs)}")
    return music


def _words(song: Song, encoding: str | None) -> tuple[dict[int, str], list[Label]]:
    """The names of the tracks that are voices, and the title and markers."""
    texts = Texts((data for _, _, kind, data in song.metas if kind in (TRACK_NAME, MARKER, TEXT)), encoding)
    names: dict[int, str] = {}
    labels: list[Label] = []
    sung_title = None
    for tick, track, kind, data in song.metas:
        if kind == TRACK_NAME and track not in names and (name := texts.read(data)):
            names[track] = name
        elif kind == MARKER and (name := texts.read(data)):
            labels.append((tick, Marker, name))
        elif kind == TEXT and data.startswith(_KARAOKE_TITLE):
            sung_title = sung_title or texts.read(data.removeprefix(_KARAOKE_TITLE))
    # The first track's name is the piece's, unless that track is just one player among several.
    plays = any(track == 0 and kind == NOTE_ON for _, track, kind, *_ in song.messages)
    title = None if song.format == 1 and plays and len(song.ends) > 1 else names.pop(0, None)
    if song.format == 2:  # each track is a movement
        labels += [(song.ends[track - 1], Marker, name) for track, name in names.items()]
        names = {}
    if title := sung_title or title:
        labels.insert(0, (0, Title, title))
    return names, labels
