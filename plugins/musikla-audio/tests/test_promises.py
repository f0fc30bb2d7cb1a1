"""The checks that any plugin has to pass."""

import pytest
from musikla_audio import plugin

from musikla_core import testing

pytestmark = pytest.mark.slow

OUTPUTS = {output.name: output for output in plugin.musikla_outputs()}


@pytest.mark.parametrize("name", [name for name, output in OUTPUTS.items() if output.extensions])
def test_a_file_output(name):
    testing.check_output(OUTPUTS[name])


def test_the_speakers(pulse):
    testing.check_output(OUTPUTS["speakers"], "pulseaudio")
