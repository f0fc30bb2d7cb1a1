"""Reading music from files, and sending it to outputs."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from ...engine.player import Player
from ...music.algebra import Music
from ...music.errors import MusiklaError, nearest
from ...music.measuring import to_the_end
from ...outputs.requests import Request, find_format, read_options
from ...plugins.catalogue import DATA_EXTENSIONS, install_hint
from ...plugins.offers import Reader
from ...plugins.registry import Registry
from ...runtime.context import Context, frame_of, state_of
from ...runtime.host import HostFunction
from ...runtime.modules import compile_program, file_frame
from ...runtime.values import describe, playable
from ...syntax.parser import parse
from ...text import encoding_doubts, read_source, reason
from ..names import Names

NAMES = Names()


def find_reader(registry: Registry, path: Path) -> Reader | None:
    """The plugin that reads this kind of file. None means that nobody claims it."""
    extension = path.suffix.lower()
    reader: Reader | None = registry.named("input extension").get(extension)
    if reader is None and extension in DATA_EXTENSIONS:
        raise MusiklaError(f"there is no reader for {extension} files", hint=install_hint(extension, registry))
    return reader


@NAMES.add
def read(context: Context, file: Path, **options: object) -> Music | None:
    """The music in a file of any kind that a plugin can read, or the music that another program plays.

    >>> save(C E G; "part.mkl"); read("part.mkl") + 12
    """
    frame = frame_of(context)
    if file.suffix.lower() == ".mkl" and not options:
        source = read_source(file)
        start = file_frame(frame.state, source, file, main=False)
        start.caller, start.site, start.depth = frame, context.place, frame.depth + 1
        return playable(compile_program(parse(source))(start))
    reader = find_reader(frame.state.registry, file)
    if reader is None:
        known = [".mkl", *frame.state.registry.named("input extension")]
        hint = nearest(file.suffix, known) or f"there are readers for {' '.join(known)}"
        raise MusiklaError(f"there is no reader for {file.name}", hint=hint)
    try:
        music: Music = HostFunction("read", reader.read, frame, context.place).apply(
            frame, context.place, file, **options
        )
    except OSError as error:
        raise MusiklaError(f"cannot read {file}: {reason(error)}") from error
    if not isinstance(music, Music):
        raise MusiklaError(f"the {reader.name} reader should give music, but gave {describe(music)}")
    with suppress(MusiklaError):  # it need not be text
        for warning in encoding_doubts(read_source(file)) if file.is_file() else ():
            frame.state.warn(warning)
    return music


@NAMES.add
def make_sequencer(context: Context, target: str, format: str | None = None, **options: Any) -> Request:
    """An output for save or add_sequencer. Its options are those of the command line: `sample_rate = 48000`.

    >>> save(C E G; make_sequencer("notes.txt", "jsonl"))
    """
    state = state_of(context)
    output = find_format(state.registry, target, format)
    words: list[str] = []
    for name, given in options.items():
        for value in given if isinstance(given, list) else [given]:
            flag = "--" + name.replace("_", "-")
            words += [] if value is False else [flag] if value is True else [f"{flag}={value}"]
    return Request(output, target, read_options(output, words)[0], state.folder(context.place))


def request_for(context: Context, target: object) -> Request:
    if isinstance(target, Request):
        return target
    if not isinstance(target, str | Path):
        raise MusiklaError(f"an output is a file's name or comes from make_sequencer, and is not {describe(target)}")
    return make_sequencer(context, str(target))


@NAMES.add
def save(context: Context, music: Music, target: object, *more: object) -> None:
    """Write music to one or more targets, or to a list of them, now.

    >>> save(C E G; "tune.jsonl")
    """
    state = state_of(context)
    requests = [
        request_for(context, each) for given in (target, *more) for each in (given if type(given) is list else [given])
    ]
    if not requests:
        raise MusiklaError("save() needs somewhere to write", hint='as in save($tune, "tune.mid")')
    if state.findings is not None:
        for _ in to_the_end(music):
            pass
        state.unsaved.update(str(request.path) for request in requests)
        return
    failures: list[MusiklaError] = []
    # Data that was read may be saved over on purpose, but never the program.
    player = Player(state.settings, state.warn, failures.append, inputs=list(state.modules))
    for request in requests:
        player.outputs.add(request)
    player.play(lambda: music, limit_hint="save a part of it, with slice(music; start, end)")
    state.has_spoken = True
    for failure in failures[1:]:
        context.warn(failure.message, failure.hint)
    if failures:
        raise failures[0]
