"""Whatever a terminal sends or a take holds, the readers of keys bear it."""

from contextlib import suppress

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from musikla_keys.kinds import stroke
from musikla_keys.sequences import Decoder, KeyReport
from plugin_fixtures import examples

seeded = settings(
    derandomize=True, suppress_health_check=list(HealthCheck), database=None, deadline=None, max_examples=examples(1000)
)


def scrambled(*pieces):
    return st.lists(st.sampled_from(pieces) | st.text(max_size=1), max_size=9).map("".join)


numbers = st.lists(
    st.sampled_from(["", "0", "1", "2", "3", "32", "43", "64", "65", "97", "304", "55296", "57441", "9" * 30]),
    max_size=3,
)
sequences = st.builds(
    "\x1b[{}{}{}".format,
    st.sampled_from(["", "", "<", "?"]),
    st.lists(numbers.map(":".join), max_size=3).map(";".join),
    st.sampled_from("uuu~MmAZOc"),
)


@seeded
@given(
    st.lists(sequences | scrambled("\x1b", "[", "O", ";", "1", "A", "u", "\0", "+", " "), max_size=3),
    st.integers(0, 20),
)
def test_a_terminal_gives_the_same_keys_however_its_bytes_are_split(texts, at):
    data = "".join(texts).encode(errors="replace")

    def read(*parts):
        decoder = Decoder()
        return [report for part in (*filter(None, parts), b"") for report in decoder.feed(part)]

    reports = read(data)
    assert read(data[:at], data[at:]) == reports
    assert all(report.names for report in reports if isinstance(report, KeyReport))


@seeded
@given(scrambled("ctrl", "Shift", "+", " ", "plus", "<", "38", ">", "f8", "A", "İ", "ß"))
def test_a_key_that_can_be_named_survives_a_take(text):
    written = None
    with suppress(ValueError):
        written = stroke(text)
    assert written is None or stroke(written) == written == written.strip()
