"""What each part is called in Musikla, and what it plays."""

import re
import unicodedata
from xml.etree.ElementTree import Element

from musikla_core import INSTRUMENTS

from ..standard import DRUM_CHANNEL
from .document import Document, number_in, text_of
from .model import Instrument

# Each word may be the start of a longer one. The first that fits wins, so "bass clarinet" comes before "bass".
_PROGRAMS = (
    ("english horn|cor anglais|corno inglese|englischhorn", 70), ("bassoon|contrabassoon|fagot|basson", 71),
    ("clarinet|klarinet|basset", 72), ("soprano sax|saxophone soprano", 65), ("tenor sax|saxophone tenor", 67),
    ("baritone sax|bari sax|saxophone baritone", 68), ("sax", 66), ("trombon|posaune", 58),
    ("trumpet|tromba|trombe|trompet|cornet|flugel", 57), ("tuba|euphonium", 59), ("horn|corn[oi]|cors?$|cors? ", 61),
    ("piccolo|ottavino", 73), ("recorder|blockflote|flauta doce", 75), ("flute|flaut|flote", 74),
    ("obo[ei]|hautbois", 69), ("violoncel|cell[oi]", 43), ("contrabass|contrebass|kontrabass|double ?bass", 44),
    ("violao", 25), ("violin|violon|geige", 41), ("viol[ae]|bratsche", 42), ("electric bass|bass guitar", 34),
    ("electric guitar", 28), ("guitar|gitarre|lute|ukulele|mandolin", 25), ("harpsichord|cembalo|clavecin|cravo", 7),
    ("harp|arpa", 47), ("electric piano", 5), ("piano|klavier", 1), ("organ|orgel|orgue|orgao", 20),
    ("timpan|pauke", 48), ("strings", 49), ("brass", 62),
    ("sopran|mezzo|alto?$|alto |altus|contralto|tenor|bariton|bass|baixo", 53),
    ("voice|vocal|voce|voix|voz|singstimme|cant[ou]|cho[ir]|coro", 53),
)  # fmt: skip
_DRUMS = (
    ("bass drum|kick|gran cassa", 36), ("side stick|rim", 37), ("snare|side drum", 38), ("clap|hand clap", 39),
    ("open hi", 46), ("pedal hi", 44), ("hi ?hat", 42), ("ride", 51), ("cymbal|crash|piatti", 49),
    ("tambourine", 54), ("cow ?bell", 56), ("tam ?tam|gong", 52), ("tom", 45), ("bongo", 60), ("conga", 63),
    ("timbale", 65), ("cabasa", 69), ("maraca|shaker", 70), ("guiro", 73), ("clave|castanet", 75),
    ("wood ?block", 76), ("triang", 81),
)  # fmt: skip
#: The usual places on a drum kit's staff, for plain note heads and for crosses.
_KIT = {"D4": 44, "E4": 35, "F4": 36, "G4": 41, "A4": 43, "B4": 45, "C5": 38, "D5": 47, "E5": 48, "F5": 50}
_CYMBALS = {"D4": 44, "C5": 37, "E5": 46, "F5": 51, "G5": 42, "A5": 49, "B5": 57}
_SNARE = 38


def voice_name(entry: Element | None, number: int, alone: bool, taken: set[str]) -> str:
    name = None if entry is None else entry.find("part-name")
    if entry is not None and not alone and text_of(name).lower() in ("", "musicxml part"):  # Finale's word for none
        name = entry.find("score-instrument/instrument-name")
    text = text_of(name).lower().replace("♭", "b").replace("♯", " sharp")
    word = "_".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFC", text)))
    if alone and (not word or (name is not None and name.get("print-object") == "no")):
        word = "default"
    elif not word[:1].isalpha():
        word = f"voice_{word or number}"
    found, count = word, 1
    while found in taken:
        count += 1
        found = f"{word}_{count}"
    taken.add(found)
    return found


def instruments_of(document: Document, entry: Element | None) -> dict[str, Instrument]:
    """By id. There is always one."""
    if entry is None:
        return {"": Instrument()}
    part_name = text_of(entry.find("part-name"))
    found = {}
    for each in entry.findall("score-instrument"):
        names = text_of(each.find("instrument-name")), text_of(each.find("instrument-sound")), part_name
        found[each.get("id", "")] = _named(*names)
    for midi in entry.findall("midi-instrument"):
        name = midi.get("id", "")
        found[name] = changed(document, found.get(name) or _named(part_name), midi)
    return found or {"": _named(part_name)}


def changed(document: Document, instrument: Instrument, midi: Element) -> Instrument:
    """With what a <midi-instrument> says."""

    def setting(tag: str) -> int | None:
        if (element := midi.find(tag)) is None:
            return None
        if isinstance(value := number_in(text_of(element)), int) and 1 <= value <= 128:
            return value
        if value != 0:  # some programs write 0 for none
            document.warn(element, f"a <{tag}> that is not from 1 to 128 is left out")
        return None

    channel, key = setting("midi-channel"), setting("midi-unpitched")
    drums = channel == DRUM_CHANNEL if channel else instrument.drums
    program = setting("midi-program") or (1 if drums else instrument.program)
    return Instrument(program, drums, key - 1 if key else instrument.drum)


def drum_at(place: str, notehead: str) -> int:
    """The drum of a kit that stands at a place on the staff, such as "C5"."""
    if place == "G5" and notehead == "circle-x":
        return 46
    first, second = (_CYMBALS, _KIT) if "x" in notehead or notehead == "cross" else (_KIT, _CYMBALS)
    return first.get(place) or second.get(place, _SNARE)


def _named(*names: str) -> Instrument:
    words = [" ".join(re.findall("[a-z0-9]+", _unaccented(name[:200].lower()))) for name in names]
    drum = next(filter(None, (_first(_DRUMS, each) for each in words)), None)
    return Instrument(next(filter(None, map(_program, words)), 1), drum=drum)


def _program(words: str) -> int | None:
    exact = re.sub(r"( \d+| i+)$", "", words)
    for name in (words.replace(" ", "_"), exact.replace(" ", "_")):
        if name in INSTRUMENTS:
            return INSTRUMENTS.index(name) + 1
    return _first(_PROGRAMS, words)


def _first(table: tuple[tuple[str, int], ...], words: str) -> int | None:
    return next((number for pattern, number in table if re.search(rf"\b(?:{pattern})", words)), None)


def _unaccented(text: str) -> str:
    return unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
