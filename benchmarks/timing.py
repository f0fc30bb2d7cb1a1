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


def _output(command: Command) -> bytes:
    process = start(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    output, said = process.communicate()
    if process.returncode:
        raise SystemExit(f"{' '.join(map(str, command))} failed:\n{said.decode()}")
    return output


def once(command: Command) -> float:
    """Seconds."""
    began = time.perf_counter()
    _output(command)
    return time.perf_counter() - began


def megabytes(command: Command) -> float:
    """The most memory. A small process starts the command, since a child's peak begins at its parent's size."""
    launcher = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    return int(_output([sys.executable, "-S", "-c", launcher, *command])) / (
        2**20 if sys.platform == "darwin" else 2**10
    )


def side_by_side(*commands: Command, rounds: int) -> list[float]:
    """The median seconds of each. They take turns, after a round that warms the caches."""
    times = [[once(command) for command in commands] for _ in range(rounds + 1)]
    return [median(column) for column in zip(*times[1:], strict=True)]


def row(work: str, ours: str, beside: str, result: str, target: str, met: bool | None) -> None:
    verdict = {True: "met", False: "**missed**", None: ""}[met]
    print(f"| {work} | {ours} | {beside} | {result} | {target} | {verdict} |", flush=True)
