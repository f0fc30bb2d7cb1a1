"""Works out which output a target means, and reads that output's options."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..music.errors import MusiklaError, UsageError, nearest
from ..plugins.catalogue import install_hint
from ..plugins.outputs import Option, OutputFormat
from ..plugins.registry import Registry, can_share
from ..text import expanded
from .choice import choice_of


class Request(NamedTuple):
    """An output that is chosen but not open yet."""

    format: OutputFormat
    name: str
    options: Mapping[str, Any]
    #: What a relative name is relative to.
    folder: Path = Path()

    @property
    def path(self) -> Path:
        return self.folder / expanded(self.name)

    def __repr__(self) -> str:
        return f"<output {self.name}>"


def find_format(registry: Registry, target: str, chosen: str | None = None) -> OutputFormat:
    scheme, has_scheme, _ = target.partition("://")
    extension = Path(target).suffix.lower()
    formats = registry.named("output")
    if chosen:
        word, what = chosen.lower(), f"the format {chosen}"
        found = formats.get(word) or registry.named("output extension").get(f".{word}")
    elif has_scheme:
        word, what = scheme.lower(), f"{scheme}:// targets"
        found = registry.named("output scheme").get(word)
    else:
        word, what = extension or target, f"{extension} files" if extension else f"the target {target!r}"
        found = registry.named("output target").get(target) or registry.named("output extension").get(extension)
        if found and found.events and extension in found.extensions:
            others = [each for each in formats.values() if extension in each.extensions and can_share(found, each)]
            found = choice_of(extension, [found, *others]) if others else found
    if isinstance(found, OutputFormat):
        return found
    if hint := install_hint(word, registry):
        raise MusiklaError(f"there is no output for {what}", hint=hint)
    known = list(formats) if chosen else [*registry.named("output extension"), *registry.named("output target")]
    raise UsageError(f"there is no output for {what}", hint=nearest(word, known) or f"choose from {' '.join(known)}")


def default_request(registry: Registry) -> Request:
    found: OutputFormat | None = next(iter(registry.named("default output").values()), None)
    if found:
        return Request(found, "", read_options(found, [])[0])
    hint = install_hint("speakers", registry)
    raise MusiklaError("there is no output for the speakers", hint=f"{hint}; or write a file with -o")


def read_options(output: OutputFormat, words: Sequence[str]) -> tuple[dict[str, Any], list[str]]:
    """The value of every option, and the words that were no options."""
    options = {f"--{option.name}": option for option in output.options}
    values: dict[str, Any] = {
        option.name: [] if option.repeat else option.default if option.parse else bool(option.default)
        for option in output.options
    }
    others: list[str] = []
    remaining = iter(words)
    for word in remaining:
        flag, joined, text = word.partition("=")
        option = options.get(flag)
        if option is None:
            if word.startswith("-") and word != "-":
                hint = nearest(flag, options) or (f"it has {' '.join(options)}" if options else None)
                raise UsageError(f"the {output.name} output has no option {flag}", hint=hint)
            others.append(word)
            continue
        value = _value(option, text if joined else next(remaining, None) if option.parse else None)
        values[option.name] = [*values[option.name], value] if option.repeat else value
    return values, others


def _value(option: Option, text: str | None) -> Any:
    if option.parse is None:
        if text is not None:
            raise UsageError(f"--{option.name} takes no value")
        return True
    if text is None:
        raise UsageError(f"--{option.name} needs a value", hint=option.help)
    try:
        return option.parse(text)
    except ValueError as error:
        said = "" if option.parse in (int, float) else f": {error}"
        raise UsageError(f"{text!r} is not a valid value for --{option.name}{said}", hint=option.help) from error
