"""Text files as people save them."""

import codecs
import json

import pytest
from support import musikla, write

from musikla_core import MusiklaError
from musikla_core.text import encoding_doubts, read_source

TEXT = "# Café\n$é = C;\n$é\n"


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        TEXT.encode("utf-16-le"),
        TEXT.encode("cp1252"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
    ],
)
def test_text_reads_the_same_however_it_was_saved(data):
    assert read_source(write("a.mkl", data)).text == TEXT


def test_odd_spaces_and_names():
    assert musikla(write("my sóng/A.MKL", "C\u00a0D\tE"), "-o", "-").stdout.count("note") == 3


def test_no_break_spaces_in_python_are_spaces_except_in_strings():
    code = 'print(@py {~ord("~")~}, one())\n@python\n# it\'s one\n@export()\ndef~one():\n~~return~1'
    assert musikla("-c", code.replace("~", "\xa0"), "-o", "x.jsonl").stdout == "160 1\n"


def test_a_binary_file_is_refused():
    with pytest.raises(MusiklaError, match="not a text file"):
        read_source(write("a.mkl", bytes(range(256))))


def test_one_pasted_byte_does_not_spoil_the_rest():
    assert read_source(write("a.mkl", "é ".encode() + "é".encode("cp1252"))).text == "é é"


@pytest.mark.parametrize(
    ("words", "encoding", "name"),
    [
        ("茉莉花", "gbk", "GBK"),
        ("两只老虎 民歌", "gbk", "GBK"),
        ("钢琴", "gbk", "GBK"),
        ("望春風", "big5", "Big5"),
        ("許功蓋", "big5", "Big5"),
        ("さくら", "cp932", "Shift-JIS"),
        ("ピアノソナタの表", "cp932", "Shift-JIS"),
        ("荒城の月", "euc_jp", "EUC-JP"),
        ("아리랑", "euc_kr", "EUC-KR"),
        ("Калинка", "cp1251", "Windows-1251"),
        ("Во поле берёза стояла", "koi8_r", "KOI8-R"),
        ("Καλημέρα", "cp1253", "Windows-1253"),
        ("Wlazł kotek na płotek", "cp1250", "Windows-1250"),
    ],
)
def test_another_script_is_read_and_the_guess_is_named(words, encoding, name):
    text = f'L/4 C D E;\ntitle("{words}");' + " C D E F" * 50
    source = read_source(write("a.mkl", text.encode(encoding)))
    (doubt,) = encoding_doubts(source)
    assert source.text == text and doubt.message.endswith(name) and doubt.place.line == 2


@pytest.mark.parametrize(
    "words",
    [
        "Frère Jacques",
        "Größe Übung",
        "à é",
        "“Air” – São João…",
        "Þjóðlag íslenskt",
        "Häälaulu",
        "ações",
        "© 1º ½ « Été »",
    ],
)
def test_western_text_needs_no_guess(words):
    source = read_source(write("a.mkl", f"# {words}".encode("cp1252")))
    assert source.text == f"# {words}" and not list(encoding_doubts(source))


@pytest.mark.parametrize(
    ("heading", "words", "encoding"),
    [
        ("# coding: gbk", "茶", "gbk"),
        ("%abc-2.1\n%%abc-charset iso-8859-2", "Dvořák", "iso8859_2"),
        ("I:abc-charset Shift_JIS", "表", "cp932"),
        ("%%abc-charset iso-8859-1", "Bach’s", "cp1252"),
        ("# coding: gbk", "茶", "utf-8"),
        ("# coding: hex", "é", "cp1252"),
        ("# coding: utf-16", "é", "cp1252"),
    ],
)
def test_a_file_may_name_its_encoding(heading, words, encoding):
    source = read_source(write("a.mkl", f"{heading}\n{words}".encode(encoding)))
    assert source.text == f"{heading}\n{words}" and not list(encoding_doubts(source))


@pytest.mark.parametrize(("name", "text"), [("a.mkl", '\ntitle("茉莉花") C'), ("a.abc", "X:1\nT:茉莉花\nK:C\nC|")])
def test_a_run_warns_once_of_a_guess(name, text):
    done = musikla(write(name, text.encode("gbk")), "-o", "-")
    assert json.loads(done.stdout.splitlines()[0])["text"] == "茉莉花"
    assert done.stderr.count("warning") == 1 and f"{name}:2:" in done.stderr and "GBK" in done.stderr
