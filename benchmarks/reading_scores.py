"""Reading MusicXML, beside music21."""

import sys

from files import letters, write
from timing import MUSIKLA, row, side_by_side

_MARKS = (
    '<slur type="start"/>',
    "",
    "",
    '<slur type="stop"/>',
    "<articulations><staccato/></articulations>",
    "",
    "",
    "",
)
_OPENING = "<attributes><divisions>2</divisions><time><beats>4</beats><beat-type>4</beat-type></time></attributes>"
_MUSIC21 = "import sys, music21; music21.converter.parse(sys.argv[1], forceSource=True)"


def quartet(count: int) -> str:
    """So many notes in four parts, with slurs, staccatos and dynamics."""
    notes = [
        f"<note><pitch><step>{letter.upper()}</step><octave>4</octave></pitch><duration>1</duration>"
        f"<voice>1</voice><type>eighth</type><notations>{_MARKS[at % 8]}</notations></note>\n"
        for at, letter in enumerate(letters(count // 4))
    ]
    dynamics = [
        f"<direction><direction-type><dynamics><{name}/></dynamics></direction-type></direction>" for name in "pf"
    ]
    contents = [dynamics[at // 8 % 2] + "".join(notes[at : at + 8]) for at in range(0, len(notes), 8)]
    contents[0] = _OPENING + contents[0]
    bars = "".join(f'<measure number="{number}">{each}</measure>' for number, each in enumerate(contents, 1))
    listing = "".join(f'<score-part id="P{number}"><part-name>Violin</part-name></score-part>' for number in range(4))
    parts = "".join(f'<part id="P{number}">{bars}</part>' for number in range(4))
    return f"<score-partwise><part-list>{listing}</part-list>{parts}</score-partwise>"


def musicxml() -> None:
    from music21 import corpus

    works = {"Beethoven's quartet op. 132": corpus.getWork("beethoven/opus132")}
    works["50,000 notes in four parts"] = write("quartet.musicxml", quartet(50_000))
    for name, file in works.items():
        ours, theirs = side_by_side(
            [MUSIKLA, "run", file, "-o", "out.jsonl"], [sys.executable, "-c", _MUSIC21, file], rounds=3
        )
        beside = f"music21, {theirs:.2f} s"
        row(
            f"{name}, from MusicXML",
            f"{ours:.2f} s",
            beside,
            f"{ours / theirs:.2f}",
            "at most 0.50",
            ours <= theirs / 2,
        )
