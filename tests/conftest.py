import os

import pytest
from hypothesis import HealthCheck, settings
from plugin_fixtures import examples, own_home

from musikla_core.runtime.stack import allow_nesting

__all__ = ["own_home"]

# Before Hypothesis first looks at the limit, or it takes the change for a leak.
allow_nesting()
settings.register_profile(
    "seeded",
    max_examples=examples(100),
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


_AT_THE_START = dict(os.environ)


@pytest.fixture
def real_home(own_home, monkeypatch):
    """For pip and git, which need the user's own configuration and cache."""
    for name in ("HOME", "XDG_CONFIG_HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, _AT_THE_START[name]) if name in _AT_THE_START else monkeypatch.delenv(name)
