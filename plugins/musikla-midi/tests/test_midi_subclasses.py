"""A subclass of Note or Rest, as another plugin may define, is written as a note or a rest."""

from pathlib import Path

import pytest
from plugin_fixtures import subclassed

from musikla_core import Music, evaluate, save


@pytest.mark.parametrize("step", [1, 2, 3])
def test_subclasses_give_the_same_file(step):
    """They leave the fast path, so they are also tried among plain events that take it."""
    events = list(evaluate("T90 S3/4 L/4 C D r [EG] C D T60 r3 T120 F G A").events())
    mixed = [event if index % step else subclassed(event) for index, event in enumerate(events)]
    save(Music.from_events(events), "plain.mid")
    save(Music.from_events(mixed), "mixed.mid")
    assert Path("mixed.mid").read_bytes() == Path("plain.mid").read_bytes()
