import musikla_old_output as plugin

from musikla_core import testing


def test_it_keeps_the_promises_of_an_output():
    testing.check_output(plugin.musikla_outputs()[0])


def test_it_lists_the_notes(tmp_path):
    file = tmp_path / "tune.old_output"
    testing.run("L/4 C r E", outputs=[[str(file), "--shift", "12"]], plugins=[plugin])
    assert file.read_text() == "0 72\n2 76\n"
