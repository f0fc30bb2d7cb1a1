"""The entry point: finds the subcommand, and turns every ending into an exit status."""

import gc
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from io import TextIOWrapper
from pathlib import Path
from typing import NoReturn

from ..music.errors import MusiklaError, UsageError, raised_at
from ..text import reason
from . import report
from .app import dispatch

INTERRUPTED = 130


def main() -> NoReturn:
    # Music allocates much and makes few cycles; the collector's default pace would take a third of a long run.
    gc.set_threshold(100_000, 10, 100)
    gc.enable()
    # The clock's thread may wait this long for the program's, so it bounds how late a note can be.
    sys.setswitchinterval(0.0005)
    _mend_streams()
    try:
        status = _guarded(sys.argv[1:])
    except KeyboardInterrupt:
        status = INTERRUPTED
    _drop_unwritable_output()
    gc.freeze()  # nothing is gained by looking for garbage on the way out
    sys.exit(status)


def _mend_streams() -> None:
    """A service may be started with one closed, and the first file to be opened would then take its place."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            nowhere = Path(os.devnull).open(mode, encoding="utf-8")  # noqa: SIM115 - for the whole run
            vars(sys).update({name: nowhere, f"__{name}__": nowhere})
    for stream in (sys.stdout, sys.stderr):
        if not isinstance(stream, TextIOWrapper):
            continue
        if sys.platform == "win32" and not stream.isatty() and "PYTHONIOENCODING" not in os.environ:
            stream.reconfigure(encoding="utf-8")  # a pipe would get the code page, which has no sharp sign
        if stream.errors == "strict" or stream.encoding != "utf-8":
            stream.reconfigure(errors="backslashreplace")  # a title that the console lacks letters for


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
    except Exception as error:
        if "--traceback" in words:
            raise
        where = raised_at(error)
        report.show(MusiklaError(f"{type(error).__name__}: {error}", hint=where and f"it was raised at {where}"))
        return 1


def _drop_unwritable_output() -> None:
    """Python would complain about it on the way out."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
