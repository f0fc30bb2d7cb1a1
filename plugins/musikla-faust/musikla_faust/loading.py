"""Finds the factory of a built-in or of a user's file. The first call for each may compile; later ones are quick."""

import threading
from contextlib import closing, suppress
from functools import cache
from pathlib import Path

from musikla_audio import Setup

from musikla_core import MusiklaError

from .cache import folder as cache_folder
from .compiler import already_compiled, compiled
from .instances import Factory, factory_for
from .sources import BUILT_IN, Sources

#: Seconds. What a piece needs at its start comes first.
_BACKGROUND_DELAY = 2


def built_in(name: str, setup: Setup) -> Factory:
    factory = _built_in(name)
    if setup.is_live:
        _compile_the_rest_soon()
    return factory


@cache
def _built_in(name: str) -> Factory:
    return factory_for(compiled(Sources(BUILT_IN / f"{name}.dsp")))


def check() -> str:
    """For `musikla doctor`."""
    factory = _built_in("sine")
    with closing(factory.instance(44100, {"gate": 1})) as note:
        if not note.compute(512).any():
            raise MusiklaError("Faust makes no sound", hint=f"delete {cache_folder()}")
    how = "compiles to machine code" if factory.program.is_llvm else "interprets, which suits only a few notes at once"
    return f"Faust {factory.faust.version} {how}"


def load_what_is_compiled() -> None:
    """It takes a few milliseconds for each built-in, where compiling would take a second."""
    for file in BUILT_IN.glob("*.dsp"):
        if already_compiled(Sources(file).digest):
            _built_in(file.stem)


@cache
def users_file(file: str, digest: str) -> Factory:
    """If the file has been removed or broken since the program named it, it plays as it was."""
    try:
        return factory_for(compiled(Sources(Path(file))))
    except MusiklaError:
        if program := already_compiled(digest):
            return factory_for(program)
        raise


@cache
def _compile_the_rest_soon() -> None:
    timer = threading.Timer(_BACKGROUND_DELAY, compile_built_ins)
    timer.daemon = True
    timer.start()


def compile_built_ins() -> None:
    """One at a time and at the lowest priority, so that a voice which enters later is not late."""
    for file in sorted(BUILT_IN.glob("*.dsp")):
        with suppress(MusiklaError, OSError):  # it is reported if a note needs it
            compiled(Sources(file), in_background=True)
