"""How marks stand in a score: on notes, over staves, and as repeat signs."""

from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plugin_fixtures import examples
from support import music, musikla, table

from musikla_core import Score
from musikla_core.engine.bar_counter import BarCounter
from musikla_core.music.ticks import from_seconds

SIGNS = {"staccato": ".", "accent": ">", "tenuto": "-"}


def score_of(code, **options):
    piece = music(f"L/4; {code}")
    return Score.from_events(piece.events(), piece.duration, **options)


def item_text(item):
    heads = "".join(
        t.letter + {-1: "b", 0: "n", 1: "#"}.get(t.alteration, "x") * t.shows_accidental for t in item.tones
    )
    return "".join(
        [
            f"<{item.clef}>" * bool(item.clef),
            "{" + " ".join(map(item_text, item.graces)) + "}" if item.graces else "",
            "(" * sum(end == "start" for _, end in item.slurs),
            "~" * any(tone.tied_from and not item.offset for tone in item.tones),
            heads or ("x" if item.hidden else "r"),
            str(item.length * 4) * (item.length not in (0, Fraction(1, 4))),
            *(SIGNS[name] for name in item.articulations),
            *(f"!{name}" for name in (*item.ornaments, "fermata" * item.fermata, item.dynamic) if name),
            *(
                f"'{each.text}{'-' * (each.kind in ('begin', 'middle'))}{'_' * each.is_extended}"
                for each in item.lyrics
            ),
            ")" * sum(end == "stop" for _, end in item.slurs),
        ]
    )


def bar_text(bar, measure):
    over = [(each.offset, each.text) for each in measure.chords] + [*measure.words, *measure.hairpins, *bar.markers]
    words = ["|:"] * bar.starts_repeat + [f"[{','.join(map(str, bar.ending))}"] * bool(bar.ending)
    words += [" & ".join(" ".join(map(item_text, line)) for line in measure.lines)]
    words += [f"{text}@{offset * 4}" for offset, text in over]
    return " ".join([*words, f":|{bar.repeats if bar.repeats > 2 else ''}" if bar.repeats else "|"])


def page(score):
    staves = (staff for part in score.parts for staff in part.staves)
    return " // ".join(" ".join(map(bar_text, score.bars, staff)).removesuffix(" |") for staff in staves)


@table(r"""
    slur(C D) slur(E F)                                  ==> (C D) (E F)
    slur(slur(C D) r E) slur(F4)                         ==> ((C D) r E) | F4
    slur(C2 D E2) F3                                     ==> (C2 D E | ~E) F3
    reverse(slur(C D) slur(E F G) A3)                    ==> A3 (G | F E) (D C)
    slice(slur(C D E F); 0, 2000) G A                    ==> (C D) G A
    slur(c d e f) | slur(C2 D2)                          ==> (C D E F) & (C2 D2)
    slur(grace(D; C2) E2)                                ==> {(D}C2 E2)
    humanize(slur([CE] [DF]) slur([EG] [FA]); 50)        ==> (CE DF) (EG FA)
    V80 tenuto(C) staccato(accent(D)) accent(E4) r2      ==> C- D.> E2> | ~E2 r2
    staccato(trill(C2); 0.9) turn(D) strum([EG])         ==> C2!trill D!turn EG!strum
    staccato(swing(L/8 C D); 0.9) r3                     ==> C1/2 D1/2 r r2
    grace(^F G; A) F grace([CE]; [DF]2)                  ==> {F# G}A Fn {CE}DF2
    grace(d e; c4) | r/8 C31/8                           ==> {D E}C4 & r1/8 C7/8 C C2
    C fermata(D; 3) fermata(r) E F4                      ==> C D!fermata r!fermata E | F4
    C2 fermata(D2) E4 | :cello r6 C,4                    ==> C2 D2!fermata | E4 // r4 | C4
    fermata(C2 | E F) G2                                 ==> E!fermata F!fermata G2 & C2!fermata r2
    tempo_ramp(fermata(C4); 60, 60) D4                   ==> C4!fermata | D4
    V49 C crescendo(D E F G; 49, 96) V96 A3              ==> C!p D E F crescendo@1 stop@4 | G!f A3
    reverse(crescendo(C D E F; 49, 96))                  ==> F!f E D C!p diminuendo@0 stop@3
    crescendo(c d e f | C,2 G,2; 49, 96)                 ==> C!p D E F!f crescendo@0 stop@3 // C2 G2
    V96 crescendo(C D; 49, 96) crescendo(grace(g; C) D; 49, 96) ==> C!p D!f {G}C!p D!f crescendo@0 stop@1 crescendo@2 stop@3
    (C4 * 4) E1483/384 F53/384 (G4 * 12) ==> C4 | C4 | C4 | C4 | E2 E E7/8 F1/8 | G4 | G4 | G4 | G4 | G4 | G4 | G4 | G4 | G4 | G4 | G4 | G4
    trill(drum("snare", 6)) drum("snare", 2) ==> D4!trill | ~D2 D r
    tempo_ramp(C D E F strum([CEG]4); 100, 60) ==> C D E F | CEG4!strum
    dynamics(crescendo(C2 D2; 49, 96); "mf")             ==> C2!mf D2
    lyrics(C D E F; "a-_b _")::lyrics("* c")             ==> C'a- D''c E'b_ F'
    lyrics(C2 D4 E2; "a b c")                            ==> C2'a D2'b | ~D2 E2'c
    staff(lyrics(c2 d2; "a b") | lyrics(E2 F2; "a x"))   ==> C2'a D2'b & E2 F2'x
    words("a") C2 words("b") D2 | :cello words("c") C,4  ==> C2 D2 a@0 b@2 // C4 c@0
    :flute c4 | :default words("a") symbols(chords("C . G7 ."))  ==> C4 C@0 G7@2 a@0
    KE (E F G A B c d e | symbols(chords("A . B7"))) + 4 ==> A B C D Db@0 Eb7@2 | E F G A
    C2 clef("bass") C,2                                  ==> C2 <bass>C2
""")
def test_marks(code, expected):
    assert page(score_of(code)) == expected


@table(r"""
    volta(C4) D4                                  ==> |: C4 :| D4
    volta(C4; times = 3)                          ==> |: C4 :|3
    volta(C4; D4; E4) F4                          ==> |: C4 | [1 D4 :| [2 E4 | F4
    volta(C4; D4; none) F4                        ==> |: C4 | [1 D4 :| F4
    volta(C4; D4; D4; E4)                         ==> |: C4 | [1,2 D4 :|3 [3 E4
    volta(tuplet(C D)) tuplet(E F) ==> C2/3 D2/3 C2/3 D2/3 E2/3 F2/3
    volta(C4) volta(D4) | volta(E,4) r8 ==> |: EC4 :| |: D4 :|
    staff(volta(c2 d2 | E4)) ==> |: C2 D2 & E4 :|
    volta(C4; D4)                                 ==> C4 | D4
    volta(C4; none; D4)                           ==> C4 | C4 | D4
    volta(C4) * 2 + 2                             ==> |: D4 :| |: D4 :|
    volta(C2)                                     ==> |: C2 :|
    S1/4 G S4/4 volta(C4 D3 G; E4; F4)            ==> G | |: C4 | D3 G | [1 E4 :| [2 F4
    r3 volta(G C4 D3) E                           ==> r2 r | |: G | C4 | D3 :| E
    volta(volta(C4) D4)                           ==> |: C4 :| D4 | |: C4 :| D4
    volta(C4) | :cello C,4 C,4                    ==> |: C4 :| // |: C4 :|
    volta(C4) | :cello C,8                        ==> C4 | C4 // C4 | ~C4
    volta(C4) | :cello C,4 staccato(C,4)          ==> C4 | C4 // C4 | C4.
    volta(C4) | :cello C,4 grace(D,; C,4)         ==> C4 | C4 // C4 | {D}C4
    volta(C4) | symbols(L1 chords("C Am"))        ==> C4 C@0 | C4 Am@0
    marker("A") volta(C4) marker("B") D4          ==> |: C4 A@0 :| D4 B@0
    volta(C4) | r4 marker("A")                    ==> C4 | C4 A@0
    volta(r4; r4; r4) | C2 D3 E3 C2 D3 F3         ==> |: C2 D2 | [1 ~D E3 :| [2 ~D F3
    volta(r4; r4; r4) | C2 D4 E2 C2 D2 D4         ==> C2 D2 | ~D2 E2 | C2 D2 | D4
    reverse(volta(C4; D4; E4))                    ==> E4 | C4 | D4 | C4
    slice(volta(C4 D4); 0, 12000)                 ==> C4 | D4 | C4
    volta(C4)::lyrics("a")::lyrics("b")           ==> |: C4'a'b :|
    volta(C4)::lyrics("a")::lyrics("b") | :cello C,4 D,4      ==> C4'a | C4'b // C4 | D4
    volta(C4; D4; fermata(E4)) | symbols(volta(r4; r4; r4))   ==> |: C4 | [1 D4 :| [2 E4!fermata
""")
def test_repeats(code, expected):
    assert page(score_of(code)) == expected


def test_the_halves_of_a_split_bar_have_one_number():
    bars = score_of("r3 volta(G C4 D3) E F4").bars
    assert [(bar.number, bar.is_continued) for bar in bars] == [
        (1, False), (1, True), (2, False), (3, False), (3, True), (4, False)
    ]  # fmt: skip


def test_a_tempo_is_printed_again_after_an_ending_that_changed_it():
    bars = score_of("volta(C4; (T90 D4); E4) fermata(F4)").bars
    assert [[tempo.per_minute for tempo in bar.tempos] for bar in bars] == [[60], [90], [60], []]


@table(r"""
    staff(c2 d2 | E2 F2)                                  ==> C2 D2 & E2 F2
    staff(c2 r2 | E F r2) ==> C2 r2 & E F x2
    staff(:flute dynamics(c4 d4; "f") | :oboe V49 C4 V96 D4) ==> C4!f & C4!p | D4 & D4!f
    V80 staff(:flute c4 V49 d4 | :oboe C4 V49 D4) ==> C4!mf & C4 | D4!p & D4
    staff(E4 | c4)                                        ==> E4 & C4
    staff(c4 | E4) staff(d4 | F4) G4                      ==> C4 & E4 | D4 & F4 | G4
    staff(c4 | E4) | staff(G,4 | C,4)                     ==> C4 & E4 // G4 & C4
    (staff(r4 c4 | r4 E4) | staff(G,8 | C,8)) (staff(d4 | F4) | staff(A,4)) ==> r4 | C4 & E4 | D4 & F4 // G4 & C4 | ~G4 & ~C4 | A4
    staff(c4 | E4) | C,,4                                 ==> C4 & E4 // C4
    staff([C,,c']4)                                       ==> CC4
    $x = c4 | E4; staff(($x + 2) * 2)                     ==> D4 & F#4 | D4 & F#4
    staff(:flute c4 | :oboe E4) | :cello C,4              ==> C4 & E4 // C4
""")
def test_staves(code, expected):
    assert page(score_of(code)) == expected


def test_a_clef_goes_to_the_staff_of_the_next_note():
    (part,) = score_of("c'4 c'4 | C,,4 clef(\"tenor\") C,4").parts
    assert [[measure.clef for measure in staff] for staff in part.staves] == [["treble", "treble"], ["bass", "tenor"]]


@table(r"""
    :clarinet C4     ==> Clarinet in B♭ (-1, -2) 2 D4
    :horn C4         ==> Horn in F (-4, -7) 1 G4
    KE :alto_sax E4  ==> Alto sax in E♭ (-5, -9) -5 D5
    :tenor_sax C,4   ==> Tenor sax in B♭ (-8, -14) 2 D4
    :piccolo c'4     ==> Piccolo (7, 12) 0 C5
    :flute C4        ==> Flute (0, 0) 0 C4
""")
def test_transposing_instruments(code, expected):
    score = score_of(code, transposed=True)
    part, measure = score.parts[0], score.parts[0].staves[0][0]
    (tone,) = measure.lines[0][0].tones
    key = measure.key or score.bars[0].key
    assert f"{part.name} {part.transposition} {key.sharps} {tone.letter}{tone.octave}" == expected
    assert tone.note == next(music(f"L/4; {code}").notes()).replace(place=tone.note.place)


def test_each_part_has_what_its_player_needs():
    piece = music("""
        L/4; words("slow") marker("A") staff(:flute fermata(c4) d4 | :oboe fermata(r4) E4)
        | :clarinet (r8 F4 | symbols(fermata(chords("F . . .")))) """)
    assert [page(part) for part in Score.parts_from_events(piece.events(), piece.duration)] == [
        "C4!fermata F@0 slow@0 A@0 | D4",
        "r4!fermata slow@0 A@0 | E4",
        "r4!fermata G@0 slow@0 A@0 | G4",
    ]


PHRASES = st.recursive(
    st.sampled_from(["C", "D2", "[EG]", "r", "^F/2 G/2", "c3", "marker('m') A".replace("'", '"'), 'words("w") B']),
    lambda inner: st.one_of(
        st.tuples(inner, inner).map(" ".join),
        st.builds(
            str.format,
            st.sampled_from(
                [
                    *(
                        f"{name}({{}})"
                        for name in [
                            "slur",
                            "tenuto",
                            "accent",
                            "staccato",
                            "fermata",
                            "trill",
                            "turn",
                            "strum",
                            "volta",
                        ]
                    ),
                    "grace(A; C {})",
                    "crescendo({}; 40, 90)",
                    "volta({}; D; E2)",
                    "reverse({})",
                    "(({}) + 2)",
                    'lyrics({}; "la-la _ li")',
                    "staff({0} | ({0}) - 12)",
                    '({} | symbols(chords("Am")))',
                    'clef("alto") {}',
                ]
            ),
            inner,
        ),
    ),
    max_leaves=8,
)


@settings(max_examples=examples(60))
@given(PHRASES)
def test_exact_source_gives_the_same_sound_and_the_same_page(code):
    code = f"$m = V80 C {code};"
    again = f"{code} eval(to_mkl($m))"
    assert page(score_of(again)) == page(score_of(f"{code} $m"))
    heard = [
        sorted((n.time, n.duration, n.pitch, n.velocity) for n in music(f"L/4; {each}").notes())
        for each in (again, f"{code} $m")
    ]
    assert heard[0] == heard[1]


def played_from_the_page(score):
    """What a musician would play, as the onset and the pitch of each note."""
    order, start, at, passes = [], 0, 0, 1
    while at < len(score.bars):
        bar = score.bars[at]
        if bar.starts_repeat and at != start:
            start, passes = at, 1
        if not bar.ending or passes in bar.ending:
            order.append(at)
            if passes < bar.repeats:
                at, passes = start, passes + 1
                continue
        at += 1
    position, found = 0, []
    for at in order:
        lines = (line for part in score.parts for staff in part.staves for line in staff[at].lines)
        found += [
            (position + i.offset, t.note.pitch) for line in lines for i in line for t in i.tones if not t.tied_from
        ]
        position += score.bars[at].length
    return sorted(found)


@settings(max_examples=examples(60))
@given(PHRASES, PHRASES)
def test_repeat_signs_never_change_the_music(code, other):
    piece = music(f"L/4; S4/4 C4 {code} | :cello C,4 {other}")
    events = list(piece.events())
    written_out = Score.from_events([event for event in events if event.type != "score_repeat"], piece.duration)
    assert played_from_the_page(Score.from_events(events, piece.duration)) == played_from_the_page(written_out)


@pytest.mark.parametrize("code", ["C4 volta(r4)", "volta(grace(D; C4))", "score\\mark(C4; grace = true)"])
def test_odd_cases_lose_no_note(code):
    assert "C4" in page(score_of(code))


@pytest.mark.parametrize("opening", ["grace(D; C)", "turn(C)", "strum([CE])"])
def test_parts_keep_their_order(opening):
    assert [part.name for part in score_of(f":oboe {opening} | :flute c").parts] == ["Oboe", "Flute"]


@table(r"""
    setvoice("violin_ii") C                      ==> Violin II
    setvoice("flute_in_eb") C                    ==> Flute in E♭
    :clarinet setvoice("clarinet_in_a") C        ==> Clarinet in B♭
    setvoice("what_i_want") C                    ==> What i want
""")
def test_the_names_of_parts(code, expected):
    assert score_of(code, transposed=True).parts[0].name == expected


def test_a_clef_before_a_voice_is_for_that_voice():
    parts = score_of(':flute c4 | :default clef("tenor") :cello C4').parts
    assert [part.staves[0][0].clef for part in parts] == ["treble", "tenor"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "code",
    [
        "C4 volta(D4 E4) F4 volta(G4; A4 B4; c4) d4",
        "S1/4 C S4/4 volta(D4 E4; times = 3) volta(F4) fermata(G4) A4",
        "r3 volta(r D4 E3) r F4 G4",
        "volta(C4; D4; E4) F4 | :cello volta(r4; r4; r4)",
        "volta(C4 volta(D4) E4) F4",
        "volta(C4 sustain(false)); volta(D4); E4",
    ],
)
def test_a_passage_is_found_by_its_printed_bar_numbers(code):
    score = score_of(code)
    for bar, measure in zip(score.bars, score.parts[0].staves[0], strict=True):
        if tones := measure.lines[0][0].tones:
            done = musikla("-c", f"L/4; {code}", "--from", bar.number, "-o", "-")
            before = musikla("-c", f"L/4; {code}", "--to", bar.number + 1, "-o", "-")
            starts = [note.time for note in music(f"L/4; {code}").notes()]
            assert done.stdout.count('"note"') == sum(start >= tones[0].note.time for start in starts)
            assert before.stdout.count('"note"') > sum(start < tones[0].note.time for start in starts)


def test_the_position_goes_back_with_a_repeat():
    counter, piece = BarCounter(), music("L/4; C4 volta(D4 E4; F4; G4) A4")
    for event in piece.events():
        counter.hear([event])
    assert [counter.position(from_seconds(time)).bar for time in range(1, 32, 4)] == [1, 2, 3, 4, 2, 3, 5, 6]


def test_a_clef_in_a_repeat_stays_on_its_staff():
    (part,) = score_of('staff(volta(c4 d4) e4) | staff(volta(C,4 clef("tenor") D,4) E,4)').parts
    assert [staff[-1].clef for staff in part.staves] == ["treble", "tenor"]


@pytest.mark.parametrize("notes", ["C D E fermata(F)", "C D grace(G; E) F G A B2", "C D mordent(E) turn(F)"])
def test_a_ramp_over_marks_has_only_its_two_tempos(notes):
    bars = score_of(f"tempo_ramp({notes}; 100, 60)").bars
    assert [tempo.per_minute for bar in bars for tempo in bar.tempos if tempo.shown] == [100, 60]


def test_a_short_transposed_tune_is_in_the_key_that_it_ends_in():
    assert score_of("(KF F A G F c B A G F4) + 2").bars[0].key.sharps == 1


def test_a_passage_begins_with_the_chord_that_holds():
    musikla("-c", 'C D E | symbols(chords("C . G"))', "--from", 2, "-o", "a.mkl", "--tidy")
    assert 'chords("C | G")' in Path("a.mkl").read_text()
