"""For the tests of plugins: programs on a virtual clock, and checks of what each kind of plugin promises.

Nothing here needs pytest. A check that fails raises AssertionError.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from fractions import Fraction
from functools import partial
from itertools import pairwise
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType

from .controls.keys import KeyName, KeyStep, find_kind
from .controls.live import LiveRun
from .engine.clock import VirtualClock
from .engine.player import Player
from .interpreter import Interpreter, load_plugins
from .music.algebra import Music, alone
from .music.errors import NOWHERE, MusiklaError, Source
from .music.events import Event, Note
from .music.ticks import Number, from_seconds
from .outputs.connection import Connection
from .outputs.requests import Request, read_options
from .plugins.offers import KeyEvent, KeyKind, KeySource, Reader
from .plugins.outputs import Output, OutputFormat
from .plugins.registry import Plugin
from .runtime.context import frame_of
from .runtime.host import HostFunction
from .settings import Settings

__all__ = ["Recording", "VirtualClock", "check_key_kind", "check_key_source", "check_output", "check_reader", "run"]


class Recording(Output):
    """An output that keeps what it is sent."""

    def __init__(self) -> None:
        self.events: list[Event] = []
        #: Seconds, once the piece is whole.
        self.duration: Fraction | None = None
        self.warnings: list[MusiklaError] = []
        #: Those of the run.
        self.settings = Settings()

    @property
    def notes(self) -> list[Note]:
        return [event for event in self.events if isinstance(event, Note)]

    def send(self, event: Event) -> None:
        self.events.append(event)

    def finish(self, duration: Fraction) -> None:
        self.duration = duration


def run(
    code: str,
    *,
    keys: Iterable[tuple[Number, KeyEvent]] = (),
    outputs: Iterable[Sequence[str | Path] | str | Path] = (),
    duration: Number | None = None,
    plugins: Iterable[ModuleType] = (),
    clock: VirtualClock | None = None,
) -> Recording:
    """Run a program in no time at all, with the installed plugins and any further `plugins`, and no settings files.

    `keys` are played at their times in seconds, as a take would be. Each of the `outputs` is a target, or the words
    of an `-o` group. Any error is raised, also one in a key action or an output.
    """
    from .cli.groups import split

    recording, errors = Recording(), list[MusiklaError]()
    registry = load_plugins(recording.warnings.append)
    for module in plugins:
        if not any(plugin.module is module for plugin in registry.plugins):
            registry.add(Plugin(module.__name__), partial(lambda given: given, module))
            assert not registry.plugins[-1].failure, registry.plugins[-1].failure
    settings = recording.settings = Settings(plugins=registry.modules)
    live = LiveRun(
        registry, settings, lambda warning: interpreter.state.warn(warning), errors.append, clock or VirtualClock()
    )
    interpreter: Interpreter = Interpreter(registry, settings, recording.warnings.append, seed=0, live=live)
    live.is_replay = True
    steps = []
    for seconds, event in sorted(keys, key=lambda timed: timed[0]):
        kind = find_kind(registry, event.kind)
        key, *aliases = (KeyName.of(kind, each) for each in (event.key, *event.aliases))
        steps.append(KeyStep(from_seconds(seconds), event.pressed, kind, key, event.parameters, aliases))
    if steps:
        live.replay(steps)
    live.player.outputs.add(Request(OutputFormat("recording", "", lambda target: recording), "", {}))
    for output in outputs:
        words = [output] if isinstance(output, str | Path) else output
        for request in split(["-o", *map(str, words)], {}, registry).requests:
            live.player.outputs.add(request)
    live.player.play(interpreter.load(Source("<code>", code)), None if duration is None else from_seconds(duration))
    if errors:
        raise errors[0]
    return recording


class _Unheard(Event):
    """A kind of event that no plugin can know."""

    colour: str = "blue"


_PIECE = """
title("A <piece> & \\"more\\""); T120 L/4 KD;
:violin V90 D [FA] r sustainon() d/3 e/3 f/3 $unheard sustainoff() marker("B") S3/4 T90 bend(1) A2 bend(0) r
| :drums C,, D,, C,, D,, | :cello D,4~D, D,2
"""


def check_output(format: OutputFormat, target: str | None = None, *options: str, music: Music | None = None) -> None:
    """Check an output with a piece, with kinds of event that it does not know, with no music and with an interruption.

    A file output needs no `target`. Give `music` if the output does nothing with notes.
    """
    unheard = alone(_Unheard(duration=1)) | alone(_Unheard())
    piece = _interpreter().load(Source("<piece>", _PIECE), values={"unheard": unheard})()
    piece = music | piece if music else piece
    target = target or (None if format.extensions else next(iter(format.targets), None))
    assert target or format.extensions, f"{format.name} writes no file, so the check needs a target"
    with TemporaryDirectory() as folder:
        file = Path(folder, f"piece{format.extensions[0]}") if target is None else None
        request = Request(format, target or str(file), read_options(format, options)[0])
        with _must("an output must take a piece, and skip kinds of event that it does not know"):
            _play(request, piece)
        assert not file or file.read_bytes(), "the output wrote nothing to target.file"
        before = file and file.read_bytes()
        if file and not _is_live(request):
            with closing(Connection(request, _plain_settings(), _ignore, ())) as unfinished:
                unfinished.output.send_all(list(piece.events()))
            assert file.read_bytes() == before, "a run that fails must leave the old file: write only to target.file"
        with _must("an output must close cleanly when the run is interrupted"), suppress(KeyboardInterrupt):
            _play(request, piece & Music.from_events(_interrupted()))
        with _must("an output must take empty music, or refuse it with MusiklaError"):
            try:
                _play(request, Music.from_events([]))
            except MusiklaError as error:
                if error.__cause__:
                    raise
        with _must("an output must bear being closed with nothing sent, and closed twice"):
            connection = Connection(request, _plain_settings(), _ignore, ())
            connection.close()
            connection.output.close()
        assert [*Path(folder).iterdir()] == ([file] if file else []), "the output left other files behind"


def check_reader(reader: Reader, file: str | PathLike[str]) -> Music:
    """Check a reader with a good file, whose music is returned, and with spoilt copies of it."""

    def read(path: Path) -> Music:
        frame = frame_of(_interpreter().context)
        music: Music = HostFunction("read", reader.read, frame, NOWHERE).apply(frame, NOWHERE, path)
        assert isinstance(music, Music), f"the reader returned {music!r}, which is not Music"
        return music

    path = Path(file)
    assert path.suffix.lower() in reader.extensions, f"{reader.name} does not claim {path.suffix} files"
    with _must("a reader must read a good file"):
        music = read(path)
        events = list(music.events())
    assert all(one.time <= two.time for one, two in pairwise(events)), "the events are not in time order"
    assert events == list(music.events()), "the music is not the same when it is played again"
    data = path.read_bytes()
    spoilt = {"empty": b"", "cut short": data[: len(data) // 2], "of another kind": bytes(range(256)) * 4}
    with TemporaryDirectory() as folder:
        for what, content in spoilt.items():
            (copy := Path(folder, path.name)).write_bytes(content)
            with _must(f"a reader must read a file that is {what}, or raise MusiklaError"), suppress(MusiklaError):
                list(read(copy).events())
    return music


def check_key_kind(kind: KeyKind, *texts: str) -> None:
    """Check that each key survives being written to a take and read back, and that nonsense raises ValueError."""
    assert texts, "give the text of at least one key"
    assert kind.name.isidentifier(), "a program could not write this name after keyboard\\"
    assert all(name.isidentifier() for name in kind.parameters), "a parameter's name must suit a variable"
    for text in texts:
        with _must(f"{kind.name} must parse {text!r}, to an identity that can be hashed"):
            key = kind.parse(text)
            hash(key)
            written = kind.text(key)
            again = kind.parse(written)
        assert again == key and "\n" not in written and written == written.strip(), f"{text!r} would not survive a take"
    for nonsense in ("", " ", "\0", "+", "9" * 5000, "no such key"):
        with _must(f"{kind.name} must parse {nonsense[:12]!r} or raise ValueError"), suppress(ValueError):
            kind.parse(nonsense)


def check_key_source(source: KeySource, settings: Settings | None = None) -> None:
    """Check that a source can be started and stopped, twice over and by an interruption, and leaves no thread."""
    import threading

    before = set(threading.enumerate())
    for interrupted in (False, True):
        live = _interpreter(settings).live
        try:
            with _must("a key source must start, and stop when its context ends"), source.listen(live):
                if interrupted:
                    raise KeyboardInterrupt
            assert not interrupted, "the source swallowed an interruption"
        except KeyboardInterrupt:
            assert interrupted
    for thread in set(threading.enumerate()) - before:
        thread.join(2)
        assert not thread.is_alive(), f"the thread {thread.name} is still running"


def _interpreter(settings: Settings | None = None) -> Interpreter:
    return Interpreter(load_plugins(_ignore, installed=False), settings or Settings(), _ignore)


def _plain_settings() -> Settings:
    return Settings(plugins=load_plugins(_ignore).modules)


def _ignore(warning: MusiklaError) -> None:
    pass


def _interrupted() -> Iterator[Event]:
    """When it comes, the first note is sounding, and an output that works ahead has been sent the second."""
    yield from (Note(60, duration=20), Note(62, time=11), Note(64, time=Fraction(1126, 100)))
    raise KeyboardInterrupt


def _play(request: Request, music: Music) -> None:
    failures: list[MusiklaError] = []
    player = Player(_plain_settings(), _ignore, failures.append, clock=VirtualClock())
    player.outputs.add(request)
    try:
        player.play(lambda: music)
    finally:
        if failures:
            raise failures[0]


def _is_live(request: Request) -> bool:
    connection = Connection(request, _plain_settings(), _ignore, ())
    connection.close()
    return connection.live


@contextmanager
def _must(promise: str) -> Iterator[None]:
    try:
        yield
    except AssertionError:
        raise
    except Exception as error:
        raise AssertionError(f"{promise}, but: {type(error).__name__}: {error}") from error
