"""The notes and marks that are read from MusicXML."""

from fractions import Fraction

import pytest

from musikla_core import ChordSymbol, Clef, Composer, Control, Key, Marker, Score, Title, Words

from .musicxml_pieces import (
    BACKWARD,
    HALF,
    Reading,
    backup,
    direction,
    dynamic,
    heard,
    lyric,
    metre,
    note,
    part,
    score,
    wedge,
    words,
)  # fmt: skip

START, STOP = '<tie type="start"/>', '<tie type="stop"/>'
SCALE = [note(name) for name in ("C4", "D4", "E4", "F4")]


def bars_of(found):
    return [bar.length for bar in Score.from_events(found.events, found.music.duration).bars]


def test_chords_voices_and_staves():
    upper = note("C5", 2) + note("E5", 2, before="<chord/>") + note("G3", 2, "<staff>2</staff>")
    lower = "<forward><duration>12</duration></forward>" + note("C3", 3, "<voice>5</voice><staff>2</staff>")
    found = heard(upper + backup(4) + lower)
    assert found.timed == [(0, 72, 2), (0, 76, 2), (1, 48, 3), (2, 55, 2)]
    assert (found.marks("staff"), found.marks("line")) == ([1, 1, 2, 2], [1, 1, 1, 2])


def test_a_transposing_part_sounds_in_its_concert_key():
    transpose = (
        "<transpose><diatonic>-1</diatonic><chromatic>-2</chromatic><octave-change>-1</octave-change></transpose>"
    )
    symbol = "<harmony><root><root-step>C</root-step></root><kind>dominant</kind></harmony>"
    found = heard(
        symbol + note("C5"), attributes=f"<key><fifths>0</fifths></key><clef><sign>G</sign></clef>{transpose}"
    )
    assert [(each.pitch, each.spelling, each.voice.key) for each in found.notes] == [(58, -2, Key(-2))]
    assert (found.of(ChordSymbol)[0].text, found.of(Clef)[0].name) == ("Bb7", "treble-8")


@pytest.mark.parametrize(("alter", "pitch", "cents"), [(0.5, 60, 50), (-1.5, 59, -50), (0.9, 61, -10), (3, 63, 0)])
def test_microtones(alter, pitch, cents):
    found = heard(note("C#4").replace("<alter>1", f"<alter>{alter}")).notes[0]
    assert (found.pitch, found.cents) == (pitch, cents)


def test_rounded_tuplets_are_exact():
    ratio = "<time-modification><actual-notes>7</actual-notes><normal-notes>4</normal-notes></time-modification>"
    seventh = note("C4", Fraction(7, 12), f"<type>quarter</type>{ratio}")
    found = heard(seventh * 7 + "<backup><duration>49</duration></backup>" + note("C3", 4), note("D4", 4))
    assert [time for time, pitch, _ in found.timed if pitch == 60] == [Fraction(4 * at, 7) for at in range(7)]
    assert [each for each in found.timed if each[1] != 60] == [(0, 48, 4), (4, 62, 4)]


def test_the_notes_of_a_chord_that_look_alike_last_alike():
    dotted = "<type>quarter</type><dot/>"
    others = note("E4", 1, dotted, before="<chord/>") + note("G4", 1, "<type>quarter</type>", before="<chord/>")
    assert heard(note("C4", 1.5, dotted) + others).timed == [(0, 60, 1.5), (0, 64, 1.5), (0, 67, 1)]


def test_divisions_may_change_and_have_decimals():
    halves = "<attributes><divisions>0.5</divisions></attributes>" + note("D4").replace(">12<", ">1.5<")
    assert heard(note("C4") + halves).timed == [(0, 60, 1), (1, 62, 3)]


def test_ties():
    assert heard(note("C4", 4, START), note("C4", 2, STOP + START) + note("C4", 2, STOP)).timed == [(0, 60, 8)]
    assert heard(note("C4", 2, START) + note("C4", 2)).timed == [(0, 60, 4)]
    assert heard(note("C4", 1, START) + note("r") + note("C4", 2, STOP)).timed == [(0, 60, 1), (2, 60, 2)]
    spread = note("C4", 1, START) + note("E4", 1, START) + note("C4", 2, STOP) + note("E4", 2, STOP, before="<chord/>")
    assert heard(spread).timed == [(0, 60, 4), (1, 64, 3)]
    assert heard(note("C4", 2, START) + note("D4", 2)).warnings == [(3, "ties that lead to no note are left out")]


def test_cue_notes_are_silent_and_hidden_notes_sound():
    found = heard(note("C4", before="<cue/>") + note("D4", attributes='print-object="no"'))
    assert (found.timed, found.printed) == ([(1, 62, 1)], [])


def test_pickups_and_crooked_bars_keep_the_bar_lines():
    assert bars_of(heard(note("C4"), note("C4", 4), note("C4", 5), note("C4", 4))) == [HALF / 2, 1, 5 * HALF / 2, 1]
    assert bars_of(heard(note("C4", 4), note("C4", 3), note("C4"), note("C4", 4))) == [1, 1, 1]


def test_a_bar_of_rest_does_not_lengthen_a_short_metre():
    resting = part(note("r", 4, "<type>whole</type>"), note("C3", 3), attributes=metre(3))
    assert Reading(score(resting)).timed == [(3, 48, 3)]


@pytest.mark.parametrize(
    ("mark", "seconds"),
    [
        ("", HALF),
        (direction("<metronome><beat-unit>half</beat-unit><per-minute>c. 15</per-minute></metronome>"), 2),
        (
            direction(
                "<metronome><beat-unit>quarter</beat-unit><beat-unit-dot/><per-minute>40</per-minute></metronome>"
            ),
            1,
        ),
        (direction("<metronome><beat-unit>half</beat-unit><beat-unit>quarter</beat-unit></metronome>"), 1),
        (direction("<metronome><beat-unit>half</beat-unit><per-minute>9</per-minute></metronome>", 'tempo="30"'), 2),
        (words("Largo (♩ = 30)"), 2),
        ('<sound tempo="79.9998"/>', Fraction(3, 4)),
    ],
)
def test_tempos(mark, seconds):
    assert heard(mark + note("C4"), tempo=None, attributes=metre(6, 8)).notes[0].duration == seconds


def test_a_tempo_changes_under_a_held_note():
    found = heard(
        words("più", 'tempo="120"').replace("<sound", '<offset sound="yes">24</offset><sound') + note("C4", 4)
    )
    assert found.timed == [(0, 60, 3)]
    assert [(each.time, each.voice.tempo) for each in found.events if each.duration] == [(0, 60), (2, 120)]


@pytest.mark.parametrize(
    ("entry", "name", "instrument"),
    [
        ("<part-name>Bass Clarinet in B♭</part-name>", "bass_clarinet_in_bb", 72),
        ("<part-name>Violino II</part-name>", "violino_ii", 41),
        ("<part-name>Alto</part-name>", "alto", 53),
        ("<part-name>1</part-name>", "voice_1", 1),
        ("<part-name/>", "default", 1),
        (
            '<part-name>Oboe</part-name><midi-instrument id="a"><midi-program>5</midi-program></midi-instrument>',
            "oboe",
            5,
        ),
    ],
)
def test_names_and_instruments(entry, name, instrument):
    voice = Reading(score(part(note("C4")), entries=[entry])).notes[0].voice
    assert (voice.name, voice.instrument) == (name, instrument)


def test_parts_of_one_name_stay_apart():
    found = Reading(score(part(note("C4")), part(note("D4")), entries=["<part-name>Horn</part-name>"] * 2))
    assert [each.voice.name for each in found.notes] == ["horn", "horn_2"]


def test_drums():
    stroke = "<note><unpitched><display-step>F</display-step><display-octave>4</display-octave></unpitched>"
    stroke += "<duration>12</duration>{}</note>"
    kit = "".join(
        f'<midi-instrument id="{key}"><midi-unpitched>{key}</midi-unpitched></midi-instrument>' for key in (39, 43)
    )
    found = Reading(score(part(stroke.format('<instrument id="43"/>') + stroke.format("")), entries=[kit]))
    assert [(each.pitch, each.voice.drums) for each in found.notes] == [(42, True), (36, True)]
    assert "which drum" in found.warnings[0][1]


def test_dynamics():
    found = heard(
        SCALE[0] + dynamic("p") + SCALE[1] + note("E4", attributes='dynamics="100"') + dynamic("sfz") + SCALE[3]
    )
    assert [each.velocity for each in found.notes] == [80, 49, 90, 69]
    assert (found.marks("dynamic"), found.marks("sforzando")) == ([False, "p", "p", "p"], [None, None, None, "sfz"])
    assert found.notes[2].written.velocity == 49


def test_a_dynamic_holds_for_both_hands_unless_each_has_one():
    hands = note("C5", 4) + backup(4) + "{}" + note("C3", 4, "<staff>2</staff>")
    found = heard(dynamic("p") + hands.format(""), dynamic("f") + hands.format(dynamic("pp", "<staff>2</staff>")))
    assert [each.velocity for each in found.notes] == [49, 49, 96, 33]


def test_a_hairpin_goes_to_the_dynamic_at_its_end():
    rising = dynamic("pp") + wedge("crescendo") + "".join(SCALE[:3]) + wedge("stop")
    found = heard(rising + dynamic("f") + SCALE[3])
    assert [each.velocity for each in found.notes] == [33, 54, 75, 96]
    assert found.marks("crescendo") == ["start", "continue", "continue", "continue"]
    found = heard(rising + SCALE[3])
    assert [each.velocity for each in found.notes] == [33] * 4
    assert found.marks("crescendo") == ["start", "continue", "continue", None]


def test_slurs_nest_and_follow_each_other():
    ends = [[("start", 1)], [("start", 2)], [("stop", 2)], [("start", 1), ("stop", 1)], [("stop", 1)], []]
    signs = ["".join(f'<slur type="{kind}" number="{number}"/>' for kind, number in each) for each in ends]
    found = heard("".join(note("C4", notations=each) for each in signs))
    assert found.marks("slur") == ["start", "continue start", "continue continue", "restart", "continue", None]


def test_marks_sound_as_the_functions_do():
    staccato = note("C4", notations="<articulations><staccato/></articulations>") + note("E4", before="<chord/>")
    assert heard(staccato).timed == [(0, 60, HALF), (0, 64, HALF)]
    assert heard(note("C4", notations="<fermata/>") + SCALE[1]).timed == [(0, 60, 2), (2, 62, 1)]
    assert heard(note("C4", notations="<ornaments><mordent/></ornaments>")).pitches == [60, 59, 60]
    strummed = heard(note("C4", notations="<arpeggiate/>") + note("E4", before="<chord/>"))
    assert [each.time for each in strummed.notes] == [0, Fraction(3, 100)]
    graced = heard(note("D4", 0, before='<grace slash="yes"/>') + note("F4", 0, before="<grace/><chord/>") + SCALE[0])
    assert graced.timed == [(0, 62, HALF / 4), (0, 65, HALF / 4), (HALF / 4, 60, 7 * HALF / 4)]


def test_the_ornament_of_a_chord_is_on_its_top_note():
    chord = note("C4", notations="<ornaments><mordent/></ornaments>") + note("G4", before="<chord/>")
    assert heard(chord).pitches == [60, 67, 65, 67]


def test_swing_is_played_and_its_word_is_not_doubled():
    swing = words("Swing") + "<sound><swing><first>2</first><second>1</second></swing></sound>"
    found = heard(swing + note("C4", HALF) * 2)
    assert found.timed == [(0, 60, Fraction(2, 3)), (Fraction(2, 3), 60, Fraction(1, 3))]
    assert (found.of(Words), found.marks("swing")) == ([], [Fraction(2, 3)] * 2)


def test_lyrics():
    texts = [
        lyric("Hel", 1, "begin") + lyric("a b", 2),
        "",
        lyric("lo", 1, "end", "<extend/>"),
        '<lyric number="1"><extend type="stop"/></lyric>' + lyric("co-", 2),
        "",
    ]
    found = heard("".join(note("C4", more=text) for text in texts))
    assert found.marks("lyric") == ["Hel-", "_", "lo", "_", None]
    assert found.marks("lyric2") == ["a\xa0b", "", "", "co\u2010", None]


def _degree(value, alter, how):
    return f"<degree><degree-value>{value}</degree-value><degree-alter>{alter}</degree-alter><degree-type>{how}</degree-type></degree>"


@pytest.mark.parametrize(
    ("inside", "text"),
    [
        ("<kind>half-diminished</kind>", "Cm7b5"),
        ('<kind text="Δ7">major-seventh</kind>', "CΔ7"),
        ('<kind text="?!">minor</kind>', "Cm"),
        ('<kind text="7">dominant</kind>' + _degree(9, -1, "add"), "C7b9"),
        ('<kind text="7b9">dominant</kind>' + _degree(9, -1, "add"), "C7b9"),
        ("<kind>major</kind>" + _degree(5, -1, "alter"), "C(b5)"),
        ("<kind>suspended-fourth</kind>" + _degree(7, 0, "add"), "C7sus4"),
        ("<kind>major</kind><bass><bass-step>B</bass-step><bass-alter>-1</bass-alter></bass>", "C/Bb"),
        ("<kind>none</kind>", "NC"),
    ],
)
def test_chord_symbols(inside, text):
    found = heard(f"<harmony><root><root-step>C</root-step></root>{inside}</harmony>" + SCALE[0])
    assert [each.text for each in found.of(ChordSymbol)] == [text]


def test_the_heading_words_and_rehearsal_marks():
    head = (
        '<movement-title>Air</movement-title><identification><creator type="composer">Anon</creator></identification>'
    )
    each = part(direction("<rehearsal>A</rehearsal>") + words("dolce") + SCALE[0])
    found = Reading(score(each, each, head=head))
    texts = [[event.text for event in found.of(kind)] for kind in (Title, Composer, Marker, Words)]
    assert texts == [["Air"], ["Anon"], ["A"], ["dolce", "dolce"]]


def test_a_title_that_is_only_on_the_page():
    credit = '<credit><credit-words justify="center" font-size="{}">{}</credit-words></credit>'
    found = Reading(score(part(SCALE[0]), head=credit.format(14, "For a friend") + credit.format(24, "Air")))
    assert [each.text for each in found.of(Title)] == ["Air"]
    assert found.warnings == [(1, "credits other than the title and the composer are left out")]


def test_the_pedal_changes_and_comes_up_at_a_repeat_and_at_the_end():
    pedal = [direction(f'<pedal type="{kind}"/>') for kind in ("start", "change")]
    found = heard(note("C4", 2) + pedal[0] + note("C4") + pedal[1] + note("C4") + BACKWARD)
    moves = [(2, 127), (3, 0), (3, 127), (4, 0)]
    assert [(each.time, each.value) for each in found.of(Control)] == moves + [
        (time + 4, value) for time, value in moves
    ]
