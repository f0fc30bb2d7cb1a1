"""On PulseAudio's null sink, with a cache that has nothing compiled."""

from pathlib import Path

import pytest
from musikla_faust import cache
from sound_fixtures import has_library, home, musikla, pulse, until, warm_cache

__all__ = ["has_library", "home", "musikla", "pulse", "until", "warm_cache"]

pytestmark = pytest.mark.slow

TONE = 'import("stdfaust.lib"); import("step.lib"); process = os.osc(nentry("freq", 1, 1, 9999, 1) * STEP) * button("gate");'


def test_a_watched_synth_changes_while_it_plays_and_the_built_ins_are_compiled_meanwhile(pulse, musikla, until):
    Path("tone.dsp").write_text(TONE), Path("step.lib").write_text("STEP = 1;")
    Path("song.mkl").write_text('T240; $tone = synth("tone.dsp"); gain(:tone A * true; 6)')
    with pulse.listening() as recording, musikla.start("song.mkl", "--watch", "-o", "pulseaudio"):
        recording.hears(69)
        Path("step.lib").write_text("STEP = 2;")
        recording.hears(81)
        Path("tone.dsp").write_text(TONE.replace("* STEP", "* STEP * 2"))
        recording.hears(93)
        until(lambda: len(list(cache.folder().iterdir())) > 4, "a built-in that the piece does not use")
