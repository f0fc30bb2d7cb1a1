"""The composer's library."""

from fractions import Fraction
from itertools import islice, pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import events, failure, heard, music, notes, table

from musikla_core import Bend, Control, Marker, Note, Title
from musikla_core.music.drums import spread


@table(r"""
    reverse(C D2 r) G                       ==> 62@1+2 60 67
    reverse(C3 | E) G                       ==> 60+3 64@2 67
    fun two() { C; D2 }; two()::reverse()   ==> 62+2 60
    invert(C E G; E)                        ==> 68 64 61
    invert(D F | :drums C)                  ==> 62 60@0d 59
    tuplet(C D E) F                         ==> 60+2/3 62+2/3 64+2/3 65
    tuplet(C * 5; 5, 4) ** 1                ==> 60+4/5 60+4/5 60+4/5 60+4/5 60+4/5
    shortest(C4; E F) G                     ==> 60+2 64@0 65 67
    shortest(C r3; while true { E3 }; D9) G ==> 60 64@0+3 62@0+4 64@3 67
    under(C, G,; e3) G                      ==> 48 76@0+3 55@1 48 67
    under(C2; for $i in 0..3 { e })         ==> 60+2 76@0 76 60 76@2
    L/8; at(3; C)                           ==> 60@3/2+1/2
    staccato(C2 D) E                        ==> 60 62@2+1/2 64@3
    swing(L/8 C D E2 r F)                   ==> 60+2/3 62+1/3 64 65@8/3+1/3
    swing(L/8 C D; 3/4) E                   ==> 60+3/4 62+1/4 64
    swing(L/8 C D E) F                      ==> 60+2/3 62+1/3 64+1/2 65
    tempo_ramp(C T120 D S6/8 E.; 60, 60)    ==> 60 62 64
    revoice(C | drum("kick"); $violin)      ==> 60i41 36@0d
    swing(C/3 D/3 E/3)                      ==> 60+1/3 62+1/3 64+1/3
    swing(T120 L/8 C D T60 E F)             ==> 60+1/3 62+1/6 64+2/3 65+1/3
    crescendo(C2 D [EG]; from = 100, to = 40) ==> 60+2v100 62v60 64v40 67@3v40
    crescendo(C; 40, 100)                   ==> 60v40
    tempo_ramp(C D; 120, 120) E             ==> 60+1/2 62+1/2 64
    steps(C/2 D/2; "x. | X")                ==> 60+1/2 62+1/2 60@2+1/2 62+1/2
    steps(C; "..") D                        ==> 62@2
    euclid(C; 2, 5, rotation = 1) D         ==> 60@1 60@4 62
    V90; drum("Open Hi-Hat", 1/2) C         ==> 46+1/2v90d 60v90
    (drum("kick") C) + 2                    ==> 36d 62
    degrees(A/2; "minor pentatonic", @[0, 1, none, 6]) ==> 67+1/2 69+1/2 81@3/2+1/2
    progression(C; "ii7 V7")                ==> 62 65@0 69@0 72@0 67 71@1 74@1 77@1
    progression(A,; "i VI")                 ==> 57 60@0 64@0 65 69@1 72@1
    progression(C; "bVII viio")             ==> 70 74@0 77@0 71 74@1 77@1
    inversion([CM]; 4)                      ==> 76 79@0 84@0
    inversion([CM]; -1) * (C D)             ==> 55 60
    setinstrument("French horn"); C         ==> 60i61
""")
def test_results(code, expected):
    assert heard(code) == expected


@pytest.mark.parametrize(
    "code",
    [
        "S3/4 C D E bar() F3 bar()",
        "(C D E F S3/4 C D E | G4 G3) bar()",
        "(T120 C D E F | C D) bar()",
        "(tempo_ramp(C D E F; 60, 120) | G4) bar()",
        "bar() C T120 D T90 E F bar()",
        "C4 S3/4 C3 bar() S6/8 C3 bar()",
        "S1/4 G S4/4 C4 bar()",
        "for $i in 0..4 { T120 C T60 D }; bar()",
        "fun half() { C D }; half(); T70; half(); bar()",
        "fun close() { C bar() }; C3 close()",
        "C; $verse = C4 bar(); $verse",
        "tuplet(C D E) F2 bar() | :cello C,4 bar()",
        ":violin C2 T90 D2; :cello C4 bar()",
    ],
)
def test_on_a_bar_line(code):
    assert notes(code)


@table(r"""
    S3/4 L/4 C D bar()              ==> 1:14 | 1/4 short of one
    L/4 C4 T90 D/2 bar()            ==> 1:16 | 1/8 past one
    drum("kik")                     ==> 1:1 | did you mean kick?
    degrees(C; "dorain", @[1])      ==> 1:1 | did you mean dorian?
    degrees(C D; "major", @[1])     ==> 1:1 | the tonic must be one note
    degrees(C; "major", @[99])      ==> 1:1 | outside 0 to 127
    setinstrument("violn")          ==> 1:1 | did you mean violin?
    progression(C; "I VX")          ==> 1:1 | 'VX' is not a Roman numeral
    steps(C; "xo")                  ==> 1:1 | x and dots
    euclid(C; 9, 8)                 ==> 1:1 | from 0 to 8
    r reverse(C * true)             ==> 1:3 | never ends
    r invert(c'; C,,)               ==> 1:3 | outside 0 to 127
    crescendo(C; 0, 200)            ==> 1:1 | from 0 to 127
    crescendo(C; "soft", 9)         ==> 1:14 | a whole number for $from
    swing(C; 2)                     ==> 1:1 | between 0 and 1
    staccato(C, 1/2)                ==> 1:13 | separate such arguments with ;
    under((); C)                    ==> 1:1 | takes no time
    pan(2)                          ==> 1:1 | from -1 to 1
    choose(@[])                     ==> 1:1 | empty list
    help("swign")                   ==> 1:1 | did you mean swing?
""")
def test_mistakes(code, expected):
    place, words = expected.split(" | ")
    assert failure(code).startswith(f"main.mkl:{place}:") and words in failure(code)


def test_controls_and_names():
    found = events('title("T") pan(-1) pan(0) pan(1) volume(9) reverb(8) C marker("M")')
    assert [(each.control, each.value) for each in found if isinstance(each, Control)] == [
        (10, 0),
        (10, 64),
        (10, 127),
        (7, 9),
        (91, 8),
    ]
    assert [(each.text, each.time) for each in found if isinstance(each, Title | Marker)] == [("T", 0), ("M", 1)]


def test_backwards_each_note_keeps_its_pedal_and_bend():
    found = events("reverse(C sustainon() D bend(1) sustainoff() E)")
    assert [(each.time, each.value) for each in found if isinstance(each, Control)] == [(0, 0), (1, 127), (2, 0)]
    assert [(each.time, each.semitones) for each in found if isinstance(each, Bend)] == [(0, 1), (1, 0)]


def test_a_ramp_keeps_the_parts_together_and_every_note_on_its_beat():
    found = notes("tempo_ramp(C * 8 | :cello C,2 * 4; 60, 120)")
    upper = [note for note in found if note.pitch == 60]
    assert all(one.duration > two.duration for one, two in pairwise(upper))
    assert 60 < upper[0].voice.tempo < 65 and 115 < upper[-1].voice.tempo < 120
    assert {note.duration / note.voice.whole_note for note in upper} == {Fraction(1, 4)}
    assert [note.time for note in found if note.pitch == 48] == [note.time for note in upper[::2]]


def test_spelling_follows_the_scale():
    assert [note.spelling for note in notes('degrees(_E; "minor", @[3, 6]) invert(^F; D)')] == [-6, -7, -2]


def test_the_usual_euclidean_rhythms():
    shown = ["".join(".x"[hit] for hit in spread(*size)) for size in [(3, 8), (5, 8), (2, 5), (7, 12), (0, 2), (2, 2)]]
    assert shown == ["x..x..x.", "x.xx.xx.", "x.x..", "x.xx.x.xx.x.", "..", "xx"]


def test_chance_repeats_with_the_seed():
    code = "for $i in 0..30 { C + random(0, 2) }; for $n in shuffle(@[c; d; e; f]) { $n }; humanize(V90 choose(@[G; A]) * 9)"
    first = heard("seed(1); " + code)
    assert first == heard("seed(1); " + code) != heard("seed(2); " + code)
    assert {note.pitch for note in notes("seed(1); " + code)[:34]} == {60, 61, 62, 72, 74, 76, 77}


WORDS = st.sampled_from(["C", "E/2", "G/3", "r/2", "[CEG]", "A3/2", "B/4", "(D2 | r/2 F)", "T90", "r"])
TUNES = st.lists(WORDS, max_size=8).map(lambda words: f"({' '.join(words)} D)")


def sound(code):
    return sorted((note.time, note.duration, note.pitch, note.velocity) for note in notes(code)), music(code).duration


@given(TUNES)
def test_doing_it_twice_undoes_it(tune):
    assert sound(f"reverse(reverse({tune}))") == sound(f"invert(invert({tune}; E); E)") == sound(tune)
    assert sound(f"tuplet(tuplet({tune}; 5, 4); 4, 5)") == sound(f"swing({tune}; 1/2)") == sound(tune)


@given(
    TUNES,
    st.sampled_from(
        ["staccato(%s)", "humanize(%s; 40, 9)", "crescendo(%s; 1, 99)", "invert(%s)", "reverse(%s)", "swing(%s)"]
    ),
)
def test_the_length_and_the_number_of_notes_stay(tune, change):
    (before, duration), (after, new_duration) = sound(tune), sound(change % tune)
    assert (len(before), duration) == (len(after), new_duration)


@given(TUNES, TUNES)
def test_parts_end_together(one, other):
    assert music(f"shortest({one}; {other})").duration == min(music(one).duration, music(other).duration)
    played, duration = sound(f"under({one}; {other})")
    assert duration == music(other).duration and all(time + length <= duration for time, length, *_ in played)


@given(st.integers(1, 40).flatmap(lambda steps: st.tuples(st.integers(1, steps), st.just(steps))))
def test_euclid_spreads_evenly(size):
    hits = [at for at, hit in enumerate(spread(*size) * 2) if hit]
    gaps = {two - one for one, two in pairwise(hits)}
    assert len(hits) == 2 * size[0] and hits[0] == 0 and max(gaps) - min(gaps) <= 1


LAZY = [
    "invert(%s)",
    "tuplet(%s)",
    "staccato(%s)",
    "swing(%s; 1/3)",
    "swing(%s)",
    "humanize(%s; 300)",
    "at(1; %s)",
    "under(C; %s)",
    "shortest(%s; C * true)",
    "Grid(1/2)::align(%s)",
]


@given(TUNES, st.sampled_from(LAZY), st.sampled_from(["%s * true", "while true { %s }"]))
def test_lazy_functions_take_endless_music(tune, change, endless):
    found = list(islice(music(change % (endless % tune)).events(), 80))
    assert len(found) == 80 and any(isinstance(event, Note) for event in found)
    assert [event.time for event in found] == sorted(event.time for event in found)


@pytest.mark.parametrize("cut", ["slice(%s; 0, 2000)", "under(%s; c2)", "shortest(%s; c2)"])
def test_cut_music_lets_go_of_its_pedal_and_bend(cut):
    found = events(cut % "sustainon() bend(1) C D E bend(0) sustainoff()" + " F")
    assert [(each.time, each.value) for each in found if isinstance(each, Control)] == [(0, 127), (2, 0)]
    assert [(each.time, each.semitones) for each in found if isinstance(each, Bend)] == [(0, 1), (2, 0)]


def test_backwards_a_marker_still_opens_its_section():
    found = events('reverse(marker("A") C marker("B") D2)')
    assert [(each.text, each.time) for each in found if isinstance(each, Marker)] == [("B", 0), ("A", 2)]
