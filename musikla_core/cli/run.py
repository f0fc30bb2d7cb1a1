"""`musikla run`."""

import random
import signal
import sys
import traceback as python_traceback
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Annotated

import typer

from ..interpreter import Interpreter
from ..music.algebra import Music
from ..music.errors import MusiklaError, Source, UsageError
from ..music.events import Event, Rest
from ..music.time import Exact, from_seconds
from ..playback.player import Player
from ..playback.requests import Request, default_request
from ..plugins.outputs import Output, OutputFormat
from ..plugins.registry import Registry
from ..runtime.faults import located
from ..settings import Settings
from ..text import decode_source
from . import groups, report
from .shared import Invocation, settings_for

#: How many values each option takes, so that they can be told from an output's.
OPTION_SIZES = {
    "-c": 1, "--code": 1, "--duration": 1, "--seed": 1, "--soundfont": 1, "--midi": 1, "-i": 1, "--import": 1,
    "--compat": 0, "--print-events": 0, "--traceback": 0, "-h": 0, "--help": 0,
}  # fmt: skip


def run(
    context: typer.Context,
    file: Annotated[
        str | None, typer.Argument(help="A program, a file that a plugin reads, or - for standard input.")
    ] = None,
    code: Annotated[str | None, typer.Option("-c", "--code", metavar="CODE", help="Run this code.")] = None,
    output: Annotated[
        str | None,
        typer.Option(
            "-o", "--output", metavar="TARGET", help="A file or device, followed by its own options. Repeatable."
        ),
    ] = None,
    format: Annotated[
        str | None, typer.Option("-f", "--format", metavar="FORMAT", help="The format of the -o before it.")
    ] = None,
    duration: Annotated[str | None, typer.Option(metavar="SECONDS", help="Stop there, cutting held notes.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Make random choices repeatable.")] = None,
    soundfont: Annotated[Path | None, typer.Option(metavar="FILE", help="The SoundFont to play with.")] = None,
    midi: Annotated[str | None, typer.Option(metavar="PORT", help="The MIDI port to listen to.")] = None,
    imports: Annotated[
        list[str] | None, typer.Option("-i", "--import", metavar="MODULE", help="Import it first.")
    ] = None,
    variables: Annotated[
        list[str] | None, typer.Option("-v", "--var", metavar="NAME VALUE", help="Add to $sys\\vars.")
    ] = None,
    compat: Annotated[bool, typer.Option("--compat", help="Sound as the PyPI package musikla 0.7 does.")] = False,
    print_events: Annotated[bool, typer.Option("--print-events", help="Show each event as it is played.")] = False,
    traceback: Annotated[bool, typer.Option("--traceback", help="Show Python's traceback with an error.")] = False,
) -> None:
    """Play a program through the speakers, or send it to files and devices with -o.

    Arguments after -- go to the program, in $sys\\args. `musikla plugins` lists the outputs.
    """
    call: Invocation = context.obj
    if (file is None) == (code is None):
        raise UsageError("give one program: a FILE, - for standard input, or -c CODE", hint="see musikla run --help")
    path = Path(file) if file and file != "-" else None
    settings = settings_for(call.registry, path.parent if path else Path())
    settings = replace(
        settings,
        soundfont=soundfont or settings.soundfont,
        midi_input=midi or settings.midi_input,
        compat=compat or settings.compat,
    )
    until = None if duration is None else _ticks(duration)
    if seed is not None:
        random.seed(seed)  # for Python code in the program
    interpreter = Interpreter(call.registry, settings, report.warn, seed=seed, args=call.args, variables=call.variables)
    failures: list[MusiklaError] = []

    def fail(error: MusiklaError) -> None:
        failures.append(error)
        if traceback:
            python_traceback.print_exception(error)
        report.show(error)

    try:
        if path:
            start = interpreter.load_file(path, imports or ())
        else:
            source = decode_source("<stdin>", sys.stdin.buffer.read()) if code is None else Source("<code>", code)
            start = interpreter.load(source, None, imports or ())
        requests = call.requests or _from_settings(settings, call.registry)
        _play(interpreter, start, requests, until, print_events, fail)
    except Exception as error:
        found = located(error, None)
        if not isinstance(found, MusiklaError):
            raise
        fail(found)
    if failures:
        raise typer.Exit(1)


def _ticks(text: str) -> Exact:
    try:
        seconds = Fraction(text) if "e" not in text.lower() else Fraction(str(float(text)))
    except (ValueError, ZeroDivisionError):
        seconds = Fraction(-1)
    if seconds < 0:
        raise UsageError(f"--duration needs a number of seconds from 0 up, not {text!r}")
    return from_seconds(seconds)


def _from_settings(settings: Settings, registry: Registry) -> list[Request]:
    try:
        found = groups.split(settings.output, {}, registry)
        if found.words:
            raise UsageError(f"unexpected {found.words[0]!r}")
    except MusiklaError as error:
        raise MusiklaError(f"in the setting `output`: {error.message}", hint=error.hint) from None
    return found.requests


def _play(
    interpreter: Interpreter,
    start: Callable[[], Music],
    requests: Sequence[Request],
    until: Exact | None,
    print_events: bool,
    fail: Callable[[MusiklaError], None],
) -> None:
    world = interpreter.world
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), signal.default_int_handler)
    player = Player(world.settings, world.warn, fail, world.inputs)
    interpreter.share(player)
    if not requests:
        player.on_demand = lambda: default_request(world.registry)
    # With music on standard output, what the program prints must not get into it.
    with redirect_stdout(sys.stderr if any(request.name == "-" for request in requests) else sys.stdout):
        try:
            for request in requests:
                player.add(request)
            if print_events and (player.has_outputs or not requests):
                player.add(Request(OutputFormat("print-events", "", _EventPrinter), "", {}))
            player.play(start, until)
        finally:
            player.close()
    if player.on_demand and not world.has_spoken and until != 0:
        world.warn(
            MusiklaError("the program played nothing", hint="music in a variable plays when a statement names it")
        )


class _EventPrinter(Output):
    def send(self, event: Event) -> None:
        if not isinstance(event, Rest):
            start, end = event.seconds()
            fields = " ".join(f"{name}={value}" for name, value in event.fields().items())
            print(f"{start:9.3f} {end - start:+7.3f}  :{event.voice.name} {event.type} {fields}", flush=True)
