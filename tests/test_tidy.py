"""`-o x.mkl --tidy`: source that reads as if written by hand, and engraves as the same score."""

from fractions import Fraction
from itertools import zip_longest
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plugin_fixtures import examples
from support import ROOT, heard, music, musikla, table, write

from musikla_core import Note, Score, Voice, evaluate, save
from musikla_core.music.fermatas import FermataCheck
from musikla_core.tidy.program import tidy_source


def tidied(code):
    piece = music(code)
    return tidy_source(list(piece.events()), piece.duration)[0]


def printed(events, duration):
    """All of a score but the events behind its note heads, as lines of text."""

    def plain(item):
        tones = [tone._replace(note=tone.note.pitch, again=len(tone.again)) for tone in item.tones]
        fields = item._replace(tones=tones, graces=list(map(plain, item.graces)))
        return " ".join(f"{name}={value}" for name, value in fields._asdict().items() if value)

    score = Score.from_events(events, duration)
    lines = [score.title, score.composer, *map(str, score.bars)]
    for part in score.parts:
        for staff in part.staves:
            for bar, measure in zip(score.bars, staff, strict=True):
                where = f"{part.name} {part.instrument} {part.drums}, bar {bar.number}"
                lines.append(f"{where}: {measure._replace(words=sorted(measure.words), lines=len(measure.lines))}")
                lines += [f"{where}: {plain(item)}" for line in measure.lines for item in line]
    return lines


def read_back(source):
    """Its music, which must run with no warning."""
    warnings = []
    piece = music(source, prefix="", warnings=warnings)
    FermataCheck(warnings.append).hear(list(piece.events()))
    assert [warning.message for warning in warnings] == [], source
    return piece


def assert_same_score(code):
    piece, source = music(code), tidied(code)
    again = read_back(source)
    for new, old in zip_longest(printed(again.events(), again.duration), printed(piece.events(), piece.duration)):
        assert new == old, source
    return source


def test_a_tune():
    code = """
        title("Air"); composer("Anon"); KG T96 V80 :flute S1/4 D S3/4
        volta(G3/2 A/2 slur(B/2 c/2) d2 tuplet(e/2 !f/2 e/2); d2 D; d4 r2) r12 fermata(G3)
    """
    assert assert_same_score(code) == (
        'title("Air"); composer("Anon");\n'
        "KG S3/4 T96 L/8 V80;\n"
        "\n"
        "$flute = :flute\n"
        "    S1/4 D2\n"
        "    S3/4 volta(\n"
        "        G3 A slur(B c)  d4 tuplet(e !f e);\n"
        "        d4 D2;\n"
        "        d6~d2 r2 r2\n"
        "    )\n"
        "    r6 * 4  fermata(G6);\n"
        "\n"
        "$flute"
    )


def test_a_song_with_two_hands_and_chord_symbols():
    code = """
        :voice = :choir; KF;
        :voice lyrics(dynamics(A G F2; "p") crescendo(G A c2; 49, 96); "Ly-ing low, rise _ high")
        | :piano V49 (staff(c2 c2 d4 | A4 B4) | staff(F,,4 G,,4)) | symbols(chords("F . . . | Gm . C7 ."))
    """
    assert assert_same_score(code) == (
        "KF S4/4 T60 L/4 V49;\n"
        "\n"
        'fun p($music) => dynamics($music; "p");\n'
        "\n"
        ":voice = :choir;\n"
        "\n"
        "$voice = :voice (\n"
        "    p(A G F2)  crescendo(G A c2; 49, 96)\n"
        ")\n"
        '    ::lyrics("Ly-ing low, rise _ high");\n'
        "\n"
        "$right_1 = :piano c2 c2  d4;\n"
        "\n"
        "$right_2 = :piano A4  B4;\n"
        "\n"
        "$left = :piano O2 F4  G4;\n"
        "\n"
        '$changes = L/2 chords("F . | Gm C7");\n'
        "\n"
        "$voice | staff($right_1 | $right_2) | staff($left) | symbols($changes)"
    )


def test_drums_are_patterns_by_name():
    code = 'L/8; (steps(drum("kick"); "x...xx..") | steps(drum("hat"); "xxxxxxxx")) * 4 accent(drum("crash"))'
    assert assert_same_score(code) == (
        "S4/4 T60 L/8;\n"
        "\n"
        '$kick = :drums steps(drum("kick"); "x...xx..") * 4  r8;\n'
        "\n"
        '$hat = :drums steps(drum("hat"); "xxxxxxxx") * 4;\n'
        "\n"
        '$crash = :drums r8 * 4  accent(drum("crash", 2));\n'
        "\n"
        "$kick | $hat | $crash"
    )


@table(r"""
    staccato(C D) staccato(E F; 1/4)                  ==> staccato(C D) staccato(E F; 1/4)
    slur(slur(C D) r E)                               ==> slur(slur(C D) r E)
    slur(C staccato(D) staccato(E) F)                 ==> slur(C staccato(D E) F)
    V80 accent(C) tenuto(D) legato(E F; 3/4)          ==> accent(C) tenuto(D) legato(E F; 3/4)
    trill(C) mordent(D; upper = true) turn(E) F       ==> trill(C) mordent(D; upper = true) turn(E) F
    strum([CEG]; 60) strum([DF]) [EG b] [B b]         ==> strum([CEG]; 60) strum([DF]) [EG b] [B b]
    grace(A B; slur(c d)) slur(grace(d; c) B)         ==> grace(A B; slur(c d)) slur(grace(d; c) B)
    C fermata(D; 3) fermata(r) E                      ==> C fermata(D; 3) fermata(r) E
    fermata(r) r3 C D E F                             ==> fermata(r) r3  C D E F
    C detune(D; 50) detune(E; -50) F                  ==> C detune(D; 50) detune(E; -50) F
    swing(L/8 r C D E F G A B; 3/5)                   ==> swing(r C D E F G A B; 3/5)
    KD F !F _B ^^G                                    ==> F !F _B ^^G
    C D E F2 G A B                                    ==> C D E F~F G A B
    tuplet(C D E F G; 5, 4)                           ==> tuplet(C D E F G; 5, 4)
    C D T90 E F KG S3/4 F G A                         ==> C D T90 E F  KG S3/4 F G A
    C D I41 E F                                       ==> C D I41 E F
    words("a") C sustainon() D marker("B") E F        ==> words("a") C sustain(true) D marker("B") E F sustain(false)
    C D clef("alto") E F                              ==> clef("treble") C D clef("alto") E F
    (C D E F G A B c) * 5                             ==> (C D E F  G A B c) * 5
""")
def test_a_line_is_written_as_it_would_be_typed_and_sounds_the_same(code, expected):
    source = assert_same_score(code)
    assert f"\n$piano = :piano {expected};\n" in source
    assert heard(source, prefix="") == heard(code)


@table(r"""
    :flute C D E fermata(F) G4 | :cello score\mark(C,5; fermata = false) G,4  ==> stretch(C,4; r3 fermata(r))
    :flute C D T120 E F G4 | :cello T60 C,3 T120 G,4                ==> stretch(C,4; r2 T120 r2)
    :flute c d e f | :cello C,4 | :cello r words("x") r3            ==> $cello_signs = :cello r words("x")
    C4 D4 | r sustainon() r4 sustainoff() r3                        ==> $pedal = :piano r sustain(true)
    C6 D2 | r4 marker("A") r4                                       ==> $conductor = r2  marker("A")
    staff(volta(c4) volta(d4) | volta(E2 F2) volta(r4))             ==> staff($piano_1 | $piano_2)
    G4 G4 C2 D3 E3 C2 D3 F3 | r8 volta(r4; r4; r4)                  ==> C2 D2~D E3  C2 D2~D F3
    slur(C D) score\mark(E; slur = "restart") score\mark(F; slur = "continue") ==> slur_on(F)
    score\mark(C; crescendo = "start") score\mark(D E F; crescendo = "continue") ==> cresc(C D E F)
    V80 score\mark(C; marcato = true) score\mark(D; sforzando = "sfz") E2 ==> marcato(C) sfz(D)
    grace(score\mark(D; grace = "appoggiatura"); C2) C2             ==> appoggiatura(D; C
    score\mark(V80 C D; dynamic = false) dynamics(E F; "p")         ==> no_dynamic(C D) p(E F)
    dynamics(C D score\mark(E; restated = true) F; "p")             ==> p(C D restated(E) F)
    C D E F | score\chord("G7(odd)") r2 symbols(chords("NC Am"))    ==> score\chord("G7(odd)") r2 chords("NC Am")
    C8 | r D7 | r2 E6 | r3 F5 | r4 G4                               ==> $piano_5
    L/8 C2/3 D2/3 E5/3 F G A B c                                    ==> C2/3 D2/3 E2/3~E F
    r8                                                              ==> $conductor = r
""")
def test_what_no_single_function_says(code, expected):
    assert expected in assert_same_score(code)


def test_a_fermata_that_was_only_printed_holds_every_part():
    source = assert_same_score(r":flute C score\mark(D; fermata = true) E2 | :cello C, D, E,2")
    assert "score\\hold(D; 2)" in source
    assert read_back(source).duration == 5


def test_a_repeat_of_an_odd_length_leaves_the_later_bar_lines_in_place():
    code = r"""
        score\repeat("body", 1) C4 D3 score\repeat("body", 2) S2/2 T30 C4 D3 score\repeat("end") S4/4 T60 E4 F4
    """
    source = tidied(code)
    again = read_back(source)
    bars = Score.from_events(again.events(), again.duration).bars
    assert [(bar.length * 4, bar.repeats) for bar in bars] == [(4, 0), (3, 2), (4, 0), (4, 0)]
    assert heard(source, prefix="") == heard(code)


def test_chord_symbols_have_finer_dots_only_where_they_need_them():
    source = assert_same_score('C4 * 12 | symbols(L1 chords("C F G C C F G C C F G") L/4 chords("C . . G7"))')
    assert '$changes = L1\n    chords("C | F | G | C")  chords("C | F | G | C")\n' in source
    assert '\n    (L/4 chords("C . . . | F . . . | G . . . | C . . G7"));' in source


def test_a_performance_gets_plain_lengths_and_the_dynamics_of_its_score():
    voice = Voice(name="Take 1", tempo=Fraction(1_200_001, 10_000))
    notes = [
        Note(60 + at % 4 * 2, (45 if at < 8 else 97) + at % 3, time=at / 2 + at % 3 / 99, duration=0.47, voice=voice)
        for at in range(16)
    ]
    source, left_out = tidy_source(notes, 8)
    assert "T120 L/4;" in source
    assert "$take_1 = :take_1 p(C D E ^F  C D E ^F)  f(C D E ^F  C D E ^F);" in source
    assert not left_out


NAMES = [
    "slur", "p", "dynamics", "A", "c", "T1", "if", "true", "flute", "piano", "bass", "drums", "changes", "music", "",
    '"); print("x', "a b", "a_b", "A B", "1st", "score\\mark", "x\ny", "Флейта", "m²", "$x", "_", "n" * 200, "#",
]  # fmt: skip


@pytest.mark.parametrize("instrument", [1, 74])
def test_names_and_words_stay_text(instrument):
    marks = {"slur": "start", "dynamic": "p", "lyric": '"\\)#'}
    notes = [
        Note(
            60 + at,
            49,
            duration=4,
            voice=Voice(name=name, instrument=instrument, velocity=49),
            marks=marks,
            place=place,
        )
        for place in [next(iter(music("C").events())).place]
        for at, name in enumerate(NAMES)
    ]
    again = read_back(tidy_source(notes, 4)[0])
    before, after = (Score.from_events(events, 4).parts for events in (notes, again.events()))
    assert [part.staves[0][0].lines[0][0].tones[0].note.pitch for part in after] == [note.pitch for note in notes]
    assert all(new.name.startswith(old.name) for old, new in zip(before, after, strict=True))
    assert {part.instrument for part in after} == {instrument}
    assert {part.staves[0][0].lines[0][0].lyrics[0].text for part in after} == {marks["lyric"]}


def test_a_long_line_has_short_rows_with_the_numbers_of_their_bars():
    source = assert_same_score("L/8; for $i in 0..64 { slur(C D E F) + mod($i, 23); staccato(G A B c) }")
    rows = [row for row in source.splitlines() if row.startswith("    ")]
    assert max(map(len, rows)) <= 110
    assert [int(row.rpartition("#")[2]) for row in rows] == list(range(1, 65, 2))


@pytest.mark.parametrize("name", ["hymn", "lead_sheet", "quintet", "minuet", "round"])
def test_the_examples(name):
    source = assert_same_score((ROOT / "examples" / f"{name}.mkl").read_text(encoding="utf-8"))
    assert assert_same_score(source) == source


NOTES = ["C", "D2", "[EG]", "r", "^F/2 G/2", "c3", "tuplet(A B c)", "r8", "_E,3/2 D,/2", "detune(A; 50)"]
SIGNS = ['marker("M")', 'words("dolce")', 'clef("tenor")', "sustain(true)", "sustain(false)"]
AROUND = [
    *(f"{name}({{}})" for name in ["slur", "tenuto", "accent", "staccato", "trill", "mordent", "turn", "strum"]),
    "grace(A [Bd]; C {})", "(({}) + 3)", 'dynamics({}; "p")', 'dynamics({}; "ff")', "crescendo(C {} C; 49, 96)",
]  # fmt: skip
PHRASES = st.recursive(
    st.sampled_from([*NOTES, *NOTES, *(f"{sign} C" for sign in SIGNS)]),
    lambda inner: st.builds(str.format, st.sampled_from(AROUND), st.lists(inner, min_size=1, max_size=3).map(" ".join)),
    max_leaves=6,
)
FORMS = [
    ":flute C {0} {1} | :cello C {2}",
    ':oboe lyrics(C D {0} {1}; "la-la")::lyrics("* li") | symbols(chords("Am7b5 NC C13#11/E"))',
    ":horn C {0} volta(C {1}; D; E2) fermata(C {2})",
    ':harp dynamics(staff(C {0} | C {1}) | staff(O2 C {2}); "mp")',  # a staff has one dynamic at a time
]


@settings(max_examples=examples(200))
@given(
    st.sampled_from(FORMS),
    st.lists(PHRASES, min_size=3, max_size=3),
    st.sampled_from(["KD S4/4", "K_E S3/4", "KAm S2/2"]),
)
def test_tidy_source_engraves_as_the_same_score(form, phrases, signature):
    assert_same_score(f"{signature} V80; {form.format(*phrases)}")


def test_the_command_warns_once_of_all_that_it_leaves_out():
    write("main.mkl", "L/4; bend(1) pan(1) C volume(9) sound(D; cutoff = 400) detune(E; 10) accent(F)")
    errors = musikla("run", "main.mkl", "-o", "tidy.mkl", "--tidy", "-o", "exact.mkl").stderr
    left_out = "bends, cents other than quarter tones, controls other than the sustain pedal, sound parameters"
    assert errors.count("warning") == 1
    assert f"tidy.mkl leaves out {left_out}\n" in errors
    assert "$piano = :piano C D E accent(F);" in Path("tidy.mkl").read_text()
    assert "bend(1)" in Path("exact.mkl").read_text()
    assert "warning" not in (checked := musikla("check", "tidy.mkl")).stdout + checked.stderr


def test_a_note_that_the_score_does_not_print_is_named_as_left_out():
    piece = music(r"trill(C) score\written(D; printed = false)")
    assert tidy_source(list(piece.events()), piece.duration)[1] == ["notes that are played and not printed"]
    assert tidy_source(list(music("trill(C)").events()), 1)[1] == []


def test_save_takes_the_option():
    save(evaluate("L/4; C D E F"), "python.mkl", tidy=True)
    list(music('save(C D E F; make_sequencer("code.mkl", tidy = true))').events())
    expected = "S4/4 T60 L/4;\n\n$piano = :piano C D E F;\n\n$piano\n"
    assert Path("python.mkl").read_text() == Path("code.mkl").read_text() == expected
