"""Marks the tests that `make quick` leaves out, by the fixtures that they ask for."""

import pytest

_DEVICES = {"pulse", "jack", "jackd", "display", "terminal", "browser"}
_INSTALLS = {"real_home"}


def pytest_itemcollected(item):
    fixtures = set(getattr(item, "fixturenames", ()))
    if fixtures & _DEVICES:
        item.add_marker(pytest.mark.device)
    if fixtures & _INSTALLS:
        item.add_marker(pytest.mark.install)
