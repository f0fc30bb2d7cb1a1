import musikla_old_key as plugin

from musikla_core import KeyEvent, testing


def test_it_keeps_the_promises_of_a_key_and_its_source():
    testing.check_key_kind(plugin.musikla_key_kinds()[0], "tick", "Tock")
    testing.check_key_source(plugin.musikla_inputs()[0])


def test_a_keyboard_can_bind_it():
    code = r'@keyboard { [keyboard\OldKey("tock")] ($count): C + $count }'
    keys = [
        (1, KeyEvent("OldKey", "tick")),
        (2, KeyEvent("OldKey", "tock", parameters={"count": 7})),
    ]
    heard = testing.run(code, keys=keys, plugins=[plugin])
    assert [(note.time, note.pitch) for note in heard.notes] == [(2, 67)]
