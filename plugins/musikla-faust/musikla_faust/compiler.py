"""Turns Faust source into a Program: from memory, from the cache, or by running the compiler's process."""

import hashlib
import json
import re
import sys
import threading
import time
from contextlib import suppress
from typing import Any, NamedTuple

from musikla_core import MusiklaError

from . import cache, libfaust
from .sources import Sources

#: Seconds.
TIME_LIMIT = 60
_START = "import sys; sys.path[:] = sys.argv[1:]; from musikla_faust.compiler_process import main; main()"
#: Raise it when the contents of a cache entry change.
_FORMAT = 1
#: Tiny numbers in feedback loops are flushed to zero, as a processor is very slow with them.
_USUAL_OPTIONS = ("-ftz", "2")
_VECTOR_OPTIONS = ("-vec", "-vs", "64")


class Program(NamedTuple):
    """Compiled code, and what is known of it without loading it."""

    key: str
    is_llvm: bool
    code: str
    inputs: int
    outputs: int
    #: The least and the most of each control, by its name.
    controls: dict[str, tuple[float, float]]
    #: The bytes of one instance's state, if Faust tells.
    size: int | None


_programs: dict[str, Program] = {}


def control_name(label: str) -> str:
    """The label as a program can write it: "room size" is room_size."""
    return re.sub(r"\W+", "_", label).strip("_")


def compiled(sources: Sources, in_background: bool = False) -> Program:
    """Raises MusiklaError, with a place in the source."""
    if program := already_compiled(sources.digest):
        return program
    faust = _backend()
    result = _run_compiler(sources, faust.is_llvm, in_background)
    if "error" in result:
        raise sources.error_from_faust(result["error"])
    key = _key(sources.digest, faust)
    cache.write(key, json.dumps(result).encode())
    return _keep(key, faust.is_llvm, result)


def already_compiled(digest: str) -> Program | None:
    faust = _backend()
    key = _key(digest, faust)
    if key not in _programs and (data := cache.read(key)):
        _keep(key, faust.is_llvm, json.loads(data))
    return _programs.get(key)


def _backend() -> libfaust.Backend:
    try:
        return libfaust.backend(libfaust.has_llvm())
    except libfaust.FaustError as error:
        hint = "install cyfaust-llvm, or else cyfaust, but not both"
        raise MusiklaError(f"Faust cannot be loaded: {error}", hint=hint) from error


def _key(digest: str, faust: libfaust.Backend) -> str:
    """The size of the extension stands for the release of cyfaust, and so for the libraries that come with it."""
    release = faust.version, libfaust.extension_file().stat().st_size
    parts = _FORMAT, digest, _USUAL_OPTIONS, _VECTOR_OPTIONS, release, faust.target
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


def _keep(key: str, is_llvm: bool, result: dict[str, Any]) -> Program:
    controls = {control_name(label): (least, most) for label, least, most in result["sliders"]}
    program = Program(key, is_llvm, result["code"], result["inputs"], result["outputs"], controls, result["size"])
    return _programs.setdefault(key, program)


def _run_compiler(sources: Sources, is_llvm: bool, in_background: bool) -> dict[str, Any]:
    import subprocess
    import tempfile

    libraries = libfaust.extension_file().parent / "resources" / "libraries"
    options = ["-I", str(libraries), *(_VECTOR_OPTIONS if is_llvm and sources.gains_from_vectors else _USUAL_OPTIONS)]
    request = {"files": sources.files, "options": options, "is_llvm": is_llvm}
    with (
        tempfile.TemporaryDirectory(prefix="musikla-faust-", ignore_cleanup_errors=True) as folder,
        subprocess.Popen(
            [sys.executable, "-c", _START, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "IDLE_PRIORITY_CLASS", 0) if in_background else 0,
        ) as process,
    ):
        assert process.stdin and process.stdout
        timer = threading.Timer(TIME_LIMIT, process.kill)
        timer.daemon = True
        deadline = time.monotonic() + TIME_LIMIT
        timer.start()
        try:
            with suppress(OSError):
                line = json.dumps(request | {"folder": folder, "in_background": in_background})
                process.stdin.write(line.encode() + b"\n")
                process.stdin.flush()
            reply = process.stdout.readline()
        finally:
            timer.cancel()
            process.kill()
            with suppress(OSError):  # a compiler that died early leaves the request in the buffer
                process.stdin.close()
    if reply.endswith(b"\n"):
        return dict(json.loads(reply))
    if time.monotonic() >= deadline:
        message = f"Faust did not finish compiling {sources.name} in {TIME_LIMIT} seconds"
        raise sources.error(message, "look for a definition that uses itself, or a very large par() or seq()")
    hint = "look for a definition that uses itself, or a division of integers by zero"
    raise sources.error(f"{sources.name} crashed Faust", hint)
