"""The process that compiles one program. It reads a line of JSON, writes one, and ends at once if its input closes."""

import ctypes
import json
import os
import re
import shutil
import sys
import threading
from pathlib import Path
from typing import Any

from .libfaust import Backend, FaustError, backend

_LOWEST_PRIORITY = 19
_TRIAL_RATE, _TRIAL_FRAMES = 44100, 256


def main() -> None:
    request = json.loads(sys.stdin.buffer.readline())
    reply = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # Faust prints
    threading.Thread(target=_end_with_parent, args=(request["folder"],), daemon=True).start()
    if request["in_background"] and sys.platform != "win32":
        os.nice(_LOWEST_PRIORITY)
    os.chdir(request["folder"])
    try:
        result = _compile(backend(request["is_llvm"]), request["files"], request["options"])
    except FaustError as error:
        result = {"error": str(error)}
    print(json.dumps(result), file=reply, flush=True)
    os._exit(0)


def _end_with_parent(folder: str) -> None:
    os.read(0, 1)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)


def _compile(faust: Backend, files: dict[str, str], options: list[str]) -> dict[str, Any]:
    for name, text in files.items():
        Path(name).write_bytes(text.encode())
    factory = faust.compile(*next(iter(files.items())), options)
    description = faust.describe(factory)
    if re.search(r'"type":\s*"soundfile"', description):
        raise FaustError("soundfile() is not supported; play sound files with sample() or sampler()")
    size = re.search(r'"size":\s*(\d+)', description)
    code = faust.write(factory)
    instance = faust.new_instance(factory)
    inputs, outputs = faust.inputs(instance), faust.outputs(instance)
    _try_out(faust, instance, inputs + outputs)
    # The digits that a 32-bit float lacks would put a value of 0.1 outside a range that starts at 0.1.
    sliders = [(each.label, float(f"{each.least:.7g}"), float(f"{each.most:.7g}")) for each in faust.sliders(instance)]
    return {"code": code, "inputs": inputs, "outputs": outputs, "sliders": sliders, "size": size and int(size[1])}


def _try_out(faust: Backend, instance: int, channels: int) -> None:
    """Code that crashes as soon as it runs does so here, and not in the mixer."""
    rows = [(ctypes.c_float * _TRIAL_FRAMES)() for _ in range(channels)]
    pointers = (ctypes.c_void_p * channels)(*map(ctypes.addressof, rows))
    faust.init_with_tables(instance, _TRIAL_RATE)
    faust.compute(instance, _TRIAL_FRAMES, pointers, pointers)
