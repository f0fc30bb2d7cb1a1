"""SVG, PDF and the piano roll."""

import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

import pytest
from musikla_score.plugin import musikla_outputs

from musikla_core import MusiklaError, evaluate
from musikla_core.testing import check_output, run

FORMATS = {format.name: format for format in musikla_outputs()}
SCALES = "L/8 (C D E F G A B c) * {}"


def picture(code, *options):
    run(code, outputs=[["piece.svg", *options]])
    return ElementTree.parse("piece.svg").getroot()


def of_class(root, name):
    return root.findall(f".//*[@class='{name}']")


@pytest.fixture
def poppler(program):
    return lambda tool, *words: subprocess.check_output([program(tool), *words])


@pytest.mark.parametrize("name", FORMATS)
def test_each_keeps_the_promises_of_an_output(name):
    check_output(FORMATS[name], None if FORMATS[name].extensions else "roll.svg")


@pytest.mark.parametrize("name", FORMATS)
def test_no_notes_is_an_error(name):
    with pytest.raises(MusiklaError, match="the music has no notes"):
        run('title("Tacet") r4', outputs=[["piece.out", "-f", name]])
    assert not Path("piece.out").exists()


def test_a_short_phrase_is_cropped_and_on_white():
    root = picture("L/4 C E G c")
    assert int(root.get("width")) < 300 and int(root.get("height")) < 130
    assert root.find("{*}rect").get("fill") == "#fff" and len(of_class(root, "note")) == 4


@pytest.mark.slow
def test_a_long_piece_is_all_in_the_picture():
    root = picture("T200; " + SCALES.format(150) + " | :flute c | :oboe c | :horn c")
    pages = root.findall("{*}g")
    assert len(pages) > 1 and len(of_class(root, "note")) == 1203
    assert 0 < int(re.findall(r"\d+", pages[-1].get("transform"))[1]) < int(root.get("viewBox").split()[3])
    ids = [each.get("id") for each in root.iterfind(".//*[@id]")]
    assert len(ids) == len(set(ids)) and {use.get("href")[1:] for use in root.iterfind(".//{*}use")} <= set(ids)


def test_a_tempo_mark_needs_no_music_font():
    (tempo,) = of_class(picture("S6/8 T72 L/8 C6"), "tempo")
    assert len(tempo.findall("{*}path")) == 2 and "".join(tempo.itertext()).split() == ["=", "72"]


def test_a_change_of_key_leaves_the_drums_alone():
    staves = of_class(picture('L/4; C4 K_B C4 | drum("snare") * 8'), "staff")
    assert [len(of_class(staff, "keyAccid")) for staff in staves] == [0, 0, 2, 0]


def test_the_signs_of_a_pedal_change_stand_apart():
    root = picture("L/4 sustainon() C4 sustainoff() sustainon() D4 sustainoff()")
    signs = [sign.get("transform") for pedal in of_class(root, "pedal") for sign in pedal]
    lefts = sorted(int(re.search(r"\d+", sign)[0]) for sign in signs)
    assert len(lefts) == 4 and lefts[2] - lefts[1] > 250


def test_a_title_stays_text_and_a_long_one_is_wrapped():
    assert [each.text for each in of_class(picture("C", "--title", "<script>&"), "heading")] == ["<script>&"]
    first, second = (each.text for each in of_class(picture("C", "--title", "round and " * 40), "heading"))
    assert first.startswith("round and") and len(first) < 100 and second.endswith("…")


def test_jupyter_shows_the_same_score_each_time_from_any_thread():
    music = evaluate("L/4 C E G")
    with ThreadPoolExecutor(1) as pool:
        assert music._repr_svg_() == pool.submit(music._repr_svg_).result()
    assert music._repr_svg_().count('class="note"') == 3


def test_a_score_too_large_to_engrave_is_refused(monkeypatch):
    monkeypatch.setattr("musikla_score.engraver.MOST_ENGRAVED", 10)
    with pytest.raises(MusiklaError, match="12 notes and rests"):
        picture("[CEG]4")  # tied over four bars


@pytest.mark.parametrize(("name", "most"), [("pdf", "100,000"), ("musicxml", "500,000")])
@pytest.mark.slow
def test_too_many_notes_are_refused_before_any_are_laid_out(name, most):
    with pytest.raises(MusiklaError, match=f"more than {most} notes, too many for piece.{name}"):
        evaluate(f'save(L/64 [CEGc] * 130000, "piece.{name}")')
    assert not Path(f"piece.{name}").exists()


def test_a_pdf_has_every_page_and_needs_no_other_program(musikla, poppler, monkeypatch):
    with monkeypatch.context() as bare:
        bare.setenv("PATH", "")
        musikla("run", "-c", f'T96 {SCALES.format(90)} marker("Fine") C8', "-o", "piece.pdf", "--title", "Étude")
    about = poppler("pdfinfo", "piece.pdf").decode()
    pages = poppler("pdftotext", "piece.pdf", "-").decode().split("\f")[:-1]
    assert "(A4)" in about and re.search(r"Title: +Étude", about)
    assert len(pages) > 1 and "Étude" in pages[0] and "= 96" in pages[0] and "Fine" in pages[-1]
    ink = poppler("pdftoppm", "-gray", "-r", "40", "-l", "1", "piece.pdf")
    assert 0.03 < sum(shade < 160 for shade in ink) / len(ink) < 0.3


def test_a_pdf_on_letter_paper_with_a_title_in_other_scripts(poppler):
    title = 'Песня Ωδή #read("x") <b>'
    done = run("C", outputs=[["piece.pdf", "--paper", "Letter", "--title", title]])
    assert "(letter)" in poppler("pdfinfo", "piece.pdf").decode() and not done.warnings
    assert title in poppler("pdftotext", "piece.pdf", "-").decode()


def test_a_letter_that_no_font_has_is_reported():
    (warning,) = run("C", outputs=[["piece.pdf", "--title", "Я \U000e1234"]]).warnings
    assert "no font on this computer has \U000e1234," in warning.message


def test_a_large_band_fits_the_page(poppler):
    names = [f"p{number}x" for number in range(30)]
    run(
        "".join(f":{name} = :flute;" for name in names) + " | ".join(f":{name} c" for name in names),
        outputs=["piece.pdf"],
    )
    words = poppler("pdftotext", "-bbox", "piece.pdf", "-").decode()
    assert float(re.search(r'yMax="([\d.]+)">P29x', words)[1]) < 820


def test_words_at_the_end_of_a_system_stay_on_the_paper(poppler):
    bar = 'C D E marker("With great warmth and ever more movement") F'
    run(f"L/4 ({bar}) * 12", outputs=["piece.pdf"])
    words = poppler("pdftotext", "-bbox", "piece.pdf", "-").decode()
    rights = [float(right) for right in re.findall(r'xMax="([\d.]+)"[^>]*>movement', words)]
    assert len(rights) == 12 and max(rights) < 580


def test_an_unknown_paper_is_wrong_usage(musikla):
    assert "a4 or letter" in musikla("run", "-c", "C", "-o", "piece.pdf", "--paper", "a9", status=2).stderr


def test_the_roll_shows_time_pitch_and_voice():
    root = picture('title("<A>"); L/4; :flute c d2 | :cello C,3 | drum("kick")', "-f", "roll")
    c, low, kick, d = ({name: each.get(name) for name in each.attrib} for each in of_class(root, "notes")[0])
    assert c["fill"] == d["fill"] and len({c["fill"], low["fill"], kick["fill"]}) == 3
    assert float(d["y"]) < float(c["y"]) < float(low["y"]) < float(kick["y"])
    assert float(d["width"]) == pytest.approx(2 * float(d["x"]), abs=2) and c["x"] == "0"
    assert {"<A>", "flute", "cello", "drums", "C4"} <= set(root.itertext())


def test_a_run_that_writes_no_score_imports_only_the_entry_module():
    code = "import sys, musikla_core; musikla_core.evaluate('C'); print(*sorted(name for name in sys.modules if name.startswith(('musikla_score', 'verovio', 'typst'))))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == [
        "musikla_score",
        "musikla_score.plugin",
    ]
