import os

import pytest
from hypothesis import HealthCheck, settings

from musikla_core.runtime.stack import allow_nesting

# Before Hypothesis first looks at the limit, or it takes the change for a leak.
allow_nesting()
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def own_home(tmp_path, tmp_path_factory, monkeypatch):
    """Each test works in an empty folder, and never sees the settings of whoever runs it."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(home / ".config"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.getbasetemp() / "cache"))
    monkeypatch.chdir(tmp_path)
    return home


_AT_THE_START = dict(os.environ)


@pytest.fixture
def real_home(own_home, monkeypatch):
    """For pip and git, which need the user's own configuration and cache."""
    for name in ("HOME", "XDG_CONFIG_HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, _AT_THE_START[name]) if name in _AT_THE_START else monkeypatch.delenv(name)
