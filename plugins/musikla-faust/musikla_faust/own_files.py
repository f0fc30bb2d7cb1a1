"""What synth() and effect() do with the user's own .dsp file. It is compiled at the call, so a fault is shown there."""

import os
from collections.abc import Callable, Mapping
from difflib import get_close_matches
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

from musikla_core import Context, Music, MusiklaError, Patch, apply_effect

from .compiler import Program, compiled
from .sources import Sources

#: Makes an error from a message and a hint.
Complaint = Callable[..., MusiklaError]

#: The arguments that say which file is meant. The digest makes a changed file a new patch, while the old one rings on.
_IDENTITY = ("digest", "file")


def patch_for(context: Context, file: Path) -> Patch:
    sources = Sources(file, context.path)
    check_synth_shape(compiled(sources), file.name, sources.error)
    return Patch("synth", (("digest", sources.digest), ("file", os.path.abspath(file))))  # noqa: PTH100 - keeps links


def through_effect(context: Context, music: Music, file: Path, values: Mapping[str, object]) -> Music:
    sources = Sources(file, context.path)
    program = compiled(sources)
    check_effect_shape(program, file.name, sources.error)
    known = sorted(program.controls.keys() - _IDENTITY)
    for name in values:
        if name not in known:
            close = get_close_matches(name, known, n=1)
            hint = f"did you mean {close[0]}?" if close else f"it has {', '.join(known) or 'none'}"
            raise MusiklaError(f"{file.name} has no control {name}", hint=hint)
    identity = {"digest": sources.digest, "file": os.path.abspath(file)}  # noqa: PTH100 - keeps links
    return apply_effect(context, music, "effect", {**values, **identity}, partial(_checked, program, file.name))


def _checked(program: Program, file: str, name: str, value: object) -> object:
    if value is None or name in _IDENTITY:
        return value
    if not isinstance(value, int | float | Fraction):
        raise MusiklaError(f"the {name} of {file} must be a number, a list, a function or a signal")
    least, most = program.controls[name]
    if not least <= float(value) <= most:
        message = f"the {name} of {file} must be from {least:g} to {most:g}, not {float(value):g}"
        raise MusiklaError(message, hint=f"for a wider range, change the control in {file}")
    return int(value) if isinstance(value, bool) else value


def file_of(arguments: Mapping[str, Any]) -> tuple[str, str]:
    """The file and the digest among the arguments of a patch or an effect."""
    if not isinstance(arguments.get("file"), str):
        raise MusiklaError("a synth or an effect of your own needs its .dsp file", hint="call synth() or effect()")
    return arguments["file"], str(arguments.get("digest"))


def check_synth_shape(program: Program, file: str, complain: Complaint) -> None:
    if program.inputs or program.outputs not in (1, 2):
        hint = "a file with inputs is for effect()" if program.inputs else "mix them down, as in `process = … :> _, _;`"
        raise complain(f"a synth has no inputs and 1 or 2 outputs, but {_shape(program, file)}", hint=hint)
    if "gate" not in program.controls:
        hint = 'multiply its sound by an envelope, such as en.asr(0.01, 1, 0.2, button("gate"))'
        raise complain(f"{file} does not use a control named gate, so its notes would never end", hint=hint)


def check_effect_shape(program: Program, file: str, complain: Complaint) -> None:
    if program.inputs not in (1, 2) or program.outputs not in (1, 2):
        hint = "`process = *(0.5);` is a whole effect" if program.inputs else "a file with no inputs is for synth()"
        raise complain(f"an effect has 1 or 2 inputs and 1 or 2 outputs, but {_shape(program, file)}", hint=hint)


def _shape(program: Program, file: str) -> str:
    return f"{file} has {program.inputs} and {program.outputs}"
