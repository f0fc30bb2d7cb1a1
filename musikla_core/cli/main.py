"""The entry point: finds the subcommand, and turns every ending into an exit status."""

import gc
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from ..music.errors import MusiklaError, UsageError
from ..text import reason
from . import report
from .app import dispatch

INTERRUPTED = 130


def main() -> NoReturn:
    # Music allocates much and makes few cycles; the collector's default pace would take a third of a long run.
    gc.set_threshold(100_000, 10, 100)
    # The clock's thread may wait this long for the program's, so it bounds how late a note can be.
    sys.setswitchinterval(0.0005)
    try:
        status = _guarded(sys.argv[1:])
    except KeyboardInterrupt:
        status = INTERRUPTED
    _drop_unwritable_output()
    gc.freeze()  # nothing is gained by looking for garbage on the way out
    sys.exit(status)


def _guarded(words: Sequence[str]) -> int:
    try:
        status = dispatch(list(words))
        with suppress(BrokenPipeError):  # whoever was reading has had enough
            sys.stdout.flush()
        return status
    except BrokenPipeError:
        return 1
    except OSError as error:
        report.show(MusiklaError(f"cannot write {error.filename or 'the output'}: {reason(error)}"))
        return 1
    except MusiklaError as error:
        report.show(error)
        return 2 if isinstance(error, UsageError) else 1


def _drop_unwritable_output() -> None:
    """Python would complain about it on the way out."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
