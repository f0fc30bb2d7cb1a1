"""Each fast path gives what the plain way does. That of the performer is in test_algebra.py."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import events

from musikla_core import MusiklaError, Note, Voice
from musikla_core.runtime.rules import expressions
from musikla_core.stdlib import writers


def outcome(code):
    try:
        return repr(events(code))
    except MusiklaError as error:
        return error.message, error.place and error.place.text


@pytest.mark.parametrize("symbol", ["+", "-", "<", "=="])
@pytest.mark.parametrize("left", ["3", "1/2", "true", "(C D)", "(:drums C,,)", "'a'"])
@pytest.mark.parametrize("right", ["$two", "99", "1/3"])
def test_one_operator_on_whole_numbers(left, symbol, right, monkeypatch):
    code = f"$two = 2; $a = {left}; $b = $a {symbol} ({right}); $c = $a {symbol} {right}; title(str(@[$b; $c])); $b"
    fast = outcome(code)
    monkeypatch.setattr(expressions, "ON_INTEGERS", {})
    assert fast == outcome(code)


@pytest.mark.parametrize(
    ("short", "long"),
    [("abs(-3)", "abs(number = -3)"), ("mod(7; 4)", "mod(7; divisor = 4)"), ("mod(7; C)", "mod(7; divisor = C)")],
)
def test_calls_with_one_or_two_arguments(short, long):
    assert outcome(f"C + {short}") == outcome(f"C + {long}")


@given(st.integers(0, 127), st.fractions(0, 999), st.fractions(1, 9), st.text(min_size=1), st.booleans())
def test_a_plain_note_in_the_event_log(pitch, time, duration, name, drums):
    class Other(Note):
        type = "note"

    fields = {"time": time, "duration": duration, "voice": Voice(name=name, drums=drums)}
    assert json.loads(writers._line(Note(pitch, **fields))) == json.loads(writers._line(Other(pitch, **fields)))
