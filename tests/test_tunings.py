"""Cents: detune, tuning and Scala files, and how a score prints them."""

import pytest
from support import failure, music, notes, table, write

from musikla_core import Score


def pitches(code):
    return " ".join(f"{note.pitch}" + (f"{float(note.cents):+g}" if note.cents else "") for note in notes(code))


@table(r"""
    detune(C; 20)::detune(10) D                   ==> 60+30 62
    detune(C D; @[250, none])                     ==> 60+250 62
    detune(C C C; ramp(-50, 50, 2))               ==> 60-50 60 60+50
    detune(C; first_note(detune(D; 5))::cents)    ==> 60+5
    tuning(C E G A, c; "just")                    ==> 60 64-13.69 67+1.96 57-15.64 72
    tuning(D ^F C; "just", tonic = D,)            ==> 62 66-13.69 60+17.6
    tuning(E ^F _D; "pythagorean")                ==> 64+7.82 66+11.73 61-9.78
    tuning(E G ^G _E; "Meantone")                 ==> 64-13.69 67-3.42 68-27.37 63+10.26
    tuning(detune(G; 10) drum("snare"); "just")   ==> 67+11.96 38
""")
def test_cents(code, expected):
    assert pitches(code) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("! a.scl\n!\nThree\n 3\n!\n 150.\n 5/4 a third\n 2\n", "52-13.69 60 61+50 64-13.69 72"),
        ("!\n\n3 notes\r\n150.0cents\r\n\r\n\t5 / 4 ! x\r\n2/1\r\nthe end", "52-13.69 60 61+50 64-13.69 72"),
        ("\n! x\nThree\n3\n150.0\n5/4\n1200.0", "52-13.69 60 61+50 64-13.69 72"),
        ("12\n1\n3/2", "53-1.96 60 67+1.96 74+3.91 81+5.87"),
        ("Down first\n2\n-50.0\n.5", "59+49.5 60 60-50 60+0.5 60-49.5"),
    ],
)
def test_scala_files(text, expected):
    write("a.scl", text)
    assert pitches('tuning(B, C ^C D _E; "a.scl")') == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", "a.scl has no scale"),
        ("x\nmany\n2/1", "a.scl:2:1: error: this must be the number of pitches"),
        ("x\n0\n", "a.scl:2:1: error: this must be the number of pitches"),
        ("x\n3\n3/2\n2/1", "a.scl:2:1: error: this scale should have 3 pitches, but it has 2"),
        ("x\n1\n3/2\n2/1", "a.scl:4:1: error: this scale should have 1 pitches, but it has more"),
        *((f"x\n!\n1\n {bad}", "a.scl:4:2: error") for bad in ("701,955", "-3/2", "3/0", "3/", "1.5/1", "3:2", "1e3")),
        *((f"x\n1\n{typo}", "a.scl:3:1: error") for typo in ("48O.", "7O1.955", "4x0", "701.9S5", "81/8O0")),
        ("x\n1\n9000.0", "main.mkl:1:1: error: this makes pitch 240"),
    ],
)
def test_bad_scala_files(text, expected):
    write("a.scl", text)
    assert expected in failure('tuning(D; "a.scl")')


@table(r"""
    tuning(C; "jsut")                   ==> did you mean just?
    tuning(C; "gone.scl")               ==> cannot read
    tuning(C; "just", tonic = C D)      ==> the tonic must be one note
    detune(C; "a")                      ==> cents must be a number
    detune(C; 12000)::detune(12000)     ==> cents must be a number
""")
def test_mistakes(code, expected):
    assert expected in failure(code)


@table(r"""
    detune(C C; 50) C detune(C; -50)        ==> C+0.5! C+0.5 C+0! C-0.5!
    detune(^F ^^F; 50) detune(_B __B; -50)  ==> F+1.5! G+0.5! B-1.5! A-0.5!
    detune(C C C C; @[30, 40, 70, -150])    ==> C+0 C+0.5! D-1! B-0.5!
    KG detune(F; -50) F                     ==> F+0.5! F+1!
""")
def test_a_score_has_signs_for_quarter_tones(code, expected):
    piece = music(code)
    (part,) = Score.from_events(piece.events(), piece.duration).parts
    tones = [tone for item in part.staves[0][0].lines[0] for tone in item.tones]
    assert " ".join(f"{t.letter}{t.exact_alteration:+g}{'!' * t.shows_accidental}" for t in tones) == expected
