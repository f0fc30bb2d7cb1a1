"""MIDI to score: how many note heads and rests are printed, beside the number in the published score.

The pieces are the keyboard parts in music21's corpus. Each goes to MIDI through music21, which keeps the written
lengths, and through MuseScore 3, which shortens notes and plays ornaments. Run this file for a row for each piece.
"""

import os
import shutil
import subprocess
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from timing import MUSIKLA, once, row

TUNED_ON = [
    "bach/bwv846.mxl",
    "cpebach/h186.mxl",
    "joplin/maple_leaf_rag.mxl",
    "mozart/k545/movement1_exposition.mxl",
    "schoenberg/opus19/movement2.mxl",
    "schubert/Lindenbaum.xml",
    "schumann_clara/polonaise_op1n1.mxl",
    "schumann_clara/polonaise_op1n3.mxl",
    "schumann_robert/dichterliebe_no2.xml",
    "verdi/laDonnaEMobile.mxl",
    "weber/concertino_clarinet.mxl",
]
HELD_OUT = [
    "beach/prayer_of_a_tired_child.musicxml",
    "chopin/mazurka06-2.krn",
    "handel/rinaldo/Lascia_chio_pianga.mxl",
    "liliuokalani/aloha_oe.mxl",
    "schoenberg/opus19/movement6.mxl",
    "schumann_clara/opus17/movement3.xml",
    "schumann_clara/polonaise_op1n2.mxl",
    "schumann_clara/polonaise_op1n4.mxl",
]
WRITERS = ("music21", "MuseScore")

_JUMPS = ("dacapo", "dalsegno", "tocoda", "fine", "segno", "coda")
#: In quarter notes. MuseScore's ticks cannot hold every tuplet.
_ON_TIME = Fraction(1, 100)


class Count(NamedTuple):
    """What is on a page."""

    heads: int
    rests: int
    hidden_rests: int

    @property
    def printed(self) -> int:
        return self.heads + self.rests


class Result(NamedTuple):
    """One piece, from one program's MIDI file."""

    published: Count
    ours: Count
    #: The notes of the MIDI file, and those of them that are printed at another time, or not at all.
    notes: int
    moved: int
    lost: int


def count(path: Path) -> Count:
    kinds = Counter(
        (note.find("rest") is not None, note.get("print-object") == "no")
        for note in ElementTree.parse(path).iter("note")
    )
    return Count(kinds[False, False], kinds[True, False], kinds[True, True])


def _keyboard_part(piece: str) -> Element:
    """The score without its other players, and played once through."""
    import music21

    path = Path(music21.__file__).parent / "corpus" / piece
    if path.suffix == ".krn":
        staves = [music21.stream.PartStaff(part.elements) for part in music21.converter.parse(path).parts]
        path = music21.stream.Score([music21.layout.StaffGroup(staves, symbol="brace"), *staves]).write("musicxml")
    if path.suffix == ".mxl":
        with zipfile.ZipFile(path) as archive:
            score = ElementTree.fromstring(max(map(archive.read, archive.namelist()), key=len))
    else:
        score = ElementTree.parse(path).getroot()
    (keyboard,) = [part for part in score.findall("part") if part.findtext(".//staves") == "2"]
    for parent in list(score.iter()):
        for child in list(parent):
            is_other = child.tag in ("part", "score-part") and child.get("id") != keyboard.get("id")
            is_jump = child.tag == "direction" and any(
                name in sound.attrib for sound in child.iter("sound") for name in _JUMPS
            )
            if is_other or is_jump or child.tag in ("part-group", "repeat", "ending", "harmony"):
                parent.remove(child)
    return score


def _musescore(source: Path, target: Path) -> None:
    environment = {**os.environ, "QT_QPA_PLATFORM": "offscreen"}
    subprocess.run(["musescore3", "-f", source, "-o", target], env=environment, capture_output=True, check=True)


def prepare(piece: str, writer: str) -> tuple[Path, Path]:
    """The published score and its MIDI file, in the current folder."""
    import music21

    name = piece.rpartition(".")[0].replace("/", "-")
    published, midi = Path(f"{name}.xml"), Path(f"{name}-{writer}.mid")
    with warnings.catch_warnings(action="ignore"):
        if not published.exists():
            ElementTree.ElementTree(_keyboard_part(piece)).write(published, "utf-8", xml_declaration=True)
        if writer == "music21":
            music21.converter.parse(published, forceSource=True).write("midi", midi)
        else:
            _musescore(published, midi)
    return published, midi


def _struck(midi: Path) -> Iterator[tuple[int, Fraction]]:
    """Each note's pitch, and its start in quarter notes."""
    import mido

    file = mido.MidiFile(midi)
    for track in file.tracks:
        tick = 0
        for message in track:
            tick += message.time
            if message.type == "note_on" and message.velocity:
                yield message.note, Fraction(tick, file.ticks_per_beat)


def _printed(path: Path) -> Iterator[tuple[int, Fraction]]:
    """The same from MusicXML. A grace note is at the start of its note."""
    for part in ElementTree.parse(path).findall("part"):
        now = start = Fraction(0)
        divisions = 1
        for element in part.iterfind("measure/*"):
            divisions = int(element.findtext("divisions") or divisions)
            length = Fraction(element.findtext("duration") or 0) / divisions
            if element.find("chord") is None:
                start, now = now, now - length if element.tag == "backup" else now + length
            if (pitch := element.find("pitch")) is not None and element.find("tie[@type='stop']") is None:
                step, alter, octave = (pitch.findtext(name) or "0" for name in ("step", "alter", "octave"))
                yield 12 * int(octave) + 12 + "C D EF G A B".index(step) + int(alter), start


def compare(published: Path, midi: Path, ours: Path) -> Result:
    struck, printed = list(_struck(midi)), list(_printed(ours))
    lost = (Counter(pitch for pitch, _ in struck) - Counter(pitch for pitch, _ in printed)).total()
    starts: dict[int, list[Fraction]] = {}
    for pitch, start in printed:
        starts.setdefault(pitch, []).append(start)
    moved = sum(all(abs(start - other) > _ON_TIME for other in starts.get(pitch, ())) for pitch, start in struck)
    return Result(count(published), count(ours), len(struck), moved, lost)


def _measure(piece: str, writer: str) -> Result:
    published, midi = prepare(piece, writer)
    once([MUSIKLA, "run", midi, "-o", ours := midi.with_suffix(".musicxml")])
    return compare(published, midi, ours)


def report(work: str, results: list[Result], target: float | None = None) -> None:
    ours, published = sum(each.ours.printed for each in results), sum(each.published.printed for each in results)
    hidden, theirs = (sum(each[side].hidden_rests for each in results) for side in (1, 0))
    notes, moved, lost = (sum(each[field] for each in results) for field in (2, 3, 4))
    row(
        f"{work}: {notes:,} notes, {moved} moved, {lost} lost",
        f"{ours:,} ({hidden} hidden)",
        f"{published:,} ({theirs} hidden)",
        f"{ours / published:.3f}",
        f"under {target:.2f}" if target else "",
        ours / published < target if target else None,
    )


def midi_to_score(each_piece: bool = False) -> None:
    for writer in WRITERS if shutil.which("musescore3") else WRITERS[:1]:
        results = {piece: _measure(piece, writer) for piece in TUNED_ON + HELD_OUT}
        for piece in results if each_piece else ():
            report(f"{piece} from {writer}", [results[piece]])
        report(f"{len(results)} pieces from {writer}", list(results.values()), 1.1)
        report(f"The {len(HELD_OUT)} held out", [results[piece] for piece in HELD_OUT], 1.1)


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        os.chdir(folder)
        midi_to_score(each_piece=True)
