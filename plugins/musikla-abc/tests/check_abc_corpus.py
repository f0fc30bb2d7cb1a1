"""Compares every tune in a folder of ABC books with what abc2midi plays: python check_abc_corpus.py FOLDER"""

import re
import subprocess
import sys
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import mido

from musikla_core import MusiklaError, Note, read, read_source

NEEDED = 0.98
# abc2midi starts each note a tick late, and each further note of a chord 10 ticks later still.
TICKS, STAGGER = 480, 10


def theirs(book, number, folder):
    """Each note's onset in ticks, and its pitch."""
    file = Path(folder, "tune.mid")
    file.unlink(missing_ok=True)
    subprocess.run(["abc2midi", book, str(number), "-NGUI", "-o", file], capture_output=True, timeout=60)
    notes = []
    for track in mido.MidiFile(file, clip=True).tracks if file.exists() else ():
        now, before, onset = 0, None, 0
        for message in track:
            now += message.time
            if message.type == "note_on" and message.velocity:
                onset, before = onset if before == now - STAGGER else now - 1, now
                notes.append((onset, message.note))
            elif message.type in ("note_on", "note_off"):
                before = None
    return notes


def ours(book, number):
    notes, position, time, whole_note = [], 0, 0, 1
    for event in read(book, tune=number).events():
        position, time = position + (event.time - time) / whole_note, event.time
        whole_note = event.voice.whole_note
        if isinstance(event, Note):
            notes.append((float(position * 4 * TICKS), event.pitch))
    return notes


def difference(book, number, folder):
    try:
        found = ours(book, number)
    except MusiklaError as error:
        return str(error)
    expected = theirs(book, number, folder)
    found, expected = (sorted((pitch, onset) for onset, pitch in notes) for notes in (found, expected))
    if len(found) == len(expected) and all(
        a[0] == b[0] and abs(a[1] - b[1]) <= 2 for a, b in zip(found, expected, strict=True)
    ):
        return None
    odd = {(pitch, round(onset / 20)) for pitch, onset in found} ^ {
        (pitch, round(onset / 20)) for pitch, onset in expected
    }
    beat = min((onset * 20 / TICKS for _, onset in odd), default=0)
    return f"{len(found)} notes against abc2midi's {len(expected)}, differing from quarter note {beat:.2f}"


def main(folder):
    warnings.simplefilter("ignore")
    tunes = [
        (book, number)
        for book in sorted(Path(folder).glob("*.abc"))
        for number in dict.fromkeys(map(int, re.findall(r"^X: *(\d+)", read_source(book).text, re.MULTILINE)))
    ]
    same = 0
    with TemporaryDirectory() as scratch:
        for book, number in tunes:
            if found := difference(book, number, scratch):
                print(f"{book.name} X:{number}: {found}")
            same += not found
    share = same / max(len(tunes), 1)
    print(f"{same} of {len(tunes)} tunes ({share:.1%}) have the pitches and onsets that abc2midi gives")
    return 0 if share >= NEEDED else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
