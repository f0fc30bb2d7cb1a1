"""Input past a limit is refused by the real command, with 2 GB of memory."""

import resource
import struct
import sys
from pathlib import Path

import pytest
from support import musikla, write

pytestmark = pytest.mark.slow

PAST_A_LIMIT = {
    "brackets.mkl": "(" * 200_000 + "C" + ")" * 200_000,
    "signs.mkl": "-" * 50_000 + "1",
    "repeat.mkl": "C * 99999999999999",
    "short.mkl": "((C/99999 * 9999) * 9999) * 9999",
    "long.mkl": "C99999999999999",
    "parts.mkl": "$m = C; for $i in 0..99 { $m |= $m }; $m",
    "appended.mkl": "$m = C/9999999999999; for $i in 0..99 { $m &= $m }; $m",
    "recursion.mkl": "fun f() => f() + 1; f()",
    "power.mkl": "print(9 ** 9 ** 9 ** 9 ** 9 ** 9 ** 9 ** 9)",
    "squared.mkl": "$n = 3; for $i in 0..99 { $n *= $n }",
    "fraction.mkl": "$n = 3/2; for $i in 0..99 { $n = $n * $n }",
    "list.mkl": "list(0..99999999999)",
    "steps.mkl": "euclid(C; 3, 99999999999)",
    "binary.mkl": Path(sys.executable).read_bytes()[:100_000],
    "header.mid": b"MThd" + struct.pack(">IHHH", 2**32 - 1, 1, 65535, 96),
}


def two_gigabytes():
    resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))


@pytest.mark.parametrize("name", PAST_A_LIMIT)
def test_it_is_refused_and_the_old_file_stays(name):
    write("out.mid", "old")
    done = musikla(write(name, PAST_A_LIMIT[name]), "-o", "out.mid", preexec_fn=two_gigabytes)
    assert done.returncode == 1 and "error: " in done.stderr and len(done.stderr) < 2000
    assert Path("out.mid").read_text() == "old" and len(list(Path().iterdir())) == 2
