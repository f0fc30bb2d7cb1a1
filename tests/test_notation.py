"""From events to a score."""

import random
from fractions import Fraction

from hypothesis import assume, given, settings
from hypothesis import strategies as st
from plugin_fixtures import examples
from support import music, table

from musikla_core import Music, Note, Score, Voice
from musikla_core.music.pitch import signs


def score_of(piece):
    piece = music(piece) if isinstance(piece, str) else piece
    return Score.from_events(piece.events(), piece.duration)


def word(item):
    """The accidental and letter of each tone, the value as in 4 for a quarter, ~ for a tie, (3 for a tuplet, <> for a beam."""
    tones = "".join(
        ((signs(tone.alteration) or "!") if tone.shows_accidental else "") + tone.letter for tone in item.tones
    )
    text = "R" if item.fills_bar else f"{tones or 'r'}{1 / item.value}{'.' * item.dots}"
    text = "x" if item.hidden else text + "~" * any(tone.tied_to for tone in item.tones)
    text = "<" * (item.beam == "begin") + text + ">" * (item.beam == "end")
    if item.tuplet:
        text = f"({item.tuplet.notes}:{item.tuplet.in_time_of} " * item.tuplet.starts + text + ")" * item.tuplet.ends
    return text


def page(piece):
    staves = [staff for part in score_of(piece).parts for staff in part.staves]
    return " // ".join(
        " | ".join(" & ".join(" ".join(map(word, line)) for line in bar.lines) for bar in staff) for staff in staves
    )


@table(r"""
    C D2 E                          ==> C4 D2 E4
    C3 D2                           ==> C2. D4~ | D4 r4 r2
    C/ D E F G/                     ==> C8 D4 E8~ E8 F4 G8
    C3/2 D3/2 E                     ==> C4. D8~ D4 E4
    C5/2 D/4 E/4 r                  ==> C2~ <C8 D16 E16> r4
    r/ C/ r3; r4; C4                ==> r8 C8 r4 r2 | R | C1
    L/8 C D E F G A/ B/ c2          ==> <C8 D8 E8 F8> <G8 A16 B16> C4
    S3/4 L/8 C D E F G A B4 r2      ==> <C8 D8 E8 F8 G8 A8> | B2 r4
    S6/8 L/8 C D E F2 G A4 B2 r3 c3 ==> <C8 D8 E8> F4 G8 | A4.~ A8 B4 | r4. C4.
    S7/8 L/8 C * 7                  ==> <C8 C8> <C8 C8> <C8 C8 C8>
    S5/4 C5                         ==> C2.~ C2
    C/3 D/3 E/3 F tuplet(G A B)     ==> (3:2 <C8 D8 E8>) F4 (3:2 G4 A4 B4)
    C tuplet(G A B) C               ==> C4 (3:2 G4 A4 B4) C4
    swing(C/ D/ r/ E/ F3/2 G/)      ==> <C8 D8> r8 E8 F4. G8
    (C/5 * 5) (D/6 * 6) r2          ==> (5:4 <C16 C16 C16 C16 C16>) (3:2 <D16 D16 D16) (3:2 D16 D16 D16>) r2
    S6/8 (C * 5) ** (3/8) r3/2      ==> (5:3 <C8 C8 C8 C8 C8>) r4.
    C2 S3/4 D3 S2/4 E2              ==> C2 | D2. | E2
    S1/4 G S4/4 c4 d3               ==> G4 | C1 | D2.
    C4 S5/4 D3 E2 S4/4 F4           ==> C1 | D2. E2 | F1
    C I41 D I1 E2                   ==> C4 D4 E2
    G (c2 d2) * 3 c3                ==> G4 | C2 D2 | C2 D2 | C2 D2 | C2.
    T90 C T120 D T47 E F            ==> C4 D4 E4 F4
""")
def test_rhythm(code, expected):
    assert page(code) == expected


@table(r"""
    S6/8 tuplet(C D; 2, 3) tuplet(E F G A; 4, 3)        ==> (2:3 <C8 D8>) (4:3 <E8 F8 G8 A8>)
    S9/8 C D E tuplet(r [CE]; 2, 3) tuplet(G r; 2, 3)   ==> <C8 D8 E8> (2:3 r8 CE8) (2:3 G8 r8)
    S12/8 C3 tuplet(C r E2; 4, 3) tuplet(C r r r; 4, 3) r3 ==> C4. (4:3 C8 r8 E4) (4:3 C8 r4.) r4.
    S3/8 tuplet(C D; 2, 3) tuplet(C/ * 8; 4, 3)         ==> (2:3 <C8 D8>) | (8:6 <C16 C16 C16 C16 C16 C16 C16 C16>)
    S6/4 tuplet(C2 D2; 2, 3) tuplet(C2 * 4; 4, 3)       ==> (2:3 C4 D4) (4:3 C4 C4 C4 C4)
    S3/4 tuplet(C2 D2; 2, 3) tuplet(C2 D2 r2 E2; 4, 3)  ==> (2:3 C4 D4) | (4:3 C4 D4 r4 E4)
    S6/8 tuplet(C D E F; 4, 6) tuplet(C D2 E; 4, 6)     ==> (2:3 <C8 D8>) (2:3 <E8 F8>) | (4:3 C4 D2 E4)
    S9/8 tuplet(C3 D3; 2, 3) tuplet(C3 * 4; 4, 3)       ==> (2:3 C4. D4.) | (4:3 C4. C4. C4. C4.)
    S6/8 C tuplet(D E; 2, 3) F2                         ==> C8 (2:3 <D8 E8>) F4
    S6/8 C9/2 D3/2                                      ==> C4.~ (2:3 <C8 D8>)
    S6/8 C3/2 D/ E F3/2 r/ r                            ==> <C8. D16 E8> F8. r16 r8
    S6/8 staccato(C3 D3; 1/2)                           ==> C4. D4.
    S3/4 C3/2 D9/2                                      ==> <C8. D16~> D2
    S4/4 C3 D3 E2                                       ==> C4. D8~ D4 E4
""")
def test_duplets_and_quadruplets(code, expected):
    assert page(f"L/8 {code}") == expected


@table(r"""
    [ce]4 | ^c2 r2                  ==> !CE1 & ^C2 r2
    ^c2 ^c2 | c4                    ==> ^C2 ^C2 & !C1
    ^c c c2 | c4                    ==> ^C4 !C4 C2 & !C1
    KD; [ce]4 | !c c r2              ==> ^CE1 & !C4 ^C4 r2
    ^c4 | r c ^c2                   ==> ^C1 & r4 !C4 ^C2
    ^c4 | r2 ^c2                    ==> ^C1 & r2 ^C2
    [C^c]2 C ^c                     ==> !C^C2 C4 C4
    [ce]6 c2 | r4 ^c r3             ==> CE1~ | !CE2 !C2 & ^C4 r4 r2
    [^ce]6 ^c2 | r5 c r2            ==> ^CE1~ | CE2 ^C2 & r4 !C4 r2
""")
def test_accidentals_across_lines(code, expected):
    assert page(code) == expected


@table(r"""
    ^F ^F F ^f                      ==> ^F4 F4 !F4 ^F4
    [F^F]4                          ==> F_G1
    KD F !F F C2~C ^F3              ==> F4 !F4 ^F4 C4~ | C2 F2~ | F4 r4 r2
    r3 ^F2 ^F F2                    ==> r2 r4 ^F4~ | F4 ^F4 !F2
    KA C (!C + 1) _D r              ==> C4 C4 _D4 r4
    KF F (A + 1) (C + 3) r          ==> F4 B4 _E4 r4
    [CEG]2 [DF]2 | c4               ==> C1 & CEG2 DF2
    C4 E4 | C4                      ==> C1 & C1 | E1
    e2 d c | C, G, E,2              ==> E2 D4 C4 // C4 G4 E2
    g4 | [C,E,G,C]2 [G,B,D]2        ==> G1 // CEGC2 GBD2
    C4 | r E3 | r2 G2 | r3 c        ==> C4~ CE4~ CEG4~ CEGC4
    :flute c4 | :cello r4 C,4       ==> C1 | R // R | C1
    steps(drum("hat", 1/2); "xxxx") | drum("kick", 2) ==> <F8 F8 F8 F8> r2 & C4 r4 r2
""")
def test_pitches_lines_and_staves(code, expected):
    assert page(code) == expected


def test_what_carries_over():
    score = score_of(
        'title("Air"); KG T90; :violin V50 G4 marker("B") S6/8 T40 K_B V110 B3 | :viola C4 | :bass E,,4 | I43 C,4 | drum("snare")'
    )
    assert score.title == "Air" and not score.quantized
    assert [
        (bar.metre, bar.key.sharps, [tuple(each[1:3]) for each in bar.tempos], bar.markers) for bar in score.bars
    ] == [
        ((4, 4), 1, [(Fraction(1, 4), 90)], []),
        ((6, 8), -2, [(Fraction(3, 8), 40)], [(0, "B")]),
    ]
    assert [(part.name, part.staves[0][0].clef) for part in score.parts] == [
        ("Violin", "treble"),
        ("Viola", "alto"),
        ("Bass", "bass-8"),
        ("Cello", "bass"),
        ("Drums", "percussion"),
    ]
    assert [bar.lines[0][0].dynamic for bar in score.parts[0].staves[0]] == ["p", "ff"]
    assert score.parts[-1].staves[0][0].lines[0][0].tones[0].drum == ("C", 5, "normal")


def test_a_piece_that_is_transposed_takes_its_key_along():
    scale = "(KD D E F G A B c d)"
    assert [score_of(f"{scale} + {up}").bars[0].key.sharps for up in (0, 1, 2, 12)] == [2, -3, 4, 2]
    assert page(f"{scale} + 1") == "E4 F4 G4 A4 | B4 C4 D4 E4"


def test_instruments_in_turn_share_a_staff_and_the_pedal_is_marked():
    (part,) = score_of("sustainon() C2 sustainoff() I41 D2").parts
    (bar,) = part.staves[0]
    assert [item.instrument for item in bar.lines[0]] == [None, 41] and bar.pedals == [
        (0, True),
        (Fraction(1, 2), False),
    ]


def printed_tempos(piece):
    """Each with its bar and its quarter note, counted from 1."""
    return " ".join(
        f"{tempo.words or f'{float(tempo.per_minute):.4g}'}@{number}.{tempo.offset * 4 + 1}"
        for number, bar in enumerate(score_of(piece).bars, 1)
        for tempo in bar.tempos
        if tempo.shown or tempo.words
    )


@table("""
    tempo_ramp(C * 8; 120, 60)                              ==> 120@1.1 rit.@1.1 60@2.4
    tempo_ramp(C * 8; 120, 60) C4                           ==> 120@1.1 rit.@1.1 60@3.1
    C4 tempo_ramp(C * 8; 60, 40) C4                         ==> 60@1.1 rit.@2.1 40@3.4 60@4.1
    T90 C2 T80 C2 tempo_ramp(C4 D4 E4; 72, 200)             ==> 90@1.1 80@1.3 72@2.1 accel.@2.1 200@4.1
    tempo_ramp(C/4 r11/4 D | G4; 92.5, 30)                  ==> 92.5@1.1 rit.@1.1 30@1.4
    tempo_ramp(C3 D; 100, 50)                               ==> 100@1.1 rit.@1.1 50@1.4
    tempo_ramp(C * 4; 60, 120) tempo_ramp(C * 4; 120, 80)   ==> 60@1.1 accel.@1.1 120@2.1 rit.@2.1 80@2.4
    tempo_ramp(C * 4; 120, 100) tempo_ramp(C * 4; 100, 50)  ==> 120@1.1 rit.@1.1 100@2.1 rit.@2.1 50@2.4
    tempo_ramp(C/4 * 128; 120, 116) T116 C/4 T60 D          ==> 120@1.1 rit.@1.1 116@9.1 60@9.5/4
    S6/8 tempo_ramp(C/2 * 12; 80, 40)                       ==> 80@1.1 rit.@1.1 40@2.7/2
    slice(tempo_ramp(C * 14; 120, 60); 0, 3000)             ==> 120@1.1 rit.@1.1
    T200 C T202 C T204 C T206 C T208 C                      ==> 200@1.1 accel.@1.2
    T120 C T112.5 C T105 C T97.5 C                          ==> 120@1.1 rit.@1.2
""")
def test_a_ramp_shows_the_tempos_that_were_written(code, expected):
    assert printed_tempos(code) == expected


@settings(max_examples=examples(40))
@given(
    st.integers(20, 300), st.integers(20, 300), st.lists(st.sampled_from(["C", "r/2", "D/3", "E4", "F/4"]), min_size=2)
)
def test_any_ramp_shows_its_ends_and_keeps_its_steps(first, last, words):
    assume(abs(first - last) > 3)
    piece = music(f"tempo_ramp({' '.join(words)} G; {first}, {last})")
    bars = score_of(piece).bars
    assert [tempo.per_minute for bar in bars for tempo in bar.tempos if tempo.shown] == [first, last]
    heard = [tempo for bar in bars for tempo in {each.offset: each.per_minute for each in bar.tempos}.values()]
    assert heard == [event.voice.tempo for event in piece.events()]


def test_a_part_in_another_tempo_is_written_in_the_first():
    assert page(":flute c d e f | :oboe T120 C2 D2 E2 F2") == "C4 D4 E4 F4 // C4 D4 E4 F4"
    assert page(":flute c d e f | :oboe T90 C D E F6/2") == "C4 D4 E4 F4 // (3:2 C4 D4 E4) F2"


def take(beats, seed):
    chance, voice = random.Random(seed), Voice(tempo=100)
    return Music.from_events(
        [
            Note(
                pitch,
                time=round(0.6 * start + chance.uniform(-0.02, 0.02), 3),
                duration=round(0.6 * length * chance.uniform(0.8, 1.08), 3),
                voice=voice,
            )
            for pitch, start, length in beats
        ],
        20,
    )


@given(st.integers(0, 99))
def test_a_take_becomes_what_was_meant(seed):
    meant = [
        (60, 8, 1),
        (62, 9, 0.5),
        (64, 9.5, 0.5),
        (65, 10, 1),
        (69, 10, 1),
        (67, 12, 1 / 3),
        (69, 12 + 1 / 3, 1 / 3),
        (71, 12 + 2 / 3, 1 / 3),
        (72, 13, 0.75),
        (74, 13.75, 0.25),
        (72, 14, 2),
    ]
    assert page(take(meant, seed)) == "C4 <D8 E8> FA4 r4 | (3:2 <G8 A8 B8>) <C8. D16> C2"


def read_back(score):
    """Each note's pitch, start and length in whole notes. Everything that a format relies on is checked on the way."""
    notes = []
    for staff in (staff for part in score.parts for staff in part.staves):
        start, tied = 0, {}
        for bar, measure in zip(score.bars, staff, strict=True):
            for number, line in enumerate(measure.lines):
                assert [item.offset for item in line] == [
                    sum(each.length for each in line[:at]) for at in range(len(line))
                ]
                assert sum(item.length for item in line) == bar.length
                marks = "".join(
                    "(" * item.tuplet.starts + "n" + ")" * item.tuplet.ends if item.tuplet else " " for item in line
                )
                assert all(part[0] == "(" and part[-1] == ")" for part in marks.split())
                for item in line:
                    ratio = Fraction(item.tuplet.in_time_of, item.tuplet.notes) if item.tuplet else 1
                    assert item.fills_bar or item.length == item.value * (2 - Fraction(1, 2**item.dots)) * ratio
                    for tone in item.tones:
                        pitch = 12 * tone.octave + 12 + "C D EF G A B".index(tone.letter) + tone.alteration
                        note = tied.pop((number, pitch)) if tone.tied_from else [pitch, start + item.offset, 0]
                        assert pitch == tone.note.pitch and note[1] + note[2] == start + item.offset
                        note[2] += item.length
                        if tone.tied_to:
                            tied[number, pitch] = note
                        else:
                            notes.append(tuple(note))
            start += bar.length
        assert not tied
    return sorted(notes)


METRES = st.sampled_from(["S4/4", "S3/4", "S6/8", "S2/2", "S5/8", "S7/4", "S12/8", "S3/8", "S9/16", "S6/4"])
WORDS = st.sampled_from(
    [
        "C",
        "^F/2",
        "G,/4",
        "r/2",
        "[Ec]3/2",
        "A,,3",
        "b7/4",
        "(C/3 D/3 r/3)",
        "tuplet(c d e)",
        "(d/N * N)",
        "r3/8",
        "_B9",
    ]
)
LINES = st.lists(WORDS, min_size=1, max_size=8).map(" ".join)


@settings(max_examples=examples(300))
@given(METRES, LINES, LINES, st.sampled_from("3567"))
def test_written_music_is_kept_exactly(metre, one, other, notes):
    piece = music(f"{metre}; :flute {one} | :piano ({one}) + 1 | :piano ({other}) - 14".replace("N", notes))
    notes = [event for event in piece.events() if isinstance(event, Note)]
    expected = sorted(
        (note.pitch, note.time / note.voice.whole_note, note.duration / note.voice.whole_note) for note in notes
    )
    assert read_back(score_of(piece)) == expected


TIMES = st.fractions(0, 6, max_denominator=60) | st.integers(0, 6000).map(lambda ms: Fraction(ms, 1000))


@settings(max_examples=examples(400))
@given(
    st.lists(st.tuples(st.integers(0, 127), TIMES, TIMES), max_size=25),
    st.sampled_from([(4, 4), (6, 8), (5, 3), (7, 16), (3, 1)]),
    st.booleans(),
)
def test_any_notes_make_a_sound_score(notes, metre, drums):
    voice = Voice(beats=metre[0], beat_unit=metre[1], drums=drums)
    piece = Music.from_events([Note(pitch, time=time, duration=length, voice=voice) for pitch, time, length in notes])
    assert {pitch for pitch, _, _ in read_back(score_of(piece))} == {pitch for pitch, _, _ in notes}


ON_A_GRID = st.lists(
    st.tuples(st.sampled_from([60, 61, 63, 64, 67]), st.integers(0, 12), st.integers(1, 10)), min_size=1
)


@settings(max_examples=examples(60))
@given(ON_A_GRID, st.sampled_from([4, 8, 12, 16]), st.sampled_from([(4, 4), (3, 4), (6, 8)]))
def test_notes_that_meet_on_a_pitch_keep_their_lengths(notes, grid, metre):
    voice = Voice(beats=metre[0], beat_unit=metre[1])
    notes = sorted(
        (pitch, Fraction(start, grid), Fraction(length, grid)) for pitch, start, length in [*notes, (60, 1, 1)]
    )
    whole = voice.whole_note
    events = [Note(pitch, time=start * whole, duration=length * whole, voice=voice) for pitch, start, length in notes]
    assert read_back(score_of(Music.from_events(events))) == notes


def test_a_thick_passage_in_a_take_stays_on_one_line():
    played = [(60, 0.013, 3.97), (64, 1.011, 2.93), (67, 2.019, 1.95), (60, 2.987, 1.03)]
    piece = Music.from_events([Note(pitch, time=at, duration=span) for pitch, at, span in played])
    assert page(piece) == "C4~ CE4~ CEG4~ CEG4"


PLAYED = {
    "high": [[72], [76]],
    "low": [[48, 55], [43]],
    "middle": [[60], [62]],
    "wide": [[48, 84], [43, 86]],
    "deep": [[31, 67], [36, 72]],
}


@table("""
    acoustic_grand_piano=high, acoustic_grand_piano_2=low   ==> Acoustic grand piano 72/48
    Piano=low, Flute=high=74, Piano_2=high                  ==> Piano 72/48, Flute 72
    Piano LH=high, Piano RH=middle                          ==> Piano 60/72
    right=high=7, left=low=7                                ==> Harpsichord 72/48
    upper:=high=20, lower:=low=20, Pedal=low=20             ==> Church organ 72/48, Pedal 48
    Harp (R.H.)=high=47, Harp (L.H.)=low=47                 ==> Harp 72/48
    upper:1=high, lower:2=low                               ==> Piano 72/48
    Piano Staff 1=high, Piano Staff 2=low                   ==> Piano 72/48
    Track 1=high, Track 2=low                               ==> Piano 72/48
    PianoRight=high, piano_left_hand=low                    ==> Piano 72/48
    Piano 1 RH=high, Piano 2 RH=middle, Piano 2 LH=low, Piano 1 LH=low ==> Piano 1 72/48, Piano 2 60/48
    Piano=high, Piano_2=low, Piano_3=high, Piano_4=low      ==> Piano 72/48, Piano 72/48
    Piano=high, acoustic_grand_piano=low                    ==> Piano 72/48
    Piano RH=high, LH=low                                   ==> Piano 72/48
    Organ=high=20, Organ_2=low=20, Organ_3=low=20           ==> Organ 72/48, Organ 3 48
    Piano 1=high, Piano 2=low                               ==> Piano 1 72, Piano 2 48
    Piano=wide, Piano_2=deep                                ==> Piano 84/48, Piano 2 67/31
    Piano=high, Piano_2=high                                ==> Piano 72, Piano 2 72
    Piano=high, Piano_2=middle, Piano_3=low, Piano_4=low    ==> Piano 72, Piano 2 60, Piano 3 48, Piano 4 48
    Piano=high, Bass=low                                    ==> Piano 72, Bass 48
    Soprano=high, Bass=low                                  ==> Soprano 72, Bass 48
    Strings=high=49, Strings_2=low=49                       ==> Strings 72, Strings 2 48
    right=high, left=low=7                                  ==> Right 72, Left 48
""")
def test_the_tracks_of_two_hands_are_one_part(code, expected):
    """A track is its name, what it plays and its instrument. A part is its name and the first pitch on each staff."""
    notes = []
    for name, kind, instrument, *_ in (f"{track}=1".split("=") for track in code.split(", ")):
        voice = Voice(name=name, instrument=int(instrument))
        notes += [
            Note(pitch, time=at, duration=1, voice=voice) for at, chord in enumerate(PLAYED[kind]) for pitch in chord
        ]
    parts = score_of(Music.from_events(notes)).parts
    firsts = ["/".join(str(staff[0].lines[0][0].tones[0].note.pitch) for staff in part.staves) for part in parts]
    assert ", ".join(f"{part.name} {first}" for part, first in zip(parts, firsts, strict=True)) == expected


def test_voices_that_a_program_names_stay_apart():
    assert [part.name for part in score_of(":right = :piano; :left = :piano; :right c | :left C,").parts] == [
        "Right",
        "Left",
    ]


def test_parts_stand_in_written_order_though_one_enters_late():
    assert [part.name for part in score_of(":drums C,, | :flute r4 c | :bass I53 C,").parts] == [
        "Flute",
        "Bass",
        "Drums",
    ]


def test_a_pickup_is_counted_in_the_beat_of_the_tune():
    score = score_of("L/8 S1/8 T180 A S6/8 T60 d3 e3")
    assert [[tuple(tempo[1:3]) for tempo in bar.tempos] for bar in score.bars] == [[(Fraction(3, 8), 60)], []]


def test_a_hand_keeps_its_line_and_its_softer_playing_is_no_change_of_dynamic():
    code = "S3/4; (V84 d G G   A3   F G A   G3) | (V68 G,3   D, C, B,,      D B, G,   G,, B,, D,)"
    assert page(code) == "D4 G4 G4 | A2. | F4 G4 A4 | G2. // G2. | D4 C4 B4 | D4 B4 G4 | G4 B4 D4"
    staves = score_of(code).parts[0].staves
    assert [item.dynamic for staff in staves for bar in staff for item in bar.lines[0] if item.dynamic] == ["mf"]


@table("""
    V33 C D V112 E F                        ==> pp . ff .
    V33 C V112 D E F G4                     ==> pp ff . . .
    (V33 C D V112 E F) * 2                  ==> pp . ff . pp . ff .
    crescendo(C D E F; 33, 112) V112 G4     ==> pp . . ff .
    (V112 C V64 D E F) * 2 V112 C V64 D V112 E V64 F ==> mp . . . . . . . ff . . .
""")
def test_dynamics_inside_a_bar(code, expected):
    (staff,) = score_of(code).parts[0].staves
    assert " ".join(item.dynamic or "." for bar in staff for item in bar.lines[0]) == expected


def test_a_spread_chord_in_a_take_is_one_chord():
    played = [(60, 0.013, 0.97), (64, 1.971, 1.9), (67, 2.011, 1.87), (72, 2.063, 1.91), (62, 1.008, 0.93)]
    assert page(Music.from_events([Note(pitch, time=at, duration=span) for pitch, at, span in played])) == "C4 D4 EGC2"


def test_a_ramp_over_swung_notes_leaves_them_and_what_follows_on_their_beats():
    code = "tempo_ramp(swing(C/ D/ E/ F/ G/ A/ B/ c/ | C,2 G,2); 120; 50) C D E F"
    assert page(code) == "<C8 D8 E8 F8> <G8 A8 B8 C8> | R // C2 G2 | C4 D4 E4 F4"
