"""Slurs, ornaments, lyrics, chord symbols, clefs and repeats, in and out."""

from itertools import permutations
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from plugin_fixtures import examples

from musikla_core import ChordSymbol, Clef, Marker, MusiklaError, Words, evaluate, save, sung
from musikla_core.testing import run

from .abc_scores import complaints, items, page, score_of, sounds
from .abc_tunes import music, notes, rhythm, table, tune

FUZZ = {"derandomize": True, "deadline": None, "suppress_health_check": list(HealthCheck)}


def through_abc(piece):
    save(piece, "tune.abc")
    return music(Path("tune.abc").read_text(encoding="utf-8"))


def marks(text, name):
    return ",".join(str(note.marks.get(name, "")) for note in notes(tune(text)))


@table("""
    (CD) (EF)            ==> start,continue,start,continue
    (C (DE) F)           ==> start,continue start,continue continue,continue
    (CD(E)F)             ==> start,continue,restart,continue
    (CD-)(D E)           ==> start,restart,continue
    (z C [DF] z) E       ==> start,continue,continue,
    [(CE] [D)F] G        ==> start,start,continue,continue,
    {(g}C) (D) E) (F G   ==> start,continue,,,,
    (C2 D2 & E2 F2 | G)  ==> start,,continue,,continue
""")
def test_slurs_are_read(text, expected):
    assert marks(text, "slur") == expected


@table("""
    !<(!C D !<)!E F                     ==> start,continue,continue,
    !crescendo(!C D !crescendo)!| E     ==> start,continue,
    !<(!C !<)!!<(!D !<)!E               ==> start,restart,continue
    !<(!C D !>(!E !>)!F                 ==> start,continue,,
""")
def test_hairpins_are_read(text, expected):
    assert marks(text, "crescendo") == expected


@table(r"""
    C D E F;w:Hel-lo _ you              ==> Hel-,lo,_,you
    C D E F;w:a--b c                    ==> a-,_,b,c
    C z {g}D [EG];w:a * b               ==> a,,,b,b
    C D|E|F G|;w:a | | b c              ==> a,,,b,c
    C D E;w:of~the e\-mail \_x          ==> of the,e-mail,_x
    C-C D-D;w:a _ b c                   ==> a,b c
    C D;E F;w:a b                       ==> ,,a,b
    C D;E F;w:a b c                     ==> a,b,c,
    C D\;E F;w:a b                      ==> a,b,,
    C D E;w:a;+:b\;w:ma\~nana           ==> a,b,mañana
    V:1;C D;w:a b;V:2;z2 E;w:c          ==> a,b,c
""")
def test_lyrics_are_read(text, expected):
    assert marks(text, "lyric").replace("\u00a0", " ") == expected


def test_each_pass_sings_its_verse():
    played = notes(tune("|:C D|1 E:|2 F|];w:a b c *;w:d e * f"))
    assert [sung(note) for note in played] == list("abcdef")


def test_syllables_left_over_get_a_warning():
    warnings = []
    music(tune("C;w:one two"), warnings)
    assert warnings == ["tune.abc:7:3: there are more syllables than notes, so `two` is left out"]


def test_words_are_sorted_into_chords_directions_and_markers():
    piece = music(tune('"Am7/g"C "D/f+"D "N.C."E "(B♭)"F|"Chorus"C "_slow"D "^Verse"E "^3"F !fine!|', "C:A;C:B"))
    found = [(type(each), each.text) for each in piece.events() if isinstance(each, ChordSymbol | Words | Marker)]
    chords = [(ChordSymbol, text) for text in ("Am7/G", "D/F#", "NC", "Bb")]
    assert found == [*chords, (Words, "Chorus"), (Words, "slow"), (Marker, "Verse"), (Words, "3"), (Words, "Fine")]
    assert score_of(piece).composer == "A, B"


def test_signs_are_printed_and_change_no_sound():
    signed = tune("!tenuto!C LD !wedge!E !marcato!F|TC MD PE !turn!F|!arpeggio![CE] !sfz!D HE Hz|")
    assert sounds(music(signed)) == sounds(music(tune("CDEF|CDEF|[CE]DEz|")))
    assert [" ".join([*item.articulations, *item.ornaments, *["fermata"] * item.fermata]) for item in items(music(signed))] == [
        "tenuto", "accent", "staccatissimo", "marcato", "trill", "mordent", "inverted_mordent", "turn", "strum", "", "fermata", "fermata",
    ]  # fmt: skip
    assert items(music(signed))[9].dynamic == "sfz"


def test_grace_notes_are_small_and_their_note_is_written_in_full():
    text = tune("{/g}C {ab}D {E-}E2")
    assert rhythm(text) == "G@0+1/4 C@1/4+3/4 A@1+1/4 B@5/4+1/4 D@3/2+1/2 E@2+2"
    shown = [(4 * item.length, [grace.is_slashed for grace in item.graces]) for item in items(music(text))]
    assert shown == [(1, [True]), (1, [False, False]), (2, [])]


def test_a_hornpipe_is_written_evenly():
    text = tune("C/D/E/F/ G2", "R:hornpipe")
    assert rhythm(text) == "C@0+2/3 D@2/3+1/3 E@1+2/3 F@5/3+1/3 G@2+2"
    shown = items(music(tune("C/D/ E/ F3/2 G/A/", "R:hornpipe")))
    assert [item.words for item in shown if item.words] == ["Swing"]
    assert [8 * item.length for item in items(music(text))] == [1, 1, 1, 1, 4]


@pytest.mark.parametrize(
    ("header", "text", "expected"),
    [
        ("", "|:C4|1 D4:|2 E4|]", "|: 1:| 2"),
        ("", "C|D4|E3:|F|G4|A3:|", "|: - :| |: - :|"),
        ("", "|:!p!C4|[Q:1/4=90]!f!D4:|", "|: :|"),
        ("P:BA", "P:A;|:C4|C4:|;P:B;D4|", "- |: :|"),
    ],
)
def test_repeats_are_kept_for_printing(header, text, expected):
    bars = score_of(music(tune(text, header))).bars
    signs = ["|:" * bar.starts_repeat + "".join(map(str, bar.ending)) + ":|" * bool(bar.repeats) for bar in bars]
    assert " ".join(sign or "-" for sign in signs) == expected


def test_voices_share_a_staff_and_keep_their_names():
    piece = music(tune("V:1;c4;V:2;C4;V:3;E4", '%%score (1 2) 3;V:1 name="Flute";V:2 name="Oboe";V:3 name="Piano II"'))
    for each in (piece, through_abc(piece)):
        assert [(part.name, len(part.staves[0][0].lines)) for part in score_of(each).parts] == [("Flute, Oboe", 2), ("Piano II", 1)]  # fmt: skip
        assert {(note.voice.name, note.instrument) for note in each.notes()} == {("flute", 74), ("oboe", 69), ("piano_ii", 1)}  # fmt: skip


@pytest.mark.parametrize("shape", ["{0} C2 {1} D2 E4 {0} F4", ":flute staff({0} c2 {1} d2 e4 {0} f4 | C D E F G4 A4)"])
def test_every_change_of_clef_keeps_its_pitches(shape, program, module):
    pairs = [*permutations(("treble", "treble-8", "treble+8", "bass-8", "bass+8"), 2)]
    for one, other in [*pairs, *((name, name) for name in Clef.NAMES)]:
        piece = evaluate("L/4; " + shape.format(f'clef("{one}")', f'clef("{other}")'))
        back = through_abc(piece)
        assert (sounds(back), page(back), complaints(program)) == (sounds(piece), page(piece), [])
        played = [each.note for each in module("mido").MidiFile("tune.mid") if each.type == "note_on" and each.velocity]
        assert sorted(played) == sorted(note.pitch for note in piece.notes()), (one, other)


@pytest.mark.parametrize(
    "text", ["<b>&", "%z", "a|b", "a~n", "a~b", "x\\", "&amp;", "$1", '"q"', "a\u00a0b", "a\u2010", "ção"]
)
def test_a_syllable_stays_text(text, program):
    piece = evaluate("L/4; lyrics(C2 D2; $text)", text=f"{text} {text}")
    assert [note.marks["lyric"] for note in through_abc(piece).notes()] == [text, text]
    assert not complaints(program)


@pytest.mark.parametrize(
    "code",
    [
        'words("D.C.") C words("a; \\"b\\"") marker("dolce") D words("1") E2',
        'C4 C4 | symbols(chords("C6/9 NC F#m7b5/A Bb7(b9) Cø C-7 C7#11 Cm(maj7)"))',
        'marker("A") volta(C4; D4; E4)',
        'lyrics(C4 r4 r4 r4 r4 r4 r4 r4 r4 D4; "a b")',
        'lyrics(C D3 E5 F3; "a- _ b _")::lyrics("* c")',
        "C r fermata(r) D fermata(r3; 3) E",
        ":flute c2 fermata(d2; 3/2) | :cello C,2 fermata(D, E,; 3/2)",
        "fermata(trill(C)) trill(fermata(D)) swing(trill(E)) staccato(turn(F))",
        "trill([CE]) strum([CEG]; 100) tenuto(D) accent(fermata(E))",
        "grace([df] e; [CE]) slur(grace(d; C) D) staccato(grace(d e f g; C/4)) r3/4",
        "V70 accent(C) D V120 accent(E F)",
    ],
)
def test_marks_come_back_and_no_program_complains(code, program):
    piece = evaluate(f"L/4; {code}")
    back = through_abc(piece)
    assert page(back) == page(piece) and not complaints(program)
    assert [row[:3] for row in sounds(back)[0]] == [row[:3] for row in sounds(piece)[0]]
    assert sounds(back)[1] == sounds(piece)[1]


@pytest.mark.parametrize(
    "code", ["V70 accent(C) D accent(E F)", "crescendo(C D E2 F; 49, 96) crescendo(G A B; 96, 33)"]
)
def test_accents_and_hairpins_come_back_as_loud(code):
    piece = evaluate(f"L/4; {code}")
    assert sounds(through_abc(piece)) == sounds(piece)


@pytest.mark.parametrize(
    "code",
    [
        "swing(swing(trill(C) D/ E/; 3/4); 3/4) F2",
        "grace(d; trill(C)) swing(swing(D/ E/; 3/4); 3/4) fermata(F2)",
        "score\\hold(C2; 3) D2",
        'volta(lyrics(trill(C2); "a") swing(swing(D/ E/; 3/4); 3/4) F; G4; A4)',
    ],
)
def test_what_the_directive_cannot_say_still_sounds_right(code):
    piece = evaluate(f"L/4; {code}")
    back = through_abc(piece)
    assert [value for row in sounds(back)[0] for value in row] == pytest.approx([value for row in sounds(piece)[0] for value in row], abs=0.001)  # fmt: skip


@pytest.mark.parametrize(
    ("text", "message"),
    [("%%musikla ornaments=on;" + "TC9999 " * 4, "more than 250,000"), ("%%musikla fermata=100;HC9999", "24 hours")],
)
def test_marks_cannot_take_a_tune_past_the_limits(text, message):
    with pytest.raises(MusiklaError, match=message):
        music(tune(text))


def in_bars(halves):
    return st.lists(st.tuples(halves, halves).map(" ".join), min_size=1, max_size=3)


def sung_to(verses):
    return st.lists(st.lists(st.sampled_from(verses), min_size=1, max_size=8).map(" ".join), max_size=2)


HALVES = ["C2", "^F G", "[CEG]2", "r D", "E/ F/ G", "tuplet(c d e)", "A3/2 B/"]
PLAYED = (
    "({});slur({});tenuto({});accent({});staccato({});fermata({});trill({});mordent({});turn({});strum({});swing({})"
)
PHRASE = st.builds(
    lambda before, manner, half: before + manner.format(half),
    st.sampled_from(["", "", "", 'words("dolce") ', 'clef("alto") ', 'clef("treble") ']),
    st.sampled_from([*PLAYED.split(";"), "crescendo({}; 49, 96)"]),
    st.sampled_from([*HALVES, "C grace(g; D)", "D grace(a ^f; E)"]),
)
BARS = in_bars(PHRASE).map(" ".join)
FORM = st.sampled_from(["{} {} {}", "volta({}) {} {}", "volta({}; {}; {})", "{} volta({}; times = 3) volta({})"])


@settings(max_examples=examples(60), **FUZZ)
@given(FORM, BARS, BARS, BARS, sung_to(["la", "ti-do", "_", "*"]), st.booleans())
def test_musikla_through_abc_keeps_its_times_and_its_score(program, form, one, two, three, verses, has_chords):
    code = f"L/4 V80; $m = {form.format(one, two, three)}; $m" + "".join(f'::lyrics("la {verse}")' for verse in verses)
    piece = evaluate(
        code + ' | symbols(chords("C G7"))' * (has_chords and not form.startswith("v") and "fermata" not in one)
    )
    back = through_abc(piece)
    assert [row[:3] for row in sounds(back)[0]] == [row[:3] for row in sounds(piece)[0]]
    assert page(back) == page(piece)
    assert not complaints(program)


SIGNS = st.sampled_from(["", "", "", ".", "H", "T", "M", "P", "L", "!tenuto!", "!wedge!", "!turn!", "!sf!", "{g}", "{/^f}", "{ga}", '"Am"', '"_slow"', '"^B"', "!p!", "[K:clef=bass]"])  # fmt: skip
ABC_HALF = st.builds(
    lambda span, one, other, half: span.format(one + half[0], other + half[1]),
    st.sampled_from(["{} {}", "{} {}", "({} {})", "!<(!{} !<)!{}", "!>(!{} !>)!!f!{}"]),
    SIGNS,
    SIGNS,
    st.sampled_from([("C", "D"), ("^F3/2", "G/"), ("[CE]", "A"), ("c", "[DF]"), ("B/", "_B3/2")]),
)
ABC_BARS = in_bars(ABC_HALF).map("|".join)
ABC_FORM = st.sampled_from(["{}|{}|{}|]", "|:{}:|{}||{}|]", "|:{}|1 {}:|2 {}|]", "{}|:{}::{}:|", "|:{}|1,2 {}:|3 {}|]"])


@settings(max_examples=examples(60), **FUZZ)
@given(ABC_FORM, ABC_BARS, ABC_BARS, ABC_BARS, sung_to(["la", "ti-do", "_", "*", "a~b"]))
def test_abc_through_abc_keeps_its_notes_and_its_marks(program, form, one, two, three, verses):
    piece = music(tune("!mf!" + form.format(one, two, three) + "".join(f";w:la {verse}" for verse in verses), "C:Anon"))
    back = through_abc(piece)
    assert sounds(back) == sounds(piece)
    assert page(back) == page(piece)
    assert not complaints(program)


def test_ornaments_that_have_to_be_written_out_get_a_warning():
    (warning,) = run("L/4; trill(C4) / 2", outputs=["a.abc"]).warnings
    assert "written out as notes" in warning.message
