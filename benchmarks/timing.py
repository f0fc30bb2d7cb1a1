"""Measures whole processes, and prints each result beside its target."""

import os
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median

MUSIKLA = Path(sys.executable).with_name("musikla")
# Start-up is several times slower where bytecode is never written.
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}

Command = Sequence[object]


def start(command: Command, **options: object) -> "subprocess.Popen[bytes]":
    return subprocess.Popen([str(word) for word in command], env=ENVIRONMENT, **options)


def once(command: Command) -> tuple[float, float]:
    """Seconds, and the most memory in megabytes."""
    began = time.perf_counter()
    process = start(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    said = process.stderr.read()
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = status
    if status:
        raise SystemExit(f"{' '.join(map(str, command))} failed:\n{said.decode()}")
    return time.perf_counter() - began, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def side_by_side(*commands: Command, rounds: int) -> list[float]:
    """The median seconds of each. They take turns, after a round that warms the caches."""
    times = [[once(command)[0] for command in commands] for _ in range(rounds + 1)]
    return [median(column) for column in zip(*times[1:], strict=True)]


def row(work: str, ours: str, beside: str, result: str, target: str, met: bool | None) -> None:
    verdict = {True: "met", False: "**missed**", None: ""}[met]
    print(f"| {work} | {ours} | {beside} | {result} | {target} | {verdict} |", flush=True)
