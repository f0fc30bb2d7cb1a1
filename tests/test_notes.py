"""Notes, chords, modifiers and keys."""

from fractions import Fraction

import pytest
from support import heard, notes, table

from musikla_core.music.harmony import CHORDS


@table("""
    C D E F G A B c                 ==> 60 62 64 65 67 69 71 72
    C,,,,, g''''                    ==> 0 127
    C' B,                           ==> 72 59
    _C ^B __C ^^f'                  ==> 59 72 58 91
    C3 D/3 E5/2 F3/ G//             ==> 60+3 62+1/3 64+5/2 65+3/2 67+1/4
    C2. D/2. E... r. F              ==> 60+3 62+3/4 64+15/8 65@57/8
    C/D/E/                          ==> 60+1/2 62+1/2 64+1/2
    $n = 4; C/$n D/(1 + 2) E/len(C8)  ==> 60+1/4 62+1/3 64+1/2
    $n = D; C/ $n                   ==> 60+1/2 62
    C/2/3                           ==> 60+1/6
    ^C_DE,2r/2[CE]R!F               ==> 61 61 52+2 60@9/2 64@9/2 65@13/2
    fade bag cab                    ==> 77 81 74 76 83 81 79 72 81 83
    C -12 D - 12 E-12 F+1           ==> 48 50 52 66
    C~C~C/2 D                       ==> 60+5/2 62
    ^C ~ _D                         ==> 61+2
    [CE]~[EC]/2 G                   ==> 60+3/2 64@0+3/2 67
    r~r C                           ==> 60@2
    KD F~^F                         ==> 66+2
    C D E F~F G A*2                 ==> 60 62 64 65+2 67 69 69
    [C E G]2 [C2E]/2 D              ==> 60+2 64@0+2 67@0+2 60 64@2+1/2 62@3
    [CE]. [C2] [C,m]/               ==> 60+3/2 64@0+3/2 60+2 48+1/2 51@7/2+1/2 55@7/2+1/2
    CM2                             ==> 60+2 64@0+2 67@0+2
    Am7/2                           ==> 69+1/2 72@0+1/2 76@0+1/2 79@0+1/2
    Bdim                            ==> 71 74@0 77@0
    C5 C6                           ==> 60+5 60+6
    t120 v90 i5 o3 l/2 s2/4 C       ==> 48v90i5
    T90.5 L/4 C                     ==> 60+120/181
    L3/8 C L/4. C L2 C/8            ==> 60+3/2 60+3/2 60
    S9/8 C. S12/8 C. S6/4 C3 S3/8 C ==> 60 60 60 60+2
    S2/8 S6 C.                      ==> 60
    K_B B e !B ^B B,                ==> 70 75 71 72 58
    K^Fm F c G D                    ==> 66 73 68 62
    K^C C E B K_C C F               ==> 61 65 72 59 64
    ^F F                            ==> 66 65
    KD [FAc] [Cm]                   ==> 66 69@0 73@0 60 63@1 67@1
    (KG F) F KG F KC F              ==> 66 65 66 65
    #!/usr/bin/env musikla\\nC # D\\nE ==> 60 64
""")
def test_written_notes(code, expected):
    assert heard(code) == expected


SYMBOLS = {
    "M": "4 7", "m": "3 7", "aug": "4 8", "+": "4 8", "dim": "3 6", "5": "7", "m3": "3", "M3": "4",
    "7": "4 7 10", "dom7": "4 7 10", "m7": "3 7 10", "M7": "4 7 11", "m7b5": "3 6 10", "dim7": "3 6 9",
    "mM7": "3 7 11", "sus2": "2 7", "sus4": "5 7", "6": "4 7 9", "m6": "3 7 9", "9": "4 7 10 14",
    "m9": "3 7 10 14", "M9": "4 7 11 14", "add9": "4 7 14",
}  # fmt: skip


@pytest.mark.parametrize("suffix", sorted({*SYMBOLS, *CHORDS}))
def test_chord_symbols(suffix):
    assert [note.pitch - 63 for note in notes(f"[_E{suffix}]")] == [0, *map(int, SYMBOLS[suffix].split())]


def test_a_note_keeps_its_spelling_and_its_place():
    sharp, flat, third, raised = notes("^C _D\n(_EM3::filter(fun($e, $i) => $i == 1)) _B + 2")
    assert [note.spelling for note in (sharp, flat, third, raised)] == [7, -5, 1, 0]
    assert (str(flat.place), flat.place.text, raised.place.line) == ("main.mkl:1:9", "_D", 2)


def test_time_is_exact_at_any_tempo():
    last = notes("T257 (C/263)*263 T1009/7 D")[-1]
    assert (last.time, last.duration) == (Fraction(60, 257), Fraction(420, 1009))


@table("""
    C c                         ==> 48 60
    S6/8 L/8 C S3/4 C           ==> 48+2/3 48+1/2
    :v = I5; T120 V50 :v C      ==> 48+4i5
    [CM] * (C D c)              ==> 48 52 60
    eval(to_mkl(C S6/8 D))      ==> 48 50+4/3
""")
def test_compat(code, expected):
    assert heard(code, compat=True) == expected
