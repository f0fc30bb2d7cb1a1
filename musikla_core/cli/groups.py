"""Takes the `-o` groups out of a command line. typer would lose the order of their options."""

from collections.abc import Collection, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from ..drafts import same_file
from ..music.errors import UsageError
from ..outputs.requests import Request, find_format, read_options
from ..plugins.registry import Registry
from .options import ADDED_FLAGS


class SplitCommand(NamedTuple):
    """A command line, taken apart."""

    #: What is left for typer.
    words: list[str]
    requests: list[Request]
    #: What follows `--`.
    args: list[str]
    #: From `-v NAME VALUE`, which typer cannot repeat.
    variables: dict[str, str]


def split(words: Sequence[str], sizes: Mapping[str, int], registry: Registry) -> SplitCommand:
    """`sizes` says how many values each of the command's own options takes. Those may stand anywhere."""
    own: list[str] = []
    variables: dict[str, str] = {}
    groups: list[tuple[str, list[str], list[str]]] = []  # the target, its formats and its other words
    remaining = iter(words)
    for word in remaining:
        if word == "--":
            break
        flag, value = _flag_and_value(word)
        if flag in ("-o", "--output", "-f", "--format"):
            value = next(remaining, None) if value is None else value
            if not value or (value.startswith("-") and value != "-"):
                raise UsageError(f"{flag} needs a value", hint="as in -o song.mid, or -o song.txt -f jsonl")
            if flag in ("-o", "--output"):
                groups.append((value, [], []))
            elif groups:
                groups[-1][1].append(value)
            else:
                raise UsageError(f"{flag} belongs after the -o that it describes")
        elif word in ("-v", "--var"):
            pair = list(islice(remaining, 2))
            if len(pair) < 2:
                raise UsageError(f"{word} needs a name and a value", hint="as in -v tempo 90")
            variables[pair[0]] = pair[1]
        elif flag in sizes and not (groups and flag in ADDED_FLAGS):
            own += [word, *islice(remaining, max(sizes[flag] - (value is not None), 0))]
        else:
            (groups[-1][2] if groups else own).append(word)
    requests = []
    for target, formats, rest in groups:
        output = find_format(registry, target, formats[-1] if formats else None)
        flags = {f"--{each.name}" for each in output.options}
        if taken := min((flags & sizes.keys()) - ADDED_FLAGS, default=None):
            raise UsageError(f"the {output.name} output cannot have an option {taken}, as the command has that one")
        options, others = read_options(output, _without(rest, (ADDED_FLAGS & sizes.keys()) - flags, own))
        own += others
        requests.append(Request(output, target, options))
    _check_distinct(requests)
    return SplitCommand(own, requests, list(remaining), variables)


def _without(words: Sequence[str], flags: Collection[str], moved: list[str]) -> list[str]:
    """The words that are left when these flags and their values have been moved to another list."""
    left: list[str] = []
    remaining = iter(words)
    for word in remaining:
        flag, value = _flag_and_value(word)
        if flag in flags:
            moved += [word, *islice(remaining, value is None)]
        else:
            left.append(word)
    return left


def _flag_and_value(word: str) -> tuple[str, str | None]:
    if word.startswith("--"):
        flag, joined, value = word.partition("=")
        return flag, value if joined else None
    return (word[:2], word[2:] or None) if word.startswith("-") else (word, None)


def _check_distinct(requests: list[Request]) -> None:
    files = [each for each in requests if each.name == "-" or each.path.suffix.lower() in each.format.extensions]
    for at, request in enumerate(files):
        if any(same_file(request.path, other.path) for other in files[:at]):
            raise UsageError(f"{request.name} is named by two outputs")
