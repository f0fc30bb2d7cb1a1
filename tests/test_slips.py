"""Warnings of what is valid but probably not meant. `run` and `check` give the same."""

import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from keys_support import Rig
from plugin_fixtures import examples
from support import events, failure, heard, musikla, table, write

from musikla_core import Settings
from musikla_core.review.rehearsal import review


def said(code):
    warnings = []
    Rig(warnings=warnings).interpreter.load_file(write("song.mkl", code))()
    checked = review(Path("song.mkl"), Rig().state.registry, Settings())
    assert not checked.errors and {*map(str, warnings)} <= {*map(str, checked.warnings)}
    return warnings


def marked(code, expected):
    """`expected` is the marked text of the one warning, and then words of its message or hint."""
    (warning,) = said(code)
    text, _, words = expected.partition(" ... ")
    assert warning.place.text == text and words in f"{warning.message} {warning.hint}"


@table(r"""
    F# G A B                    ==> # ... a sharp is written ^F
    C f'#                       ==> # ... ^f'
    KF#m                        ==> # ... K^F
    C Bb2 A                     ==> b ... a flat is written _B
    C Ebm                       ==> b ... _E
    KBb C                       ==> b ... K_B
    [Bb7]                       ==> [Bb7] ... [_B7]
    [CE] [Eb9]2                 ==> [Eb9]2 ... [_E9]
    [Abadd9]                    ==> [Abadd9] ... [_Aadd9]
    [Eb]                        ==> [Eb] ... [_EM]
    [Gm] [Bb]                   ==> [Bb] ... [_BM]
    [CEbG]                      ==> [CEbG] ... _E
    [GBbd]                      ==> [GBbd] ... _B
    [G13]                       ==> [G13] ... not a chord
    [_B11]/2                    ==> [_B11]/2 ... not a chord
    [C69]                       ==> [C69] ... not a chord
    [Cadd2]                     ==> [Cadd2] ... no chord's suffix
    [E7b9]                      ==> [E7b9] ... no chord's suffix
    [C/E]                       ==> [C/E] ... ([CM] | E,)
    [G7/B]                      ==> [G7/B] ... ([G7] | B,)
    [Eb/Bb]                     ==> [Eb/Bb] ... ([_EM] | _B,)
    [Am] [C]                    ==> [C] ... [CM]
    [C Eb G]                    ==> [C Eb G] ... _E
    [c eb g]                    ==> [c eb g] ... _e
    c d eb f                    ==> b ... _e
    C Am F G7                   ==> G7 ... [G7]
    Am Dm G7                    ==> G7 ... [G7]
    fun never() => [Bb7]        ==> [Bb7] ... [_B7]
    @[C, E, G]::[0]             ==> , ... does not separate two items
    shortest(C; E) chord(C, E, G) ==> , ... does not separate two arguments
    fun pair($a, $b = r) => $a $b; pair(C, D) ==> , ... separate such arguments with ;
""")
def test_a_guitarists_spelling(code, expected):
    marked(code, expected)


@table(r"""
    $a = C D; :violin $a                                  ==> :violin ... revoice($a, $violin)
    $a = C D; V40 $a                                      ==> V40 ... :new = V40; revoice($a, $new)
    $a = C D; T120; $a * 2                                ==> T120 ... before the music is stored
    $a = C D; O5 ($a + 2) $a                              ==> O5 ... reaches no note
    $a = C D; V40 $a; V80 E                               ==> V40 ... reaches no note
    $a = C D; :violin r2 staccato($a)                     ==> :violin ... revoice
    $a = C D; :violin pan(1) $a::reverse()                ==> :violin ... revoice
    $a = C D; :violin E F | :violin $a - 12               ==> :violin ... revoice
    $a = :flute C D; :piano $a                            ==> :piano ... revoice
    $a = C D; setinstrument(41); $a                       ==> setinstrument(41) ... revoice
    $a = C D; setvoice($cello); $a                        ==> setvoice($cello) ... revoice($a, $cello)
    $a = @[C; D]; :violin choose($a) $a::[0]              ==> :violin ... revoice(choose($a), $violin)
    $s = @{ v = C D }; :violin $s::v                      ==> :violin ... revoice($s::v, $violin)
    $a = :violin C | :cello E; V40 $a                     ==> V40 ... each of its voices
    $p = C D E; :guitar [CM] * $p                         ==> :guitar ... revoice($p, $guitar)
    $a = :violin C; volume(30) $a                         ==> volume(30) ... as in :violin volume(30)
    $a = C; pan(-1) revoice($a, $violin)                  ==> pan(-1) ... is for :default, which plays no note
    pan(1) drum("kick")                                   ==> pan(1) ... as in :drums pan(1)
    for $m in @[C; D] { I41 $m }                          ==> I41 ... revoice
    fun loud($m) { V120 $m }; V40; loud(C)                ==> V120 ... revoice($m, $new)
    fun never($m) => :violin $m                           ==> :violin ... revoice
    fun twice($m) => $m $m; $a = C; :violin twice($a)     ==> :violin ... revoice($a, $violin)
    $a = C; @keyboard { a: :harp $a }                     ==> :harp ... revoice
    $a = C; @keyboard (:harp) { a: $a }                   ==> :harp ... revoice
    fun never() => T90 read("x.mkl")                      ==> T90 ... revoice(read("x.mkl"), $new)
""")
def test_a_setting_that_reaches_no_note(code, expected):
    marked(code, expected)


@table(r"""
    T120; :flute C T240 D E F G | :cello r2 C, D, E,      ==> T240 ... only one of the parallel parts
    T120; C, D, E, | C (D T240 E)                         ==> T240 ... between sections
    T120 C T240 D E | T120 C, D, E,                       ==> T240 ... tempo
    $a = C T90 D E; $b = C, * 3; $a | $b                  ==> T90 ... tempo
    $a = C; $s = $a T90 D E; $s |= C, D, E,; $s           ==> T90 ... tempo
    fun tune() { C; T90; D; E }; tune() | drum("hat") * 4 ==> T90 ... tempo
    tempo_ramp(C D E; 60, 90) | C, D, E,                  ==> tempo_ramp(C D E; 60, 90) ... all the parts inside it
    T120; C D T60 E F | C, D, E, F, T60 G,                ==> T60 ... tempo
    T120; C T90 D E T60 F G | C, T90 D, E, F, G,          ==> T60 ... tempo
    T120; under(drum("kick")/4; C D T60 E F)              ==> T60 ... tempo
    :a = :flute T90; :b = :cello; :a C D | :b C, D,       ==> :a ... write T90; before
    T120 C D | E F                                        ==> T120 ... write T120; before the parts
    :flute C D | :cello T120 E F                          ==> T120 ... each part its own
    T120; C | E; T90 D | F                                ==> T90 ... before the parts
    pan(-1) C | pan(1) E                                  ==> pan(1) ... the pan of :default
    :violin volume(40) C2 | :violin r volume(90) E        ==> volume(90) ... the volume of :violin
    I41 cc(1, 9) C | I1 cc(1, 99) E                       ==> cc(1, 99) ... controller 1
    $l = pan(-1) C; $r = pan(1) E; $l | $r                ==> pan(1) ... its own
    fun side($p, $m) => pan($p) $m; side(-1; C) | side(1; E) ==> pan($p) ... pan
    $a = C D; pan(-1) $a | pan(1) $a + 7                  ==> pan(1) ... pan
""")
def test_parts_that_disagree(code, expected):
    marked(code, expected)


@pytest.mark.parametrize(
    "code",
    [
        line.strip().replace("\\n", "\n")
        for line in r"""
        C # a comment\nD2# another\nGABb ABb bb [Cm7b5] [_B7] [Cadd9] [C5] [G4] print("F# Bb [G13]")
        [Bb] [Gb] [DFBb] [C/E/] [C/E/G/] [B2b2] [C/e] C/E/ C/E
        [Aa] [Eb] [Db] [C]
        [CEG] [C] C7 D9 r7 [CM]7 C3 Am
        tuplet(B, D G) staccato(G, C) reverse(C, D) under(C, G; E) invert(C, G,) @[G, C E]::[0] @[C, E; G]::[0]
        fun f($m, $n = 2) => $m * $n; f(G, C)
        $a = C D; :violin $a E
        $a = :violin C D; :violin $a
        $a = revoice(C; $violin); :violin $a
        T120; $a = C D; T120; $a
        $a = C D; :piano $a | T60 V127 $a
        $a = C D; V40 $a; E
        $a = C D; T120 r $a; L/4 at(1; $a)
        $a = [CM]; :harp $a * (C D E)
        $a = C; :violin map($a; $note => G)
        $a = C; fun g($note) => G; :violin map($a; $g)
        $a = C; fun more($m) => $m D; :violin more($a)
        fun twice($m) => $m $m; :violin twice(C)
        $a = C; for $i in 0..2 { D; V40 $a }
        $a = C; V40; $a; if len($a) > 1 { V80 }; D
        $a = C; :violin $a eval("D")
        $a = C; V40 $a drum("kick")
        $a = C; V40; print(len($a)); discard($a)
        $n = 2; fun f($x) { L/4; $x + $n }; C + f(1)
        fun f($x) { L/4; $x }
        $a = C; L/8; Grid(1)::align($a)
        fun pick() { setinstrument(41); $a }; $a = C; pick(); D
        fun f($m) => :violin pan(1) $m
        fun down($n) { if $n { $a; down($n - 1) } else D }; $a = C; V40 down(2)
        T120; C T240 D | C, T240 D,
        T120; C D T240 E F | C,2
        T120; C D T240 E F | C, r3
        T120; C T120 D | E F
        T120; C D T240 | E F G
        T120 C D | T90 E F
        T120 C T140 D | T90 E F
        T120; C D | T240 E F G A
        T120; T240 E F G A | C D
        T60 C D | E F
        T120; C T60 D E | C,2 T60 E,
        T120 C T60 D | T60 r/2 E F
        T120; C (T120 D) | E F
        T120; $a = T90 C D; $b = T90 C, D,; $a | $b
        :a = :flute T90; :a C D | T90 :cello C, D,
        :half = L/2; :half C D T90 E | C, T90 D,
        $beat = drum("kick") drum("snare"); :drums $beat
        :kit = :drums V90; :kit pan(1) drum("hat")
        :violin pan(1) | :violin C; cc(1, 9)
        $a = C; for $v in @[$flute] { :flute pan(1) revoice($a, $v) }
        $a = C; :violin pan(1) map($a; $n => G)
        $a = C; $n = 2; O5 [CM] * $a; $n * $a
        pan(1); @keyboard { a: C }; :flute C
        $l = @[]; $l::append(C); pan(1) $l::[0] | :flute C
        Bb Aa Gg; c ab c; g2 bb
        GA Bc eb ab
        T120; (C | E) T90 (D | F); tempo_ramp(C D | E F; 90, 60)
        T120 (C D | E F)
        pan(1) C | pan(1) E
        :flute pan(-1) C | :oboe pan(1) E
        pan(-1) C2 | r pan(1)
        pan(-1) C | r pan(1) E
        pan(-1) C pan(1) D | pan(-1) E pan(1) F
        pan(-1) C | volume(9) E
        $a = pan(-1) C; $b = pan(1) E; $a $b; revoice($a, $flute) | revoice($b, $oboe)
        """.strip().splitlines()
    ],
)
def test_right_code_gets_no_warning(code):
    assert [str(warning) for warning in said(code)] == []


@table(r"""
    [F#m]       ==> write it as [^Fm]
    [Bbm7]      ==> write it as [_Bm7]
    [Ebmaj7]    ==> write it as [_EM7]
    [F#]        ==> write it as [^FM]
    [D F# A]    ==> write it as [D ^F A]
    [Am/G]      ==> write it as ([Am] | G,)
    [D/F#]      ==> write it as ([DM] | ^F,)
    [Cfoo]      ==> a chord is notes
""")
def test_a_song_books_chord_that_is_not_valid_is_respelt(code, expected):
    assert expected in failure(code)


def test_music_written_as_code_gets_no_warning(capsys):
    events("print(to_mkl((E | b) (C | E | b | G) (T120 C2 T60 D | T120 E3 T60 F)))")
    assert said(capsys.readouterr().out) == []
    events("print(to_mkl(T90 (:cello C | :flute c) (T120 :flute d e) :cello D E))")
    assert said(capsys.readouterr().out) == []


def test_a_heading_is_not_blamed_for_music_from_elsewhere():
    write("parts.mkl", "$riff = T90 C D")
    assert said('L/4 T120; import "parts"; $riff read("parts.mkl")') == []


def test_a_warning_changes_no_note_and_comes_once_however_often_its_code_runs():
    write("parts.mkl", "fun riff() => [G13]")
    code = 'import "parts"; for $i in 0..3 { riff(); eval("F# G"); $a = C; :violin $a }'
    warnings = []
    assert heard(code, warnings=warnings) == " ".join(["67+13 65 60"] * 3)
    assert [str(warning.place) for warning in warnings] == ["main.mkl:1:69", "parts.mkl:1:15", "<eval>:1:2"]


def test_run_shows_the_first_few_and_check_shows_them_all():
    write("song.mkl", "[Bb7] " * 30)
    done = musikla("song.mkl", "-o", "x.jsonl")
    assert (done.returncode, done.stderr.count("warning:")) == (0, 9) and "has 22 more warnings" in done.stderr
    assert musikla("check", "song.mkl").stderr.count("warning:") == 30


def test_reading_stays_quick_where_a_run_would_not():
    calls = "".join(f"fun f{n}($m) => f{n - 1}($m) | pan({n}/99) f{n - 1}($m);" for n in range(1, 60))
    doubling = "$m = C T90 pan(1) D;" + "$m = $m $m;" * 200
    assert events(f"fun f0($m) => $m; {calls} fun never() {{ {doubling} f59($m) }}") == []


SETTINGS = st.sampled_from([":violin", ":flute", "V40", "T90", "O5", "L/8", "KD", "I9"])
MUSIC = st.recursive(
    st.sampled_from(["F", "r", "$a", "$b", "fresh()", "$all::[0]", 'drum("hat")', 'eval("F")', "pan(1)"]),
    lambda inner: st.tuples(
        st.sampled_from(
            [
                "X Y", "S X", "S X Y", "(X | Y)", "(X)", "(X) * 2", "{ X; Y }", "{ S; X }", "twice(X)", "at(1; X)",
                "(X)::staccato()", "map(X; $n => F)", "map(X; $n => $n)", "(if $yes { X } else { Y })",
                "{ if $yes { S }; X }", "{ if not $yes { S }; X }", "{ for $i in 0..2 { X; S Y } }", "under(F; X)",
                "{ $b = X; $b }", "{ for $m in @[X; Y] { S $m } }", "[CM] * (X)", "apply($n => X)", "lazy(X)",
            ]
        ),
        inner, inner, SETTINGS,
    ).map(lambda t: re.sub("[XYS]", lambda mark: t[1 + "XYS".index(mark[0])], t[0])),
    max_leaves=5,
)  # fmt: skip
OPENING = """$a = F G; $b = :violin F; $all = @[F]; $yes = true; fun fresh() => F; fun twice($m) => $m $m;
fun apply($f) => $f(1); fun lazy(expr $e) => eval($e);
"""


@settings(max_examples=examples(200))
@given(st.lists(MUSIC | SETTINGS, min_size=1, max_size=3))
def test_a_setting_that_is_said_to_reach_no_note_can_be_deleted(statements):
    code, warnings = OPENING + ";".join(statements), []
    played = heard(code, prefix="", warnings=warnings)
    for _, start, end in (warning.place for warning in warnings if "reaches no note" in warning.message):
        assert heard(f"{code[:start]}(){code[end:]}", prefix="") == played


def test_a_length_too_long_to_reckon_with_is_left_to_the_run():
    assert events(f"$a = C{'9' * 400} | D; discard($a)") == []
