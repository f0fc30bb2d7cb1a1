"""A subclass of Note or Rest, as another plugin may define, sounds as a note or a rest."""

from pathlib import Path

from plugin_fixtures import subclassed

from musikla_core import Music, evaluate, save


def test_subclasses_give_the_same_audio():
    events = list(evaluate("T90 S3/4 L/4 C D r [EG] C D T60 r3 T120 F G A").events())
    save(Music.from_events(events), "plain.wav")
    save(Music.from_events(map(subclassed, events)), "subclassed.wav")
    assert Path("subclassed.wav").read_bytes() == Path("plain.wav").read_bytes()
