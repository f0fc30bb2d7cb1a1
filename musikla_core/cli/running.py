"""Runs one program as its options say."""

import random
import sys
import traceback as python_traceback
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from ..interpreter import Interpreter
from ..live.clock import RealClock
from ..live.inbox import Inbox
from ..live.stage import Stage
from ..music.algebra import SILENCE, Music
from ..music.errors import MusiklaError, Source, UsageError
from ..music.events import Event, Rest
from ..music.ticks import Exact, from_seconds
from ..playback.player import Player
from ..playback.requests import Request, default_request
from ..plugins.outputs import Output, OutputFormat
from ..plugins.registry import Registry
from ..runtime.faults import located
from ..settings import Settings
from ..text import decode_source
from . import groups, report
from .options import RunOptions
from .rescue import rescue
from .shared import Invocation, settings_for
from .signals import handle_signals


def run_program(call: Invocation, options: RunOptions) -> int:
    """Returns the exit status."""
    file, code = options.file, options.code
    if file is not None and code is not None:
        raise UsageError(f"only one program can run, and {file} is a second", hint=f"to use its names, give -i {file}")
    if file is None and code is None:
        raise UsageError("give one program: a FILE, - for standard input, or -c CODE", hint="see musikla run --help")
    path = Path(file) if file and file != "-" else None
    if options.watch and (path is None or options.replay):
        raise UsageError("--watch needs a FILE to watch" if path is None else "--watch cannot be used with --replay")
    settings = settings_for(call.registry, path.parent if path else Path())
    settings = replace(
        settings,
        soundfont=options.soundfont or settings.soundfont,
        midi_input=options.midi or settings.midi_input,
        keys=options.keys or settings.keys,
        compat=options.compat or settings.compat,
    )
    until = None if options.duration is None else _ticks(options.duration)
    failures: list[MusiklaError] = []

    def show(error: MusiklaError) -> None:
        if options.traceback:
            python_traceback.print_exception(error)
        report.show(error)

    def fail(error: MusiklaError) -> None:
        failures.append(error)
        show(error)

    def interpreter() -> Interpreter:
        if options.seed is not None:
            random.seed(options.seed)  # for Python code in the program
        made = Interpreter(
            call.registry,
            settings,
            report.warn,
            seed=options.seed,
            args=call.args,
            variables=call.variables,
            inbox=inbox,
        )
        made.share(player)
        return made

    def read(reader: Interpreter) -> Callable[[], Music]:
        if path:
            return reader.load_file(path, options.imports)
        if code is None and Path("/dev/stdin").is_file():
            inbox.inputs.add(Path("/dev/stdin"))
        source = decode_source("<stdin>", sys.stdin.buffer.read()) if code is None else Source("<code>", code)
        return reader.load(source, None, options.imports)

    inbox = Inbox(Stage(report.without_repeats(show)), call.registry, settings, report.warn)
    inbox.inputs.update(filter(None, [settings.soundfont]))
    clock = RealClock()
    player = Player(settings, report.warn, fail, inbox.inputs, clock, inbox)
    handle_signals(player, clock)
    try:
        first = interpreter()
        requests = call.requests or _from_settings(settings, call.registry)
        # With music on standard output, what the program prints must not get into it.
        with redirect_stdout(sys.stderr if any(request.name == "-" for request in requests) else sys.stdout):
            if options.watch and path:
                from .watch import Watcher

                Watcher(player.session, path, interpreter, read)
            start = (lambda: SILENCE) if options.watch else read(first)
            if options.replay:
                _replay(options.replay, player, first)
            _play(player, call.registry, start, requests, until, options.print_events)
        if player.on_demand and not first.world.has_spoken and until != 0:
            hint = "music in a variable plays when a statement names it"
            report.warn(MusiklaError("the program played nothing", hint=hint))
    except BrokenPipeError:
        if any(request.name != "-" for request in call.requests):
            fail(MusiklaError("standard output was closed while the program printed, so the run ends here"))
        raise
    except KeyboardInterrupt:
        if not failures:  # or a script would think that the take was saved
            raise
    except Exception as error:
        found = located(error, None)
        if not isinstance(found, MusiklaError):
            raise
        fail(found)
    finally:
        if take := player.session.unsaved_take:
            player.session.is_saving = True
            report.warn(rescue(take, settings.compat))
    return int(bool(failures))


def _replay(take: Path, player: Player, interpreter: Interpreter) -> None:
    from ..live import takes

    world = interpreter.world
    strokes = takes.read_take(take, world.registry)

    def wind_down() -> None:
        if strokes and not hand.has_played:
            first = f"its first is the {strokes[0].kind.name} {strokes[0].key}"
            report.warn(MusiklaError(f"no key in {take} is bound by the program", hint=first))
        world.stage.wind_down()

    hand = takes.replay(world.stage, strokes, 0, wind_down)
    world.inputs.add(take)
    world.stage.take, player.session.is_replay = take, True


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
    player: Player,
    registry: Registry,
    start: Callable[[], Music],
    requests: Sequence[Request],
    until: Exact | None,
    print_events: bool,
) -> None:
    if not requests:
        player.on_demand = lambda: default_request(registry)
    try:
        for request in requests:
            player.add(request)
        if print_events and (player.has_outputs or not requests):
            player.add(Request(OutputFormat("print-events", "", _EventPrinter), "", {}))
        player.play(start, until)
    finally:
        player.close()


class _EventPrinter(Output):
    def send(self, event: Event) -> None:
        if not isinstance(event, Rest):
            start, end = event.seconds()
            fields = " ".join(f"{name}={value}" for name, value in event.fields().items())
            print(f"{start:9.3f} {end - start:+7.3f}  :{event.voice.name} {event.type} {fields}", flush=True)
