import musikla_old_function as plugin
import pytest

from musikla_core import MusiklaError, testing


def test_each_echo_is_softer():
    heard = testing.run("L/4 V100; (C r)::old_function_echo(2)", plugins=[plugin])
    assert [(note.time, note.velocity) for note in heard.notes] == [(0, 100), (2, 50), (4, 25)]


def test_a_wrong_argument_is_explained():
    with pytest.raises(MusiklaError, match="needs music"):
        testing.run("old_function_echo(3)", plugins=[plugin])
