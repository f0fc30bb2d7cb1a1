import musikla_old_event as plugin

from musikla_core import testing


def test_a_cue_moves_with_its_music():
    heard = testing.run('L/4; ((C old_event_cue("red")) * 2 + 12) / 2', plugins=[plugin])
    cues = [event for event in heard.events if isinstance(event, plugin.OldEventCue)]
    assert [(cue.time, cue.colour) for cue in cues] == [(0.5, "red"), (1, "red")]
