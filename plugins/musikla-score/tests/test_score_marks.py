"""Marks, words and parts: in MusicXML, on the page, and in MuseScore."""

import json
import os
import re
import subprocess
from fractions import Fraction
from itertools import accumulate, combinations, pairwise
from pathlib import Path
from xml.etree import ElementTree

import pytest

from musikla_core import evaluate, read
from musikla_core.testing import run

from .marked_programs import program as marked_program
from .musicxml_pieces import dynamic, note, part, score

EXAMPLES = Path(__file__).parents[3] / "examples"


def tree(code, *options, name="piece.musicxml"):
    run(f"L/4; {code}", outputs=[["piece.musicxml", *options]])
    return ElementTree.parse(name).getroot()


def picture(code):
    run(f"L/4; {code}", outputs=["piece.svg"])
    return ElementTree.parse("piece.svg").getroot()


def of_class(root, name):
    return root.findall(f".//*[@class='{name}']")


def spans(root, name):
    """Each text of a kind, with its left and right ends and its baseline."""
    texts = [text for group in of_class(root, name) for text in group.findall("{*}text")]
    return [(t.text, x := float(t.get("x")), x + float(t.get("textLength")), float(t.get("y"))) for t in texts]


@pytest.fixture
def words_of(program):
    def words(file):
        page = subprocess.check_output([program("pdftotext"), "-bbox", "-l", "1", file, "-"], text=True)
        found = re.findall(r'xMin="([\d.]+)" yMin="([\d.]+)" xMax="([\d.]+)" yMax="([\d.]+)">(.*)</word>', page)
        return [(text, *map(float, box)) for *box, text in found]

    return words


@pytest.mark.parametrize(
    ("name", "kind", "degrees"),
    [
        ("Cm7b5", "half-diminished", []),
        ("C7b9", "dominant", ["9 -1 add"]),
        ("C7sus4", "suspended-fourth", ["7 0 add"]),
        ("C9#5", "augmented-seventh", ["9 0 add"]),
        ("Cmaj7b5", "major-seventh", ["5 -1 alter"]),
        ("C7no5", "dominant", ["5 0 subtract"]),
        ("NC", "none", []),
    ],
)
def test_a_chord_symbol_says_what_it_means(name, kind, degrees):
    harmony = tree(f'C | symbols(chords("{name}"))').find(".//harmony")
    assert harmony.findtext("kind") == kind
    assert [" ".join(each.text for each in degree) for degree in harmony.iter("degree")] == degrees


def test_a_line_after_a_syllable_stops_at_its_last_note():
    lyrics = tree('lyrics(C D E F G A; "a _ * b _ c")').findall(".//lyric")
    assert [(each.findtext("text"), [end.get("type") for end in each.iter("extend")]) for each in lyrics] == [
        ("a", [None]), (None, ["stop"]), ("b", [None]), ("c", [])
    ]  # fmt: skip


def test_parts_are_transposed_and_their_rests_joined():
    code = 'KF; :flute c4 c4 c4 marker("A") c4 c4 fermata(c4) c4 | :horn r20 fermata(r4) F4'
    assert tree(code, "--parts").find(".//transpose") is None
    horn = ElementTree.parse("piece-horn.musicxml").getroot()
    assert [each.text for each in horn.iter("multiple-rest")] == ["3", "2"]
    assert [horn.findtext(f".//{tag}") for tag in ("part-name", "chromatic", "fifths", "step", "rehearsal")] == [
        "Horn in F", "-7", "0", "C", "A"
    ]  # fmt: skip
    assert [note.pitch for note in read("piece-horn.musicxml").notes()] == [65]


def test_each_part_has_a_file_of_its_own_beside_the_score():
    tree('C | (setvoice("../a b") D) | (setvoice("A_B") E) | drum("kick") | staff(:oboe c | :flute e)', "--parts")
    names = ["a-b-2", "a-b", "drums", "flute", "oboe", "piano"]
    assert sorted(path.name for path in Path().glob("piece-*")) == [f"piece-{name}.musicxml" for name in names]


def test_a_printed_part_has_its_names_numbers_and_marks(words_of):
    run((EXAMPLES / "quintet.mkl").read_text(), outputs=[["q.pdf", "--parts"]])
    words = [text for text, *_ in words_of("q-horn.pdf")]
    assert {"Little", "Serenade", "Horn", "Musikla", "108", "A", "B", "1.", "2."} <= set(words)
    assert sum(word.isdigit() for word in words) >= 3  # the tempo, and a bar number on each later line


def test_later_pages_of_a_part_have_its_name(program):
    run("L/8 :flute (c d e f g a b c') * 120 | :oboe c", outputs=[["a.pdf", "--parts"]])
    pages = subprocess.check_output([program("pdftotext"), "a-flute.pdf", "-"], text=True).split("\f")[:-1]
    assert len(pages) > 1 and all("Flute" in page for page in pages)


@pytest.mark.parametrize("example", ["hymn", "lead_sheet", "quintet"])
def test_no_words_collide_in_the_examples(example, words_of):
    run((EXAMPLES / f"{example}.mkl").read_text(), outputs=["a.pdf"], duration=45)
    words = words_of("a.pdf")
    assert len(words) > 20
    for (one, left, top, right, bottom), (two, *other) in combinations(words, 2):
        height = min(bottom, other[3]) - max(top, other[1])
        assert min(right, other[2]) <= max(left, other[0]) or height < (bottom - top) / 3, (one, two)


@pytest.mark.parametrize(
    "line", ["strength through straight thoughts ", "Ши-ро-ка ждёшь ", "見渡す 限り さ く ", "1 2. ção 4 "]
)
def test_syllables_are_whole_and_keep_apart(line):
    root = picture(f'L/8; lyrics((G A B c) * 12; "{line * 12}")')
    found = spans(root, "syl")
    assert [text for text, *_ in found] == re.split("[ -]", line.strip()) * 12
    assert len(of_class(root, "system")) > 1
    assert all(two[1] - one[2] >= 120 for one, two in pairwise(found) if one[3] == two[3])


def test_a_syllable_is_centred_under_its_note_unless_it_is_held():
    root = picture('lyrics(G2 A2 B2 c2; "strength thought _ a")')
    heads = [float(re.search(r"\d+", head[0].get("transform"))[0]) for head in of_class(root, "notehead")]
    first, held, _ = spans(root, "syl")
    assert (first[1] + first[2]) / 2 == pytest.approx(heads[0] + 110, abs=15)
    assert held[1] == pytest.approx(heads[1], abs=100)


def test_lyrics_have_their_glyphs_or_a_warning(words_of):
    done = run('L/4; lyrics(C D E; "ção Жук 空")', outputs=["a.pdf"])
    words = [text for text, *_ in words_of("a.pdf")]
    assert {"ção", "Жук"} <= set(words)
    assert ("空" in words) != any("no font on this computer has 空" in each.message for each in done.warnings)


def test_chord_symbols_stand_under_words_and_tempos():
    root = picture('words("dolce") C4 | symbols(chords("Bb7b9"))')
    ((name, _, _, chord),), ((*_, words),), ((*_, tempo),) = (spans(root, each) for each in ("harm", "dir", "tempo"))
    assert name == "B♭7♭9" and tempo < words < chord


@pytest.mark.parametrize("bars", [7, 13, 19])
def test_lines_are_filled_evenly(bars):
    systems = of_class(picture(f"L/8 (C D E F G A B c) * {bars}"), "system")
    counts = [len(of_class(system, "measure")) for system in systems]
    assert len(counts) > 1 and max(counts) - min(counts) <= 1


def test_an_ending_that_opens_a_line_is_not_shown_as_continued():
    for bars in range(2, 6):
        root = picture(f"L/8; $m = C D E F G A B c; volta($m * {bars}; $m; $m) $m * {bars}")
        assert [text for each in of_class(root, "voltaBracket") for text in each.itertext()] == ["1.", "2."]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_any_marks_can_be_engraved(seed):
    run(marked_program(seed), outputs=[["a.pdf", "--parts"], "a.html", "a.musicxml"])
    heads = len(ElementTree.parse("a.musicxml").findall(".//note[@dynamics]"))
    assert Path("a.html").read_text().count('class="note"') == heads


@pytest.mark.slow
@pytest.mark.parametrize("example", ["hymn", "lead_sheet", "quintet"])
def test_musescore_sees_the_same_marks(example, program):
    code = (EXAMPLES / f"{example}.mkl").read_text()
    run(code, outputs=[["ours.musicxml", "--transposed"]])
    command = [program("musescore3"), "-o", "theirs.musicxml", "ours.musicxml"]
    subprocess.run(command, env=os.environ | {"QT_QPA_PLATFORM": "offscreen"}, check=True, capture_output=True)
    ours, theirs = (ElementTree.parse(f"{name}.musicxml") for name in ("ours", "theirs"))
    for path in [
        "pitch",
        "slur",
        "staccato",
        "tenuto",
        "accent",
        "fermata",
        "grace",
        "trill-mark",
        "turn",
        "wedge",
        "harmony",
        "lyric/text",
    ]:
        assert len(ours.findall(f".//{path}")) == len(theirs.findall(f".//{path}")), path
    played = [sorted(note.pitch for note in music.notes()) for music in (evaluate(code), read("theirs.musicxml"))]
    assert set(played[0]) == set(played[1])


def test_a_score_that_is_read_keeps_its_spelling_and_gains_no_dynamic():
    tree("KG; ^E _c ^^F V49 ^A")
    original = ElementTree.parse("piece.musicxml")
    original.find(".//software").text = "Another program"
    measure = original.find(".//measure")
    measure.remove(measure.find("direction/direction-type/dynamics/../.."))
    dynamic = ElementTree.fromstring(
        "<direction><direction-type><dynamics><pp/></dynamics></direction-type></direction>"
    )
    measure.insert(list(measure).index(measure.findall("note")[2]), dynamic)
    original.write("theirs.musicxml")
    again = tree('read("theirs.musicxml")')
    assert [each.text for each in again.iter("step")] == ["E", "C", "F", "A"]
    assert again.find(".//dynamics")[0].tag == "pp"


def test_a_declared_encoding_is_no_guess():
    tree('lyrics(C; "さくら")')
    text = Path("piece.musicxml").read_text(encoding="utf-8").replace("UTF-8", "Shift_JIS")
    Path("japanese.xml").write_bytes(text.encode("shift_jis"))
    done = run('read("japanese.xml")')
    assert not done.warnings and done.notes[0].marks["lyric"] == "さくら"


def test_each_hyphen_is_drawn_once():
    root = picture(f'lyrics((G A B c) * 50; "{"la-la " * 100}")')
    assert len(root.findall(".//{*}rect")) == 1 + 100  # and the paper


def test_repeats_that_meet_share_a_bar_line():
    bars = of_class(picture("volta(C4) volta(D4)"), "measure")
    assert [len(of_class(bar, "barLine")) for bar in bars] == [2, 1]


def test_a_line_that_opens_with_a_rehearsal_mark_has_its_number():
    systems = of_class(picture('L/8; (marker("A") C D E F G A B c) * 12'), "system")
    starts = accumulate((len(of_class(system, "measure")) for system in systems[:-1]), initial=1)
    numbers = ["".join(text for each in of_class(system, "mNum") for text in each.itertext()) for system in systems]
    assert numbers[1:] == [str(start) for start in starts][1:] != []


def test_the_web_page_follows_every_pass_of_a_repeat():
    run("L/4; volta(C2 grace(E; D2); E4; F4)", outputs=["a.html"])
    notes = json.loads(re.search(r'\{"seconds".*?\]\]\]\}', Path("a.html").read_text())[0])["notes"]
    assert [note[-1] for note in notes if note[1] - note[0] > 0.5] == [[0], [2], [3], [0], [2], [4]]


def test_endings_over_long_rests_keep_their_numbers(words_of):
    run("L/4; :flute volta(c4; d4 * 2; e4 * 3) | :horn volta(C4; r8; r12)", outputs=[["a.pdf", "--parts"]])
    assert [text for text, *_ in words_of("a-horn.pdf") if text.endswith(".")] == ["1.", "2."]


def written_again(*bars):
    Path("theirs.musicxml").write_text(score(part(*bars)))
    done = run('read("theirs.musicxml")', outputs=["again.musicxml"])
    return ElementTree.parse("again.musicxml").getroot(), done.warnings


def test_every_dynamic_of_a_file_is_printed_again():
    signs = [dynamic("p"), dynamic("p"), dynamic("f") + dynamic("sfz"), dynamic("sfz")]
    root, _ = written_again(*(sign + note("C4", 4) for sign in signs))
    assert [[each.tag for each in sign] for sign in root.iter("dynamics")] == [["p"], ["p"], ["f", "sfz"], ["sfz"]]


def test_a_bar_that_does_not_add_up_spoils_no_other():
    root, (warning,) = written_again(note("C4", 4) + note("D4", Fraction(1, 3)), *[note("E4", 1) * 4] * 8)
    assert "do not add up" in warning.message
    assert [[each.text for each in bar.iter("type")] for bar in root.iter("measure")][1:] == [["quarter"] * 4] * 8


def test_two_singers_on_a_staff_have_a_row_each():
    found = spans(picture('staff(lyrics(c2 d2; "one two")::lyrics("x y") | lyrics(C2 D2; "un deux"))'), "syl")
    rows = sorted({y for *_, y in found})
    assert [[text for text, *_, y in found if y == row] for row in rows] == [
        ["1. one", "two"],
        ["2. x", "y"],
        ["un", "deux"],
    ]


def test_a_part_with_no_title_has_room_for_its_name(words_of):
    run(":clarinet C | :flute E", outputs=[["a.pdf", "--parts"]])
    boxes = {text: box for text, *box in words_of("a-flute.pdf")}
    assert boxes["Flute"][3] < boxes["60"][1]
