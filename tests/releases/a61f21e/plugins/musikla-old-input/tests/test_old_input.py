import musikla_old_input as plugin
import pytest

from musikla_core import MusiklaError, testing


def test_it_keeps_the_promises_of_a_reader(tmp_path):
    file = tmp_path / "chord.old_input"
    file.write_text("60 64\n67\n")
    music = testing.check_reader(plugin.musikla_inputs()[0], file)
    assert [note.pitch for note in music.events()] == [60, 64, 67]


def test_a_mistake_has_its_place(tmp_path):
    file = tmp_path / "bad.old_input"
    file.write_text("60\n  high")
    with pytest.raises(MusiklaError, match=":2:3: this is not a pitch"):
        plugin.read_pitches(file)
