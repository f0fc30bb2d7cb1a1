"""The document, and its list of parts."""

from xml.etree.ElementTree import Element, indent, tostring

from musikla_core import INSTRUMENTS, Score

from ..items import items_of
from ..labels import for_verovio
from ..markup import add, plain
from ..standard import DRUM_CHANNEL
from .lyrics import sings
from .measures import PartWriter
from .notes import instrument_id, sounds_of

_PROLOGUE = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 4.0 Partwise//EN" "http://www.musicxml.org/dtds/partwise.dtd">
"""
_CHANNELS = [channel for channel in range(1, 17) if channel != DRUM_CHANNEL]
#: In letters, for a name that is engraved.
_NAME_WIDTH = 22
_ABBREVIATIONS = {
    "piano": "Pno.", "violin": "Vln.", "viola": "Vla.", "cello": "Vc.", "contrabass": "Cb.", "flute": "Fl.",
    "oboe": "Ob.", "clarinet": "Cl.", "bassoon": "Bsn.", "trumpet": "Tpt.", "trombone": "Tbn.", "horn": "Hn.",
    "guitar": "Gtr.", "drums": "Dr.", "electric": "El.", "acoustic": "Ac.", "strings": "Str.", "voice": "V.",
    "soprano": "S.", "alto": "A.", "tenor": "T.", "bass": "B.",
}  # fmt: skip


def musicxml(score: Score, heads: list[Score.Tone] | None = None, engraved: bool = False, is_part: bool = False) -> str:
    """Given `heads`, each note head is called `n` and a number, and its tone is put at that place in the list.

    One player's part has its rests of many bars joined.
    """
    root = Element("score-partwise", version="4.0")
    if score.title:
        add(add(root, "work"), "work-title", score.title)
    identification = add(root, "identification")
    if score.composer:
        add(identification, "creator", score.composer, type="composer")
    encoding = add(identification, "encoding")
    add(encoding, "software", "Musikla")
    for element in ("accidental", "beam"):
        add(encoding, "supports", element=element, type="yes")
    listing = add(root, "part-list")
    swing_words = score.printed_words()
    for number, part in enumerate(score.parts):
        _declare(listing, part, number, len(score.parts) == 1, engraved, is_part)
        writer = PartWriter(score, number, swing_words[number], heads, engraved, joins_rests=is_part)
        writer.write(add(root, "part", id=f"P{number + 1}"))
    _bracket(listing, score)
    indent(root, " ")
    return f"{_PROLOGUE}{tostring(root, 'unicode')}\n"


def _declare(listing: Element, part: Score.Part, number: int, alone: bool, engraved: bool, is_part: bool) -> None:
    entry = add(listing, "score-part", id=f"P{number + 1}")
    name, short = plain(part.name), short_name(part)
    if engraved:
        name = "\n".join(for_verovio(each, _NAME_WIDTH) for each in _players(part))
        short = "\n".join(for_verovio(each, _NAME_WIDTH) for each in short.split("\n"))
    # A tune for which nobody chose an instrument is not "for piano".
    unnamed = (alone and part.voice == "default" and part.instrument == 1) or (engraved and is_part)
    add(entry, "part-name", name, print_object="no" if unnamed else None)
    if not alone:
        add(entry, "part-abbreviation", short)
    sounds = sounds_of(part)
    for sound in sounds:
        called = f"Drum {sound}" if part.drums else INSTRUMENTS[sound - 1].replace("_", " ").title()
        add(add(entry, "score-instrument", id=instrument_id(number, sound)), "instrument-name", called)
    for sound in sounds:
        midi = add(entry, "midi-instrument", id=instrument_id(number, sound))
        add(midi, "midi-channel", DRUM_CHANNEL if part.drums else _CHANNELS[number % len(_CHANNELS)])
        add(midi, "midi-program", part.instrument if part.drums else sound)
        if part.drums:
            add(midi, "midi-unpitched", sound + 1)


def _players(part: Score.Part) -> list[str]:
    """Those who share a staff have their names one above the other."""
    names = plain(part.name).split(", ")
    voices = (tone.note.voice.name for item in items_of(part) for tone in item.tones)
    is_shared = len(names) > 1 and len(set(voices)) == len(names)
    return names if is_shared else [plain(part.name)]


def short_name(part: Score.Part) -> str:
    return "\n".join(" ".join(map(_abbreviated, name.partition(" in ")[0].split()[:3])) for name in _players(part))


def _abbreviated(word: str) -> str:
    return _ABBREVIATIONS.get(word.lower()) or (word if len(word) <= 5 else f"{word[:3]}.")


def _bracket(listing: Element, score: Score) -> None:
    """Neighbours on single staves share a bracket. A grand staff has its brace, and drums stand apart."""
    joins = [False, *(len(part.staves) == 1 and not part.drums for part in score.parts), False]
    has_lyrics = any(map(sings, score.parts))
    entries = list(listing)
    listing.clear()
    for entry, before, own, after in zip(entries, joins, joins[1:], joins[2:], strict=False):
        if own and after and not before:
            group = add(listing, "part-group", type="start", number=1)
            add(group, "group-symbol", "bracket")
            add(group, "group-barline", "no" if has_lyrics else "yes")  # or they would run through the words
        listing.append(entry)
        if own and before and not after:
            add(listing, "part-group", type="stop", number=1)
