"""MusicXML files as they come: encodings, archives, faults and limits."""

import io
import struct
import warnings
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st
from musikla_score.reading import archive

from musikla_core import MusiklaError, Title, read

from .musicxml_pieces import BACKWARD, FORWARD, Reading, dynamic, ending, heard, lyric, note, part, score, wedge, words


def titled(title):
    return score(part(note("C4", 4)), head=f"<work><work-title>{title}</work-title></work>")


def zipped(files, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as file:
        for name, content in files.items():
            file.writestr(name, content)
    return buffer.getvalue()


def container(path):
    return {"META-INF/container.xml": f'<container><rootfiles><rootfile full-path="{path}"/></rootfiles></container>'}


def refusal(content):
    with pytest.raises(MusiklaError) as caught:
        Reading(content)
    return caught.value


@pytest.mark.parametrize("name", ["a.musicxml", "a.xml", "a.MXL"])
def test_each_extension_has_the_reader(tmp_path, name):
    text = titled("A")
    (tmp_path / name).write_bytes(zipped({"a.xml": text}) if name == "a.MXL" else text.encode())
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert [each.pitch for each in read(tmp_path / name).notes()] == [60]


@pytest.mark.parametrize(
    ("declared", "actual", "title"),
    [
        ("UTF-8", "utf-8-sig", "Canção"),
        ("UTF-16", "utf-16", "さくら𝄞"),
        ("UTF-16", "utf-16-be", "Ой"),
        ("UTF-16", "utf-8", "Ой"),
        ("UTF-32", "utf-32", "Ой"),
        ("ISO-8859-1", "cp1252", "Canção “nova”"),
        ("Shift_JIS", "shift_jis", "さくら"),
        ("windows-1251", "cp1251", "Ой"),
    ],
)
def test_encodings(declared, actual, title):
    data = f'<?xml version="1.0" encoding="{declared}"?>\r\n{titled(title)}'.encode(actual)
    found = Reading(data)
    assert [each.text for each in found.of(Title)] == [title]
    assert found.notes[0].place.text == "<note "


def test_timewise_is_partwise_turned_over():
    bars = [[note("C4", 4), note("E4", 4)], [note("D4", 4), note("F4", 4)]]
    opening = "<attributes><divisions>12</divisions></attributes>"
    body = "".join(
        "<measure>" + "".join(f'<part id="P{at}">{opening}{each}</part>' for at, each in enumerate(bar)) + "</measure>"
        for bar in bars
    )
    assert Reading(f"<score-timewise>{body}</score-timewise>").timed == [(0, 60, 2), (0, 64, 2), (2, 62, 2), (2, 65, 2)]


def test_an_archive_names_its_score():
    files = {"a.xml": titled("Wrong"), "b/ç.xml": titled("Right"), **container("b/ç.xml")}
    assert Reading(zipped(files)).of(Title)[0].text == "Right"


def test_a_path_in_an_archive_leads_to_no_other_file(tmp_path):
    (tmp_path / "other.xml").write_text(titled("Other"))
    assert "not in this archive" in refusal(zipped(container(tmp_path / "other.xml"))).message


def test_an_archive_is_refused_by_what_it_unpacks_to(monkeypatch):
    monkeypatch.setattr(archive, "MOST_BYTES", 1_000_000)
    data = zipped({"a.xml": titled("A") + " " * 2_000_000})
    assert "unpacks to more than 1 MB" in refusal(data).message
    size = struct.pack("<I", len(titled("A")) + 2_000_000)
    assert "damaged" in refusal(data.replace(size, struct.pack("<I", 900))).message


def test_archives_that_cannot_be_read():
    assert "damaged" in refusal(zipped({"a.xml": titled("A")})[:-30]).message
    assert "no MusicXML score" in refusal(zipped({"a.txt": "A"})).message
    assert "method" in refusal(zipped({"a.xml": titled("A")}, zipfile.ZIP_BZIP2)).message


def test_no_entity_is_followed(tmp_path):
    (tmp_path / "words.dtd").write_text('<!ENTITY name "Outside">')
    for declaration in ('<!ENTITY name "Inside">', f'<!ENTITY name SYSTEM "{tmp_path}/words.dtd">'):
        assert "entities" in refusal(f"<!DOCTYPE a [{declaration}]>{titled('&name;')}").message
    found = Reading(f'<!DOCTYPE a SYSTEM "{tmp_path}/words.dtd">{titled("Caf&eacute;&name;")}')
    assert found.of(Title)[0].text == "Café"
    assert found.warnings == [(1, "the entity &name; is left out")]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("<step>C", "<step>H", 'a letter from A to G, not "H"'),
        ("<octave>4</octave>", "", "has no <octave>"),
        ("<duration>48", "<duration>-4", "<duration> must be a number from 0"),
        ("<duration>48", "<duration>1e99", "<duration> must be a number from 0"),
        ("<duration>48", "<duration>" + "9" * 5000, "<duration> must be a number from 0"),
        ("<duration>48</duration>", "", "has no <duration>"),
        ("</pitch>", "</pitc>", "not well-formed XML: mismatched tag"),
        ("<note ", '<note dynamics="loud"', "the dynamics of <note> must be a number"),
    ],
)
def test_a_fault_in_a_note_has_its_line(old, new, message):
    error = refusal(titled("Ой").replace(old, new))
    assert message in error.message
    assert error.place.line == 3


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (b"\x89PNG\xff", "neither XML nor"),
        (titled("A")[:-40], "ends too soon"),
        (titled("é").encode("latin-1"), "not UTF-8"),
        ('<?xml version="1.0" encoding="rot13"?><a/>', "rot13 is not known"),
        ("<html/>", "no MusicXML score"),
        ("<score-partwise/>", "no measures"),
        ("<a>" * 50_000 + "</a>" * 50_000, "no MusicXML score"),
        (titled("A").replace("<divisions>12", "<divisions>0"), "above zero"),
        (score(part(note("C4", 10**6))), "more than 24 hours"),
        (score(part(note("C4") + BACKWARD.replace("/>", ' times="999999999"/>'))), "from 0 to 1,000"),
        (
            score(part(*[FORWARD + note("C4")] * 3, *[note("C4") + BACKWARD.replace("/>", ' times="999"/>')] * 3)),
            "played out, this score has more than",
        ),
        (score(part(note("C4", 500_000, notations="<ornaments><trill-mark/></ornaments>"), tempo=9000)), "played out"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_refusals(content, message):
    assert message in refusal(content).message


def test_one_warning_for_each_kind_at_its_first_line():
    shaken = note("C4", notations="<ornaments><tremolo>3</tremolo></ornaments>")
    found = heard(note("C4") + shaken + shaken + note("C4", notations='<glissando type="start"/>'))
    assert found.warnings == [(4, "tremolos are played and printed as plain notes"), (6, "glissandos are left out")]


def test_a_score_of_rests_has_its_length():
    found = heard(note("r", 4), "")
    assert (found.notes, found.music.duration) == ([], 8)


_SIGNS = [
    *(FORWARD, BACKWARD, ending(1), ending(2), ending("1, 3"), ending(""), ending(1, "stop"), ending(2, "discontinue")),
    *map(words, ["D.C.", "D.S. al Coda", "To Coda", "Coda", "Fine", "𝄋", "3x"]),
    *(dynamic("p"), dynamic("ff"), dynamic("sf"), wedge("crescendo"), wedge("stop")),
    *(note("C4"), note("r"), note("E4", 2, before="<chord/>"), note("D4", 0, before="<grace/>")),
    *(note("C4", more=f'<tie type="{kind}"/>', notations=f'<slur type="{kind}"/>') for kind in ("start", "stop")),
    *(note("G4", more=lyric("la", 2, "begin"), notations="<fermata/>"), "<backup><duration>18</duration></backup>"),
]


@given(st.lists(st.lists(st.sampled_from(_SIGNS), max_size=6).map("".join), min_size=1, max_size=8))
def test_signs_in_any_order_give_music_that_ends(bars):
    found = heard(*bars)
    assert all(0 <= each.time <= found.music.duration for each in found.events)
