"""How marks sound: accents, fermatas, ornaments, chords by name, repeats and lyrics."""

import pytest
from support import compact, failure, music, musikla, notes, table, write

from musikla_core import ChordSymbol, Note, Rest, Voice, play_marks, sung
from musikla_core.music.harmony import CHORDS
from musikla_core.testing import run


@table(r"""
    slur(C D) tenuto(E)                      ==> 60 62 64
    C fermata(D) E                           ==> 60 62+2 64
    fermata(C r D; 3/2) E                    ==> 60+3/2 62@3+3/2 64
    fermata(fermata(C) D)                    ==> 60+4 62+2
    fermata(C) / 2 + 1                       ==> 61
    :fast = T120; revoice(fermata(C) D; $fast) ==> 60 62+1/2
    S3/4 C fermata(D) E bar() F3 bar()       ==> 60 62+2 64 65+3
    grace(D; C)                              ==> 62+1/8 60+7/8
    grace(D E F; C/2)                        ==> 62+1/12 64+1/12 65+1/12 60+1/4
    grace([DF]; r [CE])                      ==> 62@1+1/8 65@1+1/8 60+7/8 64@9/8+7/8
    trill(C/2)                               ==> 60+1/8 62+1/8 60+1/8 62+1/8
    trill(E5/16)                             ==> 64+1/8 65+3/16
    KF trill(A/4) trill(^C/4) trill(^E/4)    ==> 69+1/8 70+1/8 61+1/8 62+1/8 65+1/8 66+1/8
    trill(fermata(C/4))                      ==> 60+1/8 62+1/8 60+1/8 62+1/8
    trill(drum("snare", 1/4))                ==> 38+1/8d 38+1/8d
    mordent(C) mordent(C; upper = true)      ==> 60+1/8 59+1/8 60+3/4 60+1/8 62+1/8 60+3/4
    mordent(C/4)                             ==> 60+1/12 59+1/12 60+1/12
    turn(C)                                  ==> 62+1/8 60+1/8 59+1/8 60+5/8
    turn(C; inverted = true)                 ==> 59+1/8 60+1/8 62+1/8 60+5/8
    trill(grace(D; C3/8))                    ==> 62+1/8 60+1/8 62+1/8
    strum([GCE] D; 100)                      ==> 60 64@1/10+9/10 67@1/5+4/5 62
    strum([CE]/8; 1000)                      ==> 60+1/8 64@1/16+1/16
    volta(C) D                               ==> 60 60 62
    volta(C; D; none) volta(E; times = 3)    ==> 60 62 60 64 64 64
    staff(c d | E2) + 1                      ==> 73 65@0+2 75@1
    words("a") clef("bass") composer("b") C  ==> 60
    symbols(chords("C .")) D                 ==> 62@2
    chords("C . NC D")                       ==> 60+2 64@0+2 67@0+2 62@3 66@3 69@3
""")
def test_what_is_heard(code, expected):
    assert compact(notes(f"L/4; {code}")) == expected


@table(r"""
    C        ==> 0 4 7
    Cm       ==> 0 3 7
    Cmin     ==> 0 3 7
    C-7      ==> 0 3 7 10
    CM7      ==> 0 4 7 11
    Cmaj     ==> 0 4 7
    Cmaj9    ==> 0 4 7 11 14
    CΔ       ==> 0 4 7 11
    CmMaj7   ==> 0 3 7 11
    Cm(maj7) ==> 0 3 7 11
    Cmadd9   ==> 0 3 7 14
    Cdim     ==> 0 3 6
    C°7      ==> 0 3 6 9
    Cø       ==> 0 3 6 10
    Cø7      ==> 0 3 6 10
    C+       ==> 0 4 8
    Caug7    ==> 0 4 8 10
    C7+5     ==> 0 4 8 10
    C5       ==> 0 7
    Csus     ==> 0 5 7
    Csus2    ==> 0 2 7
    C9sus4   ==> 0 5 7 10 14
    C6/9     ==> 0 4 7 9 14
    Cm6      ==> 0 3 7 9
    C11      ==> 0 4 7 10 14 17
    C13      ==> 0 4 7 10 14 21
    Cm13     ==> 0 3 7 10 14 17 21
    C13b9    ==> 0 4 7 10 13 21
    C7(b9,#11) ==> 0 4 7 10 13 18
    C7♭9♯9   ==> 0 4 7 10 13 15
    C7no3    ==> 0 7 10
    Cb       ==> 11 15 18
    Bbb9     ==> 10 14 17 23
    C/C      ==> -12 0 4 7
    F#m7/E   ==> 4 6 9 13 16
""")
def test_chords_by_name(code, expected):
    assert " ".join(str(note.pitch - 60) for note in notes(f'chords("{code}")')) == expected


@table(r"""
    symbols(chords("Bb7/D NC F#m")) + 2        ==> C7/E NC G#m
    symbols(chords("Bb7/D") - 1)               ==> A7/C#
    (symbols(chords("F# Db")) + 1) * 2         ==> G D G D
    symbols(strum(inversion(chords("C6"); 3))) ==> C6
    symbols([CEG] [Am] [E,CG] [G,B,F])         ==> C Am C/E G7
    symbols(invert(chords("C")))               ==> Fm
    reverse(symbols(chords("C . G")))          ==> G C
    score\chord("Eb7(hendrix)/G") + 2          ==> F7(hendrix)/A
""")
def test_chord_symbols(code, expected):
    assert " ".join(each.text for each in music(code).events() if isinstance(each, ChordSymbol)) == expected


@table(r"""
    lyrics(C r D~D [EG] F; "a-b _ c")                     ==> a- b . . c
    lyrics(C D E F; "a - b* c")                           ==> a- b . c
    lyrics(grace(D; C) turn(E); "a b")                    ==> . a . b . .
    lyrics(C D | :cello C, D, E,; "a b")                  ==> a . b . .
    lyrics(:flute r C | :cello C, D,; "a")                ==> . a .
    lyrics(:flute C :oboe D; "a b")                       ==> a b
    lyrics(staff(c2 d | E F G); "a b")                    ==> a . . b .
    volta(C D; E; F)::lyrics("a b c")::lyrics("d e * f")  ==> a b c d e f
    volta(C D)::lyrics("a b")::lyrics("*")                ==> a b . b
    volta(lyrics(C; "a")::lyrics("b"))                    ==> a b
    lyrics(volta(C) D volta(E; F; G); "a b c d e")        ==> a a b c d c e
    lyrics(volta(C D) | volta(E, F,); "a b")              ==> a a b b a a b b
    lyrics(C D; "a b") * 2 + 2                            ==> a b a b
""")
def test_what_is_sung(code, expected):
    assert " ".join(sung(note) or "." for note in notes(code)) == expected


@table(r"""
    V80 accent(C)                            ==> 100 0
    V117 accent(C)                           ==> 127 1.32
    sound(C; gain = -6)::accent()            ==> 127 -3.46
    dynamics(accent(C); "p")                 ==> 69 0
    crescendo(accent(C) D; 40, 60)           ==> 60 0
    :soft = V50; revoice(accent(C); $soft)   ==> 70 0
    dynamics(score\mark(accent(C); accent = false, marcato = true); "p") ==> 69 0
    V0 accent(C)                             ==> 0 0
""")
def test_an_accent_stands_out_at_any_level(code, expected):
    note = notes(code)[0]
    assert f"{note.velocity} {note.sound.get('gain', 0)}" == expected


@table(r"""
    C fermata(D) | :cello C,2                          ==> the part :cello, at line 1, is not held with this fermata
    C,8 | { C * 3; fermata(D) }                        ==> another part, at line 1, is not held
    fermata(C) D | symbols(chords("C G"))              ==> a chord symbol, at line 1, is not held
    lyrics(C r grace(D; E); "one two three-four")      ==> 2 syllables are left over, with no note: three-four
    :flute trill(C4) tempo_ramp(C D; 60, 30) G | :cello clef("bass") C,4 C,2 G, ==> the tempo changes here in only one
    fermata(c4) | :oboe r3 score\hold(r; 2) | :cello C | :viola r4 fermata(r/2) ==> the part :cello
    symbols([C^CD])                                    ==> this chord has no usual name
""")
def test_warnings(code, expected):
    (warning,) = run(code).warnings
    assert expected in warning.message and warning.place


@pytest.mark.parametrize(
    "code",
    [
        "fermata(c2) | :cello fermata(C D)",
        "fermata(c) d | :cello r2 C",
        r"fermata(c2) | score\hold(C E; 2)",
        'C fermata(D) | symbols(chords("C G"))',
        'fermata(C) D | symbols(fermata(chords("C")) chords("G"))',
        'lyrics(C; "a _ *")',
    ],
)
def test_no_warning(code):
    assert not run(code).warnings


def test_check_finds_a_part_that_is_not_held():
    done = musikla("check", write("a.mkl", "C fermata(D) | :cello C,2"))
    assert "a.mkl:1:11: warning: the part :cello" in done.stderr + done.stdout


@table(r"""
    chords("C H7")             ==> 1:1: error: there is no chord called 'H7'
    chords("C7/X")             ==> there is no chord called 'C7/X'
    chords(". C")              ==> a dot holds the chord before it
    clef("altoo")              ==> there is no clef called 'altoo'
    fermata(C; 0)              ==> must be from 1 to 100
    C grace(D; r)              ==> 1:3: error: these grace notes have no note to lead to
    grace(r; C)                ==> there are no grace notes here
    grace(D * true; C)         ==> 1:1: error:
    strum([CE]; -1)            ==> must be from 0 to 10000
    volta(C; D; times = 3)     ==> takes no `times`
    volta(C; times = 0)        ==> must be from 1 to 1000
    trill(C9999 / (1/9999))    ==> this trill would have more than
    score\repeat("again")      ==> a repeat is marked with
""")
def test_mistakes(code, expected):
    assert expected in failure(code)


@pytest.mark.parametrize(
    "call",
    [
        *(
            f"{name}($m)"
            for name in ["slur", "tenuto", "accent", "fermata", "trill", "mordent", "turn", "strum", "staff", "volta"]
        ),
        "grace(D; $m)",
        'lyrics($m; "a b")',
        "symbols($m) | $m",
        "staff($m | $m)",
    ],
)
def test_endless_music_is_played_as_it_comes(call):
    assert run(f"L/4; $m = [CEG] * true; {call}", duration=3).notes


def test_a_program_passes_over_signs(capsys):
    run("""
        $m = composer("a") volta(words("b") C) | symbols(chords("C"));
        print(list($m)::len(); $m == (C C); $m::map($n => $n + $n::pitch - 60)::filter($n => $n::pitch > 0) == $m)
    """)
    assert capsys.readouterr().out.split() == ["2", "True", "True"]


def test_a_deep_series_can_go_on_a_staff():
    assert len(notes("$m = C | E; for $i in 0..3000 { $m &= (D | F) }; staff($m)")) == 6002


def written(pitch, time, duration, name="default", velocity=127, **marks):
    common = {"time": time, "duration": duration, "voice": Voice(name=name), "marks": marks}
    return Note(pitch, velocity, **common) if pitch else Rest(**common)


@pytest.mark.parametrize(
    ("marks", "call"),
    [
        *(({name: True}, f"{name}(C)") for name in ("accent", "staccato", "trill", "mordent", "turn", "fermata")),
        ({"fermata": 3}, "fermata(C; 3)"),
        ({"marcato": True}, "accent(C)"),
    ],
)
def test_a_readers_marks_sound_as_the_functions_do(marks, call):
    played = play_marks([written(60, 0, 1, velocity=80, **marks), written(62, 1, 1, velocity=80)])
    wanted = notes(f"L/4 V80 {call} D")
    assert [(n.time, n.duration, n.pitch, n.velocity, n.written) for n in played.notes()] == [
        (n.time, n.duration, n.pitch, n.velocity, n.written) for n in wanted
    ]


def test_a_readers_fermata_holds_every_part():
    upper = [written(72, 0, 1), written(74, 1, 1, fermata=True), written(76, 2, 1)]
    played = play_marks([*upper, written(48, 0, 2, "bass", fermata=True), written(50, 2, 1, "bass")])
    assert compact(played.notes()) == "72 48@0+3 74@1+2 76 50@3"
    assert played.duration == 4


def test_a_readers_graces_and_strums():
    graces = [
        written(62, 0, 0, grace=True),
        written(65, 0, 0, grace=True, grace_chord=True),
        written(71, 2, 0, grace=True),
    ]
    chord = [written(64, 1, 1, strum=100), written(60, 1, 1, strum=100)]
    played = play_marks([*graces, written(60, 0, 1), *chord])
    assert compact(played.notes()) == "62+1/8 65@0+1/8 60+7/8 60+7/8 64@11/10+31/40 71+1/8"
    assert compact(play_marks(chord, only={"trill"}).notes()) == "64@1 60@1"


@pytest.mark.parametrize("suffix", CHORDS)
def test_a_name_means_the_same_as_in_brackets(suffix):
    assert compact(notes(f'chords("D{suffix}")')) == compact(notes(f'chord(D; "{suffix}")'))
