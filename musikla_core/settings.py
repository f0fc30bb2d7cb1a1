"""Settings files. Weakest first: ~/musikla.ini, the user's musikla.toml, musikla.toml beside the program."""

import os
import re
import shlex
import sys
from collections.abc import Callable, Collection, Mapping
from dataclasses import InitVar, dataclass, field
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

from .music.errors import MusiklaError, Place, Source, line_place, nearest
from .pasted import curly_quote, plain_spaces
from .text import encoding_doubts, expanded, read_source


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What the settings files and the flags say, together."""

    soundfont: Path | None = None
    midi_input: str | None = None
    #: Where the keys of the computer come from; see the key source's own manual.
    keys: str | None = None
    compat: bool = False
    #: The `-o` groups to use when the command line has none.
    output: tuple[str, ...] = ()
    path: tuple[Path, ...] = ()
    prelude: tuple[Path, ...] = ()
    autoload: tuple[Path, ...] = ()
    #: Plugins that are not loaded, by the name of their distribution or entry point.
    disable: tuple[str, ...] = ()
    #: Each plugin's table; see `section`.
    sections: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    #: The modules of the plugins that are loaded, for a plugin that has hooks of its own. They are no field, since
    #: settings are data that can be copied and stored.
    if TYPE_CHECKING:
        plugins: tuple[ModuleType, ...] = ()
    else:
        plugins: InitVar[tuple[ModuleType, ...]] = ()

        def __post_init__(self, plugins: tuple[ModuleType, ...]) -> None:
            vars(self)["plugins"] = plugins

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"plugins": ()}

    def section(self, plugin: str) -> Mapping[str, Any]:
        """A plugin's table, by the name of its entry point. Nested keys are joined with dots."""
        return self.sections.get(plugin, {})


def user_folder(kind: str) -> Path:
    """Where this system keeps a user's "config" or "cache" for Musikla."""
    if sys.platform == "linux":  # the same answer, and the import would add a twentieth to a short run
        return _first_release_folder(kind)
    import platformdirs

    folders = platformdirs.PlatformDirs("musikla", appauthor=False, roaming=True, opinion=False)
    return folders.user_config_path if kind == "config" else folders.user_cache_path


def _first_release_folder(kind: str) -> Path:
    chosen = os.environ.get(f"XDG_{kind.upper()}_HOME")
    if not chosen and sys.platform == "win32":
        chosen = os.environ.get("APPDATA" if kind == "config" else "LOCALAPPDATA")
    if not chosen and sys.platform == "darwin":
        chosen = "~/Library/Application Support" if kind == "config" else "~/Library/Caches"
    return Path(chosen or f"~/.{kind}", "musikla").expanduser()


def load_settings(folder: Path | None, plugins: Collection[str], warn: Callable[[MusiklaError], None]) -> Settings:
    """Read the files that exist. `folder` is the program's, and `plugins` names the sections that may appear."""
    values: dict[str, Any] = {}
    sections: dict[str, dict[str, Any]] = {}
    for file in _files(folder):
        source = read_source(file)
        for doubt in encoding_doubts(source):
            warn(doubt)
        for key, value in (_read_ini(source) if file.suffix == ".ini" else _read_toml(source)).items():
            place = _place_of(key, source)
            if isinstance(value, dict) and key in plugins:
                sections.setdefault(key, {}).update(_flattened(value))
            elif key in _READERS:
                wanted, reader = _READERS[key]
                try:
                    values[key] = reader(value, file.parent)
                except (TypeError, ValueError, KeyError):
                    raise MusiklaError(f"the setting {key} must be {wanted}, not {value!r}", place) from None
            else:
                what = "section" if isinstance(value, dict) else "setting"
                warn(MusiklaError(f"unknown {what} {key!r} is ignored", place, nearest(key, [*_READERS, *plugins])))
    return Settings(**values, sections=sections)


def disabled_plugins(folder: Path | None) -> tuple[str, ...]:
    """The one setting that is needed before the plugins load. Complaints are left to the full reading."""
    try:
        return load_settings(folder, (), lambda warning: None).disable
    except MusiklaError:
        return ()


def _files(folder: Path | None) -> list[Path]:
    try:
        folders = dict.fromkeys([_first_release_folder("config"), user_folder("config")])
        files = [Path.home() / "musikla.ini", *(each / "musikla.toml" for each in folders)]
    except RuntimeError:  # a user with no home folder
        files = []
    if folder:
        files.append(folder / "musikla.toml")
    return [file for file in files if os.path.isfile(file)]  # noqa: PTH113 - this one never raises


def _read_toml(source: Source) -> dict[str, Any]:
    import tomli

    try:
        return tomli.loads(plain_spaces(source.text))
    except tomli.TOMLDecodeError as error:
        hint = "write a path with backslashes between single quotes" if "\\" in source.text[: error.pos] else None
        message = f"these settings cannot be read: {error.msg[:1].lower()}{error.msg[1:]}"
        place = Place(source, error.pos, error.pos + 1)
        raise curly_quote(line_place(source, place.line)) or MusiklaError(message, place, hint) from None


def _read_ini(source: Source) -> dict[str, Any]:
    import configparser

    for opening in re.finditer(r"(?m)^[^#;=\n]*=[^\S\n]*(\S)", source.text):
        if pasted := curly_quote(Place(source, *opening.span(1))):
            raise pasted
    parser = configparser.ConfigParser(interpolation=None, strict=False, inline_comment_prefixes=("#", ";"))
    try:
        # The lines are unindented, or an indented key would be taken for more of the value above.
        parser.read_file([line.strip() for line in source.text.split("\n")])
    except configparser.ParsingError as error:
        line = getattr(error, "lineno", None) or error.errors[0][0]
        start = sum(len(text) + 1 for text in source.text.split("\n")[: line - 1])
        hint = "each line is `key = value`, under a heading such as [Musikla]"
        raise MusiklaError("this line of the settings cannot be read", Place(source, start, start + 1), hint) from None
    found: dict[str, Any] = {}
    for name in parser.sections():
        values = {key: re.sub(r"""^(["'])([^"']*)\1$""", r"\2", value) for key, value in parser[name].items()}
        if name.lower() == "musikla":
            found.update(values)
        else:
            found[name.lower().removesuffix(".settings")] = values
    return found


def _place_of(key: str, source: Source) -> Place:
    found = re.search(rf"""^[^\S\n]*\[?["']?({re.escape(key)})\b""", source.text, re.M | re.I)
    return Place(source, *found.span(1)) if found else Place(source, 0, 0)


def _flattened(table: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in table.items():
        flat |= _flattened(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
    return flat


def _text(value: Any, folder: Path) -> str:
    if not isinstance(value, str):
        raise TypeError
    return value


def _path(value: Any, folder: Path) -> Path | None:
    return folder / expanded(value) if _text(value, folder) else None


def _paths(value: Any, folder: Path) -> tuple[Path, ...]:
    items = _split_paths(value, folder) if isinstance(value, str) else value
    return tuple(filter(None, (_path(_text(item, folder).strip(), folder) for item in items)))


def _split_paths(text: str, folder: Path) -> list[str]:
    """At colons, but not a drive's; and in a list of Windows paths, at semicolons."""
    drive = r"[A-Za-z]:[\\/]"
    is_windows = sys.platform == "win32" or re.search(rf";\s*{drive}", text)
    items: list[str] = []
    for part in text.split(";") if is_windows else [text]:
        for item in re.findall(rf"\s*((?:{drive})?[^:]*)", part):
            # A folder here may have a name of one letter, as in a:/opt/tunes.
            is_two = item[1:3] == ":/" and sys.platform != "win32" and (folder / item[0]).is_dir()
            items += item.split(":") if is_two else [item]
    return items


def _names(value: Any, folder: Path) -> tuple[str, ...]:
    return tuple(_text(item, folder) for item in (value.replace(",", " ").split() if isinstance(value, str) else value))


def _switch(value: Any, folder: Path) -> bool:
    return {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}[str(value).lower()]


def _groups(value: Any, folder: Path) -> tuple[str, ...]:
    groups: list[str] = []
    for item in [value] if isinstance(value, str) else value:
        words = shlex.split(_text(item, folder).replace("\\", "\\\\"))
        groups += words if not words or words[0] in ("-o", "--output") else ["-o", *words]
    return tuple(groups)


_READERS: dict[str, tuple[str, Callable[[Any, Path], Any]]] = {
    "soundfont": ("a file's path", _path),
    "midi_input": ("a port's name", _text),
    "keys": ("the name of a way to hear keys", _text),
    "compat": ("true or false", _switch),
    "output": ('outputs as on the command line, such as "-o alsa"', _groups),
    "path": ("a list of folders", _paths),
    "disable": ("a list of plugins", _names),
    "prelude": ("a list of files", _paths),
    "autoload": ("a list of files", _paths),
}
