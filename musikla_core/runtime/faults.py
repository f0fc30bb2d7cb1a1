"""Turns whatever Python raises into an error with a place."""

import sys
from traceback import walk_tb

from ..music.errors import MusiklaError, Origin, Place, blame, line_place, raised_at
from ..text import reason

#: The name under which Python code from a Musikla file can find that file.
SOURCE = "__musikla_source__"


def located(error: Exception, origin: Origin) -> Exception:
    if isinstance(error, MusiklaError):
        return blame(error, origin)
    if isinstance(error, BrokenPipeError):
        return error
    found = MusiklaError(_message(error))
    found.__cause__ = error
    blame(found, origin)
    if place := _python_place(error):
        called_from_elsewhere = origin and not (origin[0].start <= place.start < origin[0].end)
        found.calls = [origin[0], *found.calls] if origin and called_from_elsewhere else found.calls
        found.place = place
    elif found.message.startswith(type(error).__name__) and (where := raised_at(error)):
        found.hint = f"it was raised at {where}; --traceback shows more"
    return found


def _message(error: Exception) -> str:
    if isinstance(error, ZeroDivisionError):
        return "division by zero"
    if isinstance(error, RecursionError):
        return "this is nested too deeply"
    if isinstance(error, MemoryError | OverflowError):
        return "this is too large"
    if isinstance(error, ValueError) and "int_max_str_digits" in str(error):
        return f"this number has more than {sys.get_int_max_str_digits():,} digits"
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {reason(error)}" if error.filename else reason(error)
    return f"{type(error).__name__}: {error}".removesuffix(": ")


def _python_place(error: Exception) -> Place | None:
    """The innermost line of the program's own Python code that the error passed through."""
    for frame, line in reversed(list(walk_tb(error.__traceback__))):
        source = frame.f_globals.get(SOURCE)
        if source and frame.f_code.co_filename == source.name and frame.f_code.co_name != "<expression>":
            return line_place(source, line)
    return None
