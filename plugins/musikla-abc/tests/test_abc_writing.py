"""What is written, as abc2midi plays it, abcm2ps draws it and our own reader reads it."""

import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from musikla_abc.plugin import musikla_outputs
from plugin_fixtures import examples

from musikla_core import Marker, Music, MusiklaError, Note, Title, evaluate, read, save
from musikla_core.testing import check_output, run

from .abc_scores import complaints


def written(code, *options):
    run(code, outputs=[["tune.abc", *options]])
    return Path("tune.abc").read_text(encoding="utf-8")


def read_back():
    return [event for event in read("tune.abc").events() if isinstance(event, Note)]


def is_printed(note):
    return not note.written or note.written.printed


@pytest.fixture
def abc2midi(program, module):
    """Each note's pitch, start, end and instrument, which is 0 for a drum."""

    def play():
        done = subprocess.run(
            [program("abc2midi"), "tune.abc", "-o", "tune.mid"], capture_output=True, text=True, errors="replace"
        )
        assert done.returncode == 0 and "Error" not in done.stdout, done.stdout
        notes, held, programs, now = [], {}, {}, 0
        for message in module("mido").MidiFile("tune.mid"):
            now += message.time
            if message.type == "program_change":
                programs[message.channel] = message.program + 1
            elif message.type == "note_on" and message.velocity:
                instrument = 0 if message.channel == 9 else programs[message.channel]
                held.setdefault((message.channel, message.note), []).append((now, instrument))
            elif message.type in ("note_on", "note_off") and held.get((message.channel, message.note)):
                start, instrument = held[message.channel, message.note].pop(0)
                notes.append((message.note, start, now, instrument))
        return notes

    return play


@pytest.fixture
def survives(abc2midi, program, same_notes):
    def check(notes):
        def instruments(notes):
            return sorted((note.pitch, 0 if note.voice.drums else note.instrument) for note in notes)

        same_notes(read_back(), notes, 0.001)
        assert instruments(read_back()) == instruments(notes)
        played = abc2midi()
        if "%%musikla" in Path("tune.abc").read_text(encoding="utf-8"):  # abc2midi plays the marks in its own way
            assert {(note[0], note[3]) for note in played} >= set(instruments(filter(is_printed, notes)))
        else:
            same_notes(played, notes, 0.012)  # abc2midi counts in ticks
            assert sorted((note[0], note[3]) for note in played) == instruments(notes)
        drawn = subprocess.run(
            [program("abcm2ps"), "tune.abc", "-O", "tune.ps"], capture_output=True, text=True, errors="replace"
        )
        assert drawn.returncode == 0 and "error" not in drawn.stderr and "1 title" in drawn.stdout + drawn.stderr, (
            drawn.stderr
        )

    return check


def tail(code, lines):
    return written(f"L/4; {code}").splitlines()[-lines:]


def test_it_keeps_the_promises_of_an_output():
    check_output(*musikla_outputs())


def test_a_melody_is_plain_abc():
    assert written('title("Air"); KD L/8 V90 T180 S1/8 A S6/8 T60 d2 e f3/2 e/ d').splitlines() == [
        "%abc-2.1", "X:1", "T:Air", "M:6/8", "L:1/8", "Q:3/8=60", "%%linebreak <none>", "K:D", "%%MIDI program 0", "%%MIDI beat 90 90 90 1",
        "A | d2 e f3/2e/d |]",
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("^F f F, ^F", "^F2 =f2 F,2 ^F2 |]"),
        ("r3 ^F2 F3", "z4 z2 ^F2- | F2 =F6 |]"),
        ("C/3 D/3 E/3 F2/3 G/3 (A/5 * 5) r", "(3CDE (3:2:2F2 G (5:4:5A/A/A/A/A/ z2 |]"),
        ("[CEG]4 K_B S3/4 T90 B3", "[CEG]8 | [K:Bb][M:3/4][Q:1/4=90]B6 |]"),
        ('marker("B") sustainon() C2 sustainoff() I41 D2', '"^B"!ped!C4 [I:MIDI=program 40]!ped-up!D4 |]'),
        ("(C2 D2 | r sustainon() r2 sustainoff())", "!ped!C4 D4!ped-up! |]"),
        ("S6/8 L/8 tuplet(C D; 2, 3) tuplet(E F G A; 4, 3)", "(2:3:2CD (4:3:4EFGA |]"),
        ("V33 C D V112 E F", "!pp!C2 D2 !ff!E2 F2 |]"),
    ],
)
def test_how_it_is_spelt(code, expected):
    assert written(f"L/4 {code}").splitlines()[-1] == expected


@pytest.mark.parametrize(("count", "warnings"), [(15, 0), (16, 1)])
def test_more_instruments_than_channels_are_pointed_out(count, warnings):
    band = " | ".join(f"setvoice('v{number}') I{number + 1} C" for number in range(count))
    assert len(run(band, outputs=["tune.abc"]).warnings) == warnings


def test_every_example_survives(example, survives, program):
    notes = example("tune.abc")
    survives(notes)
    assert not [line for line in complaints(program) if "no glyph" not in line]


@pytest.mark.parametrize(
    "code",
    [
        "C4 E4 | C4",
        "[^FA]6 [F^F]6 ^F5 K_B F3",
        "C4 | r E3 | r2 G2 | r3 c",
        "^F4 | r2 F, f",
        ":alto = :guitar; :alto E, G,",
        "G4 | r _G,3 | r2 B2 | r3 d",
        "S6/8 r5/2 T90 r/2 C3",
        ":flute c5/2 S3/4 d3 | :oboe r5/2 S3/4 e3",
        ":guitar E, G, e' g' | :bass E,,, G,, | :viola C c",
        ":bass E,,,4 KE F,,4",
        ":guitar (E,4 * 4) (c''4 * 8)",
        ":cello (C,,4 * 4) KE (c'4 * 4) (C,,4 * 4)",
        "C r T131 r D T93 E F",
        "C4 tempo_ramp(C/3 * 12; 60, 100) D4",
        ":flute c4 c4 | :oboe C/3 r/3 r/3 r3 C4",
        "S5/8 C5/2 r5/2 S7/4 r7 C7 S2/2 C S3/4 D3",
        "KD d8 | :drums B,,, C,, ^C,, D,, ^D,, E,, F,, ^F,, G,, ^G,, A,, ^A,, B,, C, ^C, D, ^D, E, F, ^F, G, ^G, A, B, C D",
        " | ".join(
            f":{name} C E"
            for name in [
                "flute",
                "oboe",
                "clarinet",
                "bassoon",
                "trumpet",
                "tuba",
                "violin",
                "viola",
                "cello",
                "harp",
                "organ",
                "sax",
                "horn",
                "choir",
            ]
        ),
        "C,,,,, g''''",
        "C2 E2 | r G3 | r3 G | G4",
        "r2 [_E_E_E_E_E_E]4 E2",
        "r2 [C_D__E]4",
        "r2 [CD_D]4",
        "[ce]6 c2 | r4 ^c r3",
        "S6/8 L/8 tuplet([CE] r; 2, 3) tuplet(E ^F G2; 4, 3) tuplet(C D2 E; 4, 6) C tuplet(D E; 2, 3) F2",
        "tempo_ramp(C * 8; 120, 60) T90 C4 tempo_ramp(C/ D/ E3; 70, 140)",
    ],
)
def test_awkward_music_survives(code, survives):
    survives(run(f"L/4; {code}", outputs=["tune.abc"]).notes)


WORDS = "C;^F/2;F/2;!f/2;G,/4;r/2;[Ec]3/2;[_E^c]5;A,,3;b7/4;(C/3 ^D/3 r/3);tuplet(c d _e);(d/5 * 5);(^g/7 * 7);r3/8;_B9;__B;^^f/2"
LINES = st.lists(st.sampled_from(WORDS.split(";")), min_size=1, max_size=7).map(" ".join)


@settings(
    max_examples=examples(40),
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(
    st.sampled_from(["4/4", "3/4", "6/8", "2/2", "5/8", "12/8"]), st.sampled_from(["C", "E", "_A", "^Fm"]), LINES, LINES
)
def test_any_written_music_survives(survives, metre, key, one, other):
    code = f"L/4 T120 S{metre} K{key}; :flute {one} | :piano ({one}) + 1 | :piano ({other}) - 14"
    survives(run(code, outputs=["tune.abc"]).notes)


NEIGHBOURS = {
    "_E": 63,
    "^D": 63,
    "!E": 64,
    "_F": 64,
    "^^D": 64,
    "^E": 65,
    "!F": 65,
    "!B": 71,
    "_c": 71,
    "^B": 72,
    "!c": 72,
}
CLUSTER = st.lists(st.sampled_from(list(NEIGHBOURS)), min_size=1, max_size=4, unique_by=NEIGHBOURS.get)
CLUSTERS = st.lists(
    st.builds("[{}]{}".format, CLUSTER.map(" ".join), st.sampled_from("12356")) | st.just("r"), max_size=4
)


@settings(
    max_examples=examples(100),
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(st.sampled_from(["C", "E", "_G"]), CLUSTERS, CLUSTERS)
def test_clusters_are_tied_over_bar_lines_and_read_back(same_notes, key, one, other):
    code = f"L/4 K{key}; :flute C {' '.join(one)} | :oboe r {' '.join(other)}"
    notes = run(code, outputs=["tune.abc"]).notes
    same_notes(read_back(), notes, 0.001)


def test_one_pitch_is_tied_in_several_lines_at_once(survives):
    survives(run("L/4; ^G9 | r ^G5 ^G3 | r3 [G ^G]2 _A4", outputs=["tune.abc"]).notes)
    assert "%%score (1 2 3)" in Path("tune.abc").read_text()


@settings(
    max_examples=examples(25),
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(
    st.sampled_from(["4/4", "3/4", "6/8"]),
    st.lists(
        st.tuples(st.integers(1, 12), st.sampled_from(["_E", "E", "F", "^F"]), st.integers(1, 12)),
        min_size=2,
        max_size=10,
    ),
)
def test_parts_that_meet_on_a_pitch_survive(survives, metre, notes):
    code = " | ".join(f"r{rest} {name}{length}" for rest, name, length in notes)
    survives(run(f"L/8 T120 S{metre}; {code}", outputs=["tune.abc"]).notes)


def test_a_ramp_is_printed_as_it_was_written_even_after_it_is_read_back():
    first = written("L/4 tempo_ramp(C * 8; 120, 60)")
    Path("tune.abc").rename("first.abc")
    for text in (first, written('read("first.abc")')):
        assert "\nQ:1/4=120\n" in text and '[V:2] [r:no marker]"^rit."C2' in text and text.endswith("[Q:1/4=60]C2 |]\n")


@pytest.mark.parametrize(("code", "warnings"), [("C", 1), ("C + $n", 0)])
def test_unisons_that_share_a_channel_are_pointed_out(code, warnings):
    band = " | ".join(f"setvoice('v{number}') ({code.replace('$n', str(number))})" for number in range(16))
    assert len(run(band, outputs=["tune.abc"]).warnings) == warnings


@pytest.mark.parametrize(
    "text", ["1", "2.", "*", "rit.", "D.C.", "", " a  b ", 'a "b"; 50% \\n]', "<22> &amp; $1", "a\nb", "春 la" * 99]
)
def test_any_marker_is_read_back(text, survives):
    music = evaluate('L/4 C marker($text) marker("B") tuplet(D E F) G', text=text)
    save(music, "tune.abc")
    survives([event for event in music.events() if isinstance(event, Note)])
    back = run('read("tune.abc")')
    assert [(event.text, event.time) for event in back.events if isinstance(event, Marker)] == [(text, 1), ("B", 1)]
    assert not back.warnings


SWING, STRAIGHT = '[r:no marker]"^Swing"', '[r:no marker]"^Straight"'


@pytest.mark.parametrize(
    ("code", "directive", "music"),
    [
        ("staccato(C D E F; 1/2)", "staccato=1/2", ".C2 .D2 .E2 .F2 |]"),
        ("C staccato([EG] F3; 0.37) G3", "staccato=37/100", "C2 .[EG]2 F4- | .F2 G6 |]"),
        ("staccato(C D; 0.9) E F", "legato=9/10", "C2 D2 [r:musikla legato=1]E2 F2 |]"),
        ("staccato(C D; 1/2) staccato(E F; 1/4)", "staccato=1/2", ".C2 .D2 [r:musikla staccato=1/4].E2 .F2 |]"),
        ("swing(L/8 C D E F G A B c)", "swing=2/3", f"{SWING}CDEF GABc |]"),
        ("staccato(swing(L/8 C D E F G4; 0.6); 1/2)", "swing=3/5 staccato=1/2", f"{SWING}.C.D.E.F .G4 |]"),
        ("swing(C/ D/ E) F/ G/ A", "swing=2/3", f"{SWING}CD E2 [r:musikla swing=1/2]{STRAIGHT}FG A2 |]"),
    ],
)
def test_the_written_rhythm_is_shown_and_reads_back_exactly(code, directive, music):
    assert tail(code, 2) == [f"%%musikla {directive}", music]
    back, original = run('read("tune.abc")'), run(f"L/4; {code}")
    assert [(note.time, note.duration, note.written, note.marks) for note in back.notes] == [
        (note.time, note.duration, note.written, note.marks) for note in original.notes
    ]
    assert not back.warnings and not any(isinstance(event, Marker) for event in back.events)


@pytest.mark.parametrize(
    ("code", "music"),
    [
        ("swing(swing(C/ D/; 3/4); 1/2) swing(swing(E/ F/; 3/4); 3/4) G2", "C3/2D/ E7/4F/4 G4 |]"),
        ("(staccato(C4; 1/2) | staccato(E4; 1/2) | r2 marker('B') r2)", '[CE]4 "^B"z4 |]'),
        (r"score\written(C2 D2; printed = false)", "C4 D4 |]"),
    ],
)
def test_what_the_directive_cannot_say_is_written_as_it_sounds(code, music):
    assert tail(code, 2) == ["%%MIDI chordattack 0" if "[" in music else "%%MIDI beat 127 127 127 1", music]


def test_a_pickup_that_only_the_written_rhythm_suggests_does_not_change_the_length():
    written("L/4; staccato(F3/2 G/ E G/4 A/4 B/ [EG]/ ^F/; 1/2) swing(E r F3/2 G/ A/ C/ E/ G/ E/) C")
    assert read("tune.abc").duration == 15


def test_humanized_notes_are_written_on_their_beats():
    assert tail("humanize(V80 C D E F; 20, 40)", 2) == ["%%MIDI beat 80 80 80 1", "C2 D2 E2 F2 |]"]


@pytest.mark.parametrize("code", ["humanize(swing(staccato({})))", "staccato(humanize(swing({})))"])
def test_humanized_notes_keep_their_dots_and_their_swing(code):
    wanted = ["%%musikla swing=2/3 staccato=1/2", f"{SWING}.C.D.E.F z4 |]"]
    assert tail(code.format("C/ D/ E/ F/"), 2) == wanted


@pytest.mark.parametrize("bass", ["swing(C,/ * 8)", "C,4", "r2 swing(C,/ * 4)"])
def test_swing_is_said_once_for_the_system(bass):
    text = written(f"L/4; :flute swing(c/ * 8) | :cello {bass}")
    assert text.count(SWING) == 1 and f"[V:1] {SWING}" in text


def test_a_part_that_swings_alone_has_the_word():
    text = written("L/4; :flute c/ * 8 | :cello swing(C,/ * 8)")
    assert text.count(SWING) == 1 and f"[V:2] {SWING}" in text


def test_a_marker_called_swing_is_still_a_marker():
    written('L/4; swing(marker("Swing") C/ D/ E/ marker("x") F/)')
    markers = [(event.text, event.time) for event in read("tune.abc").events() if isinstance(event, Marker)]
    assert markers == [("Swing", 0), ("x", Fraction(5, 3))]


PHRASE = st.lists(
    st.sampled_from(["C/ D/", "E", "[EG]/ ^F/", "r/ A/", "G/4 A/4 B/", "c3", "tuplet(c d e)", "F3/2 G/", "A/"]),
    min_size=1,
    max_size=4,
).map(" ".join)
MANNER = st.sampled_from(
    [
        "({})",
        "staccato({}; 1/2)",
        "staccato({}; 1/4)",
        "staccato({}; 0.9)",
        "swing({})",
        "swing({}; 3/4)",
        "humanize({}; 20, 10)",
        "tempo_ramp({}; 120, 90)",
    ]
)
PHRASED = st.lists(
    st.builds(lambda outer, inner, notes: outer.format(inner.format(notes)), MANNER, MANNER, PHRASE),
    min_size=1,
    max_size=3,
).map(" ".join)


@settings(
    max_examples=examples(80),
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(st.sampled_from(["4/4", "3/4", "6/8", "2/2"]), PHRASED, st.just("r") | PHRASED)
def test_phrased_music_reads_back_exactly_unless_its_sounding_rhythm_is_rounded_too(
    abc2midi, program, metre, one, other
):
    def times(notes):
        return [value for row in sorted((note.pitch, *note.seconds()) for note in notes) for value in row]

    played = run(f"L/4 T120 S{metre}; :flute {one} | :cello ({other}) - 24", outputs=["tune.abc"])
    heard = [event.replace(written=None, marks={}) for event in played.events]
    save(Music.from_events(heard, played.duration), "heard.abc")
    back = pytest.approx(times(read_back()), abs=0.001)
    rounded = times(read("heard.abc").notes())
    if times(played.notes) != back and rounded != back:
        assert rounded != pytest.approx(times(played.notes), abs=0.001), "the sounding rhythm would have been exact"
        assert times(read_back()) == pytest.approx(times(played.notes), abs=0.05)
    assert len(abc2midi()) == len(read_back())
    drawn = subprocess.run([program("abcm2ps"), "tune.abc", "-O", "tune.ps"], capture_output=True, text=True)
    assert "1 title" in drawn.stdout + drawn.stderr and "Bad character" not in drawn.stderr


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("volta(C4) D4", "|: C8 :| D8 |]"),
        ("volta(C4; D4; E4) F4", "|: C8 | [1 D8 :| [2 E8 || F8 |]"),
        ("C4 volta(D4) volta(E4)", "C8 |: D8 :: E8 :|"),
        ("volta(C4; times = 3) D4", "|: C8 |[1,2 :| D8 |]"),
        ("volta(C4; D4; D4; E4)", "|: C8 | [1,2 D8 :| [3 E8 |]"),
        ("volta(C4; D4; none) volta(E4)", "|: C8 | [1 D8 :| |: E8 :|"),
        ("volta(C4; D4; E4; none) F4", "|: C8 | [1 D8 :| [2 E8 :|[3 || F8 |]"),
        ("volta(C4 D2; E2; F2)", "|: C8 | D4 [1 E4 :| [2 F4 |]"),
        ("S1/4 C S4/4 volta(D4 E3 F) G3", "C2 |: D8 | E6 F2 :| G6 |]"),
        ("volta(T60 C4 T120 D4) E4", "[V:2] |: C8 | [Q:1/4=120]D8 :| [Q:1/4=60]E8 |]"),
    ],
)
def test_repeats_are_written_with_signs(code, expected, survives):
    survives(run(f"L/4; {code}", outputs=["tune.abc"]).notes)
    assert Path("tune.abc").read_text().splitlines()[-1] == expected


def test_a_line_opens_with_its_first_instrument():
    written("L/4 I41 C I74 D I1 E")
    assert [note.instrument for note in read_back()] == [41, 74, 1]


def test_names_and_settings_come_back():
    written("K_Em S3/4 T100 L/4; :lead = :alto_sax V70; :lead e3 | :piano V90 ([GB]3 | E,,3) | :drums C,,")
    voices = {note.voice for note in read_back()}
    assert {(voice.name, voice.instrument, voice.drums) for voice in voices} == {
        ("lead", 66, False),
        ("piano", 1, False),
        ("drums", 1, True),
    }
    assert {(voice.tempo, voice.beats, voice.key.sharps, voice.key.minor) for voice in voices if not voice.drums} == {
        (100, 3, -6, True)
    }


def test_a_tune_that_was_read_is_written_with_its_pickup_and_key():
    Path("in.abc").write_text("X:1\nT:Jig\nM:6/8\nL:1/8\nQ:3/8=110\nK:Edor\nB|:EFG =c2B|1 E3 E2B:|2 E3 E2|]\n")
    save(read("in.abc"), "tune.abc")
    lines = Path("tune.abc").read_text().splitlines()
    assert {"T:Jig", "M:6/8", "Q:3/8=110", "K:D"} <= set(lines)
    assert lines[-1] == "B |: EFG =c2 B | [1 E3 E2 B :| [2 E3 E2 |]"


@pytest.mark.parametrize(
    "text", ['50% "off" \\n &amp; [K:D] $1 é 春', "a\nK:F#\n%%beginps\n\nX:2", '"]|: clef=bass octave=2']
)
def test_titles_and_markers_stay_text(text, survives):
    music = evaluate("title($text) marker($text) L/4 F G A B", text=text)
    renamed = Music.from_events([event.replace(voice=event.voice.replace(name=text)) for event in music.events()])
    save(renamed, "tune.abc")
    survives([event for event in music.events() if isinstance(event, Note)])
    assert [event.text for event in read("tune.abc").events() if isinstance(event, Title)] == [" ".join(text.split())]


def test_the_title_option_wins():
    assert "T:Other\n" in written('title("Own"); C', "--title", "Other")


def test_no_notes_is_an_error():
    with pytest.raises(MusiklaError, match="the music has no notes"):
        written("r4")
    assert not Path("tune.abc").exists()


@pytest.mark.slow
def test_too_many_notes_are_refused_before_any_are_laid_out():
    with pytest.raises(MusiklaError, match="more than 500,000 notes"):
        evaluate('save(L/64 [CEGc] * 130000, "tune.abc")')


def test_a_run_that_uses_no_abc_imports_only_the_entry_module():
    code = "import sys, musikla_core; musikla_core.evaluate('C'); print(*sorted(name for name in sys.modules if 'musikla_abc' in name))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == [
        "musikla_abc",
        "musikla_abc.plugin",
    ]


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("detune(C C; 50) C detune(c; -50)", "^/C2 C2 =C2 _/c2 |]"),
        ("detune(^F; 50) detune(_B; -50) detune(F; 50) f", "^3/2F2 _3/2B2 ^/F2 =f2 |]"),
        ("KG r2 detune(F4; -50) F2", "z4 ^/F4- | F4 ^F4 |]"),
        ('dynamics(C D; "fff") legato(E F; 3/2)', "!fff!C2 D2 [r:musikla legato=3/2]E2 F2 |]"),
    ],
)
def test_quarter_tones_dynamics_and_legato_come_back(code, expected, abc2midi, program):
    def sounds(notes):
        return [(note.time, note.duration, note.velocity, 100 * note.pitch + note.cents) for note in notes]

    assert tail(code, 1) == [expected]
    piece = evaluate(f"L/4; {code}")
    assert sounds(read_back()) == sounds(piece.notes()) and read("tune.abc").duration == piece.duration
    assert len(abc2midi()) == len(read_back())
    subprocess.run([program("abcm2ps"), "tune.abc", "-O", "tune.ps"], capture_output=True, check=True)


def test_small_cents_leave_the_written_rhythm_alone():
    assert tail("staccato(detune(C D E F; 30))", 1) == [".C2 .D2 .E2 .F2 |]"]
