"""MusicXML, as music21 reads it."""

from bisect import bisect_right
from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from plugin_fixtures import examples

from musikla_core import Music, evaluate, save
from musikla_core.testing import run


def tree(code, *options):
    run(f"L/4; {code}", outputs=[["piece.musicxml", *options]])
    return ElementTree.parse("piece.musicxml").getroot()


def texts(root, path):
    return [element.text for element in root.iterfind(path)]


@pytest.fixture
def parsed(module):
    return lambda: module("music21").converter.parse(Path("piece.musicxml"), forceSource=True, storePickle=False)


@pytest.fixture
def read_back(parsed):
    """Each note's pitch, start and end."""

    def read():
        score = parsed()
        marks = {
            mark.getOffsetInHierarchy(score): 60 / mark.getQuarterBPM()
            for mark in score.recurse().getElementsByClass("MetronomeMark")
        }
        offsets, times = sorted(marks), [0]
        for at, offset in enumerate(offsets[1:]):
            times.append(times[-1] + (offset - offsets[at]) * marks[offsets[at]])

        def seconds(offset):
            at = bisect_right(offsets, offset) - 1
            return times[at] + (offset - offsets[at]) * marks[offsets[at]]

        notes, drums = [], drums_by_look()
        for staff in score.parts:
            tied = {}
            voices = {
                id(chord): voice.id for voice in staff.recurse().getElementsByClass("Voice") for chord in voice.notes
            }
            for chord in staff.flatten().notes:
                line = voices.get(id(chord))  # music21 names no voice that has a bar to itself
                start = seconds(chord.offset)
                end = seconds(chord.offset + chord.quarterLength)
                for head in getattr(chord, "notes", [chord]):
                    pitch = head.pitch.midi if hasattr(head, "pitch") else drums[head.displayName, head.notehead]
                    tie = head.tie.type if head.tie else None
                    begun = start
                    if tie in ("stop", "continue"):
                        waiting = tied[pitch, round(start, 6)]
                        begun = waiting.pop(line if line in waiting else next(iter(waiting)))
                    if tie in ("start", "continue"):
                        tied.setdefault((pitch, round(end, 6)), {})[line] = begun
                    else:
                        notes.append((pitch, begun, end))
        return notes

    return read


def drums_by_look():
    """music21 keeps where a drum stands and its head, and only the file says which drum that is."""
    root = ElementTree.parse("piece.musicxml").getroot()
    numbers = {each.get("id"): each.findtext("midi-unpitched") for each in root.iter("midi-instrument")}
    return {
        ("".join(texts(note, "unpitched/*")), note.findtext("notehead", "normal")): int(
            numbers[note.find("instrument").get("id")]
        )
        - 1
        for note in root.iterfind(".//note[unpitched]")
    }


@pytest.mark.filterwarnings("ignore:.*does not map to a valid instrument")  # music21 knows only some drums
def test_every_example_survives(example, parsed, read_back, same_notes):
    notes = example("piece.musicxml")
    if not any(note.marks.get("fermata") for note in notes):
        same_notes(read_back(), notes, 0.001)
        return
    # music21 plays no marks, so only the printed notes can be compared.
    struck = parsed().expandRepeats().stripTies().recurse().getElementsByClass("Note")
    printed = [note.pitch for note in notes if not note.written or note.written.printed]
    assert sorted(note.pitch.midi for note in struck) == sorted(printed)


@pytest.mark.parametrize(
    "code",
    [
        "S1/4 G S4/4 c4 d3",
        "C2 S3/4 D3 r3 S5/8 T90 E5/2",
        "C r T131 r D T93 E F",
        "C4 | r E3 | r2 G2 | r3 c",
        "C4 E4 | C4",
        ":guitar E, G, | :bass E,,, G,, | :viola __B ^^F",
        "C4 tempo_ramp(C/3 * 12; 60, 100) D4",
        "tempo_ramp(C * 8; 120, 60)",
        "C2 E2 | r G3 | r3 G | G4",
        "r2 [_E_E_E_E_E_E]4 | [C,,C,]4",
        "S6/8 L/8 tuplet([CE] r; 2, 3) tuplet(E ^F G2; 4, 3) tuplet(C D2 E; 4, 6)",
    ],
)
def test_awkward_music_survives(code, read_back, same_notes):
    notes = run(f"L/4; {code}", outputs=["piece.musicxml"]).notes
    same_notes(read_back(), notes, 0.001)


WORDS = "C;^F/2;G,/4;r/2;[Ec]3/2;A,,3;b7/4;(C/3 D/3 r/3);tuplet(c d e);(d/5 * 5);r3/8;_B9"
LINES = st.lists(st.sampled_from(WORDS.split(";")), min_size=1, max_size=6).map(" ".join)


@settings(
    max_examples=examples(15),
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(st.sampled_from(["4/4", "3/4", "6/8", "2/2", "5/8"]), LINES, LINES)
def test_any_written_music_survives_and_is_engraved(read_back, same_notes, metre, one, other):
    code = f"L/4 S{metre} KE; :flute {one} | :piano ({one}) + 1 | :piano ({other}) - 14"
    notes = run(code, outputs=["piece.musicxml", "piece.svg"]).notes
    same_notes(read_back(), notes, 0.001)
    heads = Path("piece.svg").read_text().count('class="notehead"')
    assert heads == Path("piece.musicxml").read_text().count("<pitch>")


@settings(
    max_examples=examples(15),
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(
    st.lists(
        st.tuples(st.integers(1, 12), st.sampled_from(["_E", "E", "G"]), st.integers(1, 12)), min_size=4, max_size=10
    )
)
def test_parts_that_meet_on_a_pitch_survive(read_back, same_notes, notes):
    code = " | ".join(f"r{rest} {name}{length}" for rest, name, length in notes)
    notes = run(f"L/8; {code}", outputs=["piece.musicxml"]).notes
    same_notes(read_back(), notes, 0.001)


def test_no_staff_has_more_than_the_four_voices_that_notation_programs_hold():
    staves = [note.findtext("staff") for note in tree("[cccccc]4 | C,,4").iter("note")]
    assert "".join(staves) == "1111223"


def test_a_duplet_has_a_bracket():
    root = tree("S6/8 L/8 tuplet(C D; 2, 3) E3")
    assert texts(root, ".//time-modification/*") == ["2", "3"] * 2 and root.find(".//tuplet").get("bracket") == "yes"


def test_a_ramp_prints_what_was_written_and_sounds_its_steps():
    root = tree("tempo_ramp(C * 8; 120, 60)")
    assert texts(root, ".//per-minute") == ["120", "60"] and texts(root, ".//words") == ["rit."]
    assert round(float(root.find(".//sound").get("tempo"))) == 116


def test_what_carries_over(parsed):
    tree(
        'title("Air"); KGm S3/4 T90; :violin V50 G3 marker("B") KD V110 f3 | :piano sustainon() ([GB]3 | G,,3) sustainoff()'
    )
    score = parsed()
    violin = score.parts[0].recurse()
    assert score.metadata.bestTitle == "Air"
    assert [(part.partName, part.getInstrument().midiProgram) for part in score.parts] == [
        ("Violin", 40),
        ("Piano", 0),
        ("Piano", 0),
    ]
    assert [key.name for key in violin.getElementsByClass("Key")] == ["G minor", "D major"]
    assert [metre.ratioString for metre in violin.getElementsByClass("TimeSignature")] == ["3/4"]
    assert [mark.value for mark in violin.getElementsByClass("Dynamic")] == ["p", "ff"]
    assert [mark.content for mark in violin.getElementsByClass("RehearsalMark")] == ["B"]
    assert [part.recurse().getElementsByClass("Clef")[0].sign for part in score.parts] == ["G", "G", "F"]


def test_inner_beams_and_hooks():
    notes = tree("C3/4 D/4 E/4 F/2 G/4 A/2 B/4 c/4 d").iter("note")
    assert [texts(note, "beam") for note in notes] == [
        ["begin"], ["end", "backward hook"],
        ["begin", "forward hook"], ["continue"], ["end", "backward hook"],
        ["begin"], ["continue", "begin"], ["end", "end"], [],
    ]  # fmt: skip


def test_a_pickup_is_bar_zero():
    measures = tree("S1/4 G S4/4 c4").iter("measure")
    assert [(each.get("number"), each.get("implicit")) for each in measures] == [("0", "yes"), ("1", None)]


def test_every_instrument_that_a_note_names_is_declared():
    root = tree('C I41 D I1 E | drum("kick") drum("hat")')
    declared = {each.get("id") for each in root.iter("score-instrument")}
    assert {each.get("id") for each in root.iterfind(".//note/instrument")} == declared and len(declared) == 4


def test_titles_and_names_stay_text():
    text = "</work-title><a b='c'>&amp;\0\x1b]]>"
    events = evaluate("title($text) marker($text) C", text=text).events()
    save(Music.from_events([event.replace(voice=event.voice.replace(name=text)) for event in events]), "piece.xml")
    root = ElementTree.parse("piece.xml").getroot()
    assert texts(root, ".//work-title") == texts(root, ".//words") == ["</work-title><a b='c'>&amp; ]]>"]
    assert root.findtext(".//part-name").startswith("</work-title>") and root.find(".//a") is None


def test_the_title_option_wins():
    assert texts(tree('title("Own") C', "--title", "Other"), ".//work-title") == ["Other"]


def test_a_dot_is_on_a_chord_once_and_on_the_last_of_tied_notes(parsed):
    root = tree("staccato([CE] D F3; 1/2) staccato(G3; 0.9)")
    dots = [note.find("notations/articulations/staccato") is not None for note in root.iter("note")]
    assert dots == [True, False, True, False, True, False]
    assert texts(root, ".//note/type") == ["quarter", "quarter", "quarter", "half", "quarter", "half"]
    assert [len(note.articulations) for note in parsed().flatten().notes] == [1, 1, 0, 1, 0]


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("swing(c/ * 8 | [C,,G,,]/ * 8)", [["Swing"]]),
        ("swing(c/ * 8) (c/ * 8) swing(c/ * 8)", [["Swing", "Straight", "Swing"]]),
        (":flute swing(c/ * 8) | :cello r2 swing(C,/ * 4)", [["Swing"], []]),
        (":flute c4 (c/ * 8) | :drums swing(^F,,/ * 8)", [[], ["Swing"]]),
        (":flute c4 | :cello r/ r/ swing(C,/ * 6)", [["Swing"], []]),
        (":flute c/ * 8 | :cello swing(C,/ * 8)", [[], ["Swing"]]),
    ],
)
def test_swing_is_said_once_unless_the_parts_differ(code, expected):
    root = tree(code)
    assert [texts(part, ".//words") for part in root.iter("part")] == expected
    assert set(texts(root, ".//direction[@placement='above']/staff")) == {"1"}


def test_each_part_has_its_swing_for_playback(parsed):
    root = tree(":flute swing(c/ * 8) swing(c/ * 8; 3/5) (c/ * 8) | :cello swing(C,/ * 8)")
    swings = [[[each.text or each.tag for each in swing] for swing in part.iter("swing")] for part in root.iter("part")]
    assert swings == [[["2", "1", "eighth"], ["3", "2", "eighth"], ["straight"]], [["2", "1", "eighth"]]]
    assert {note.quarterLength for note in parsed().flatten().notes} == {0.5}


def test_quarter_tones_have_their_signs():
    code = "detune(C ^F; 50) detune(E _B; -50) detune(G; 20)"
    root = tree(code)
    assert [each.text for each in root.iter("alter")] == ["0.5", "1.5", "-0.5", "-1.5"]
    signs = ["quarter-sharp", "three-quarters-sharp", "quarter-flat", "three-quarters-flat"]
    assert [each.text for each in root.iter("accidental")] == signs
    save(evaluate(code), "piece.svg")
    assert all(f"#E28{digit}" in Path("piece.svg").read_text() for digit in range(4))  # SMuFL's numbers for them
