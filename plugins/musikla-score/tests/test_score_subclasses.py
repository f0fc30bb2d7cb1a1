"""A subclass of Note or Rest, as another plugin may define, is drawn as a note or a rest."""

from pathlib import Path

import pytest
from plugin_fixtures import subclassed

from musikla_core import Music, evaluate, save


@pytest.mark.parametrize("format", ["musicxml", "svg", "pdf", "html", "roll"])
def test_subclasses_give_the_same_score(format):
    events = list(evaluate("T90 S3/4 L/4 C D r [EG] C D T60 r3 T120 F G A").events())
    save(Music.from_events(events), "plain.out", format)
    save(Music.from_events(map(subclassed, events)), "subclassed.out", format)
    assert Path("subclassed.out").read_bytes() == Path("plain.out").read_bytes()
