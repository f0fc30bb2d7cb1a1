"""Compares the notes of every score in a folder with music21's: python check_musicxml_corpus.py FOLDER

Each note's sounding pitch, written start and written length are compared, with ties joined and repeats played.
A grace note has only a pitch, and a drum only a start. A difference fails the check unless it has a reason here.
"""

import sys
import warnings
from bisect import bisect_right
from collections import Counter
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

from music21 import converter, harmony, note, stream

from musikla_core import MusiklaError, Note, Written, read

#: By the number that a file of the MusicXML test suite begins with.
REASONS = {
    "02e": "music21 puts a note that names no staff on both staves, and we put it on its voice's",
    "45g": "music21 refuses a repeat that is never closed, and we play it once",
}


def _written(event):
    written = event.written or Written()
    start = event.time + written.offset
    return start, start + (event.duration if written.duration is None else written.duration)


def _quarters(events):
    """A function from seconds to quarter notes, by the tempos and fermatas of the events."""
    whole_notes = {}
    timed = [each for each in events if each.duration and not each.marks.get("grace")]
    timed = [each for each in timed if each.marks.get("fermata") or (each.written or Written()).printed]
    for event in sorted(timed, key=lambda event: event.voice.hold):
        whole_notes[_written(event)[0]] = event.voice.whole_note
    for event in timed:
        if event.voice.hold != 1:
            whole_notes.setdefault(_written(event)[1], event.voice.whole_note / event.voice.hold)
    times, positions = sorted(whole_notes), [0]
    for before, time in pairwise(times):
        positions.append(positions[-1] + 4 * (time - before) / whole_notes[before])

    def position(time):
        at = bisect_right(times, time) - 1
        return positions[at] + 4 * (time - times[at]) / whole_notes[times[at]]

    return position


def _entry(start, length, pitch, is_grace):
    if is_grace:
        return -1, pitch or 0, 0
    return round(float(start), 3), pitch or 0, round(float(length), 3) if pitch else 0


def ours(path):
    events = list(read(path).events())
    position = _quarters(events)
    found = Counter()
    for event in events:
        if isinstance(event, Note) and (event.written or Written()).printed:
            start, end = map(position, _written(event))
            pitch = None if event.voice.drums else round(float(event.pitch + event.cents / 100), 2)
            found[_entry(start, end - start, pitch, event.marks.get("grace"))] += 1
    return found


def theirs(path):
    score = converter.parse(path, format="musicxml", forceSource=True)
    score.toSoundingPitch(inPlace=True)
    found = Counter()
    for part in score.parts:
        if part.recurse().getElementsByClass("RepeatMark"):
            part = part.expandRepeats()
        for start, end, pitch, is_grace in _joined(part):
            found[_entry(start, end - start, pitch, is_grace)] += 1
    return found


def _joined(part: stream.Part):
    """music21's own stripTies leaves chords alone that are only partly tied."""
    notes, tied = [], {}
    flat = part.flatten()
    for each in flat.notes:
        if isinstance(each, harmony.Harmony):
            continue
        start = Fraction(flat.elementOffset(each))
        for head in getattr(each, "notes", [each]):
            if head.style.hideObjectOnPrint or each.style.hideObjectOnPrint:
                continue
            pitch = None if isinstance(head, note.Unpitched) else round(head.pitch.ps, 2)
            kind = head.tie.type if head.tie and not each.duration.isGrace else None
            if kind in ("stop", "continue") and tied.get((pitch, start)):
                own = tied[pitch, start].pop()
            else:
                notes.append(own := [start, None, pitch, each.duration.isGrace])
            own[1] = start + Fraction(each.quarterLength)
            if kind in ("start", "continue"):
                tied.setdefault((pitch, own[1]), []).append(own)
    return notes


def difference(found, path):
    try:
        expected = theirs(path)
    except Exception as error:
        return f"music21 fails with {type(error).__name__}"
    if found == expected:
        return None
    only_ours, only_theirs = sorted((found - expected).elements()), sorted((expected - found).elements())
    return (
        f"{len(only_ours)} of our {found.total()} notes differ; only ours {only_ours[:2]}, only its {only_theirs[:2]}"
    )


def main(folder):
    warnings.simplefilter("ignore")
    files = sorted(path for path in Path(folder).iterdir() if path.suffix in (".xml", ".musicxml", ".mxl"))
    counts = Counter()
    for path in files:
        try:
            found = difference(ours(path), path)
            reason = REASONS.get(path.name.partition("-")[0])
        except MusiklaError as error:
            found, reason = f"refused: {error}", None
        counts["same" if not found else "explained" if reason else "unexplained"] += 1
        if found:
            print(f"{path.name}: {found}\n    {reason or 'NOT EXPLAINED'}", flush=True)
    print(
        f"Of {len(files)} scores, {counts['same']} have music21's notes, {counts['explained']} differ for a stated "
        f"reason, and {counts['unexplained']} differ for none"
    )
    return 0 if files and not counts["unexplained"] else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
