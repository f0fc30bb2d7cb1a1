"""Usage: release_fixtures.py COMMIT

Installs that commit on its own, and records in tests/releases/COMMIT what it plays, stores and offers.
tests/test_releases.py holds all later code to every such folder.
"""

import math
import os
import re
import runpy
import shutil
import subprocess
import sys
import wave
from collections.abc import Iterator
from pathlib import Path
from subprocess import CompletedProcess
from tempfile import TemporaryDirectory
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
RELEASES = ROOT / "tests/releases"
SEEDS = RELEASES / "seeds"
RUNS = runpy.run_path(str(RELEASES / "runs.py"))
BLOCK = re.compile(r'^```(\w+)(?: title="(.*)")?\n((?s:.*?))^```$', re.MULTILINE)
EXTENSIONS = {"musikla": "mkl", "python": "py"} | {name: name for name in ("abc", "asl", "mel", "logo", "principal")}
#: These need a port or a SoundFont, or print a manual that is free to change.
LEFT_OUT = re.compile(r"--8<--|port =|\.sf2|\bhelp\(")
KEYS = ["1", "a", "s", "q", "z", "1", "up", "a", "space", "PianoKey,60", "PianoKey,84", "d", "p"]

Run = dict[str, Any]


class Release:
    def __init__(self, commit: str, scratch: Path) -> None:
        self.source, self.folder = scratch / "source", scratch / "fixtures"
        self.python = scratch / "venv/bin/python"
        self._scratch = scratch
        self.source.mkdir()
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=self.source, check=True)
        subprocess.run([sys.executable, "-m", "venv", scratch / "venv"], check=True)
        projects = [self.source, *sorted(self.source.glob("plugins/musikla-*"))]
        subprocess.run(
            [self.python, "-m", "pip", "install", "-q", "--disable-pip-version-check", *projects], check=True
        )

    def call(self, folder: Path, *words: object, home: dict[str, str] | None = None) -> CompletedProcess[str]:
        nobody = {
            "HOME": str(self._scratch),
            "XDG_CONFIG_HOME": str(self._scratch),
            "XDG_CACHE_HOME": str(self._scratch),
        }
        command = [str(self.python), *map(str, words)]
        done = subprocess.run(
            command, cwd=folder, env=os.environ | nobody | (home or {}), capture_output=True, encoding="utf-8"
        )
        if done.returncode:
            sys.exit(f"{' '.join(command[1:])}: {done.stderr}")
        return done

    def musikla(self, folder: Path, *words: object) -> str:
        return self.call(folder, "-m", "musikla_core", *words).stdout

    def record(self, run: Run) -> Run:
        with TemporaryDirectory() as name:
            folder = Path(name).resolve()
            home = RUNS["lay_out"](self.folder, run, folder)
            words = [run["python"]] if "python" in run else ["-m", "musikla_core", *run["words"]]
            done = self.call(folder, *words, home=home)
            return run | {"warns": bool(done.stderr)} | dict(RUNS["outcome"](folder, done.stdout))


def store_files(release: Release) -> None:
    """What a user keeps, written by the release itself; and the files that the manual's programs name."""
    files = release.folder / "files"
    shutil.copytree(SEEDS / "lib", files / "lib")
    with TemporaryDirectory() as name:
        work = Path(shutil.copytree(SEEDS, name, dirs_exist_ok=True))
        release.musikla(work, "instrument.mkl", "--replay", "keys.csv", "-o", "x.jsonl", "--", "recorded-take.csv")
        release.musikla(work, "save-buffers.mkl", "--duration", 0.1, "--replay", "keys.csv", "-o", "x.jsonl")
        for stored in ("recorded-take.csv", "saved-buffers.mkl"):
            shutil.copy(work / stored, files)
    rows = (f"{400 * at},press,{key}\n{400 * at + 300},release,{key}\n" for at, key in enumerate(KEYS))
    (files / "take.csv").write_text("".join(rows))
    (files / "song.mkl").write_text("L/4 C E G c\n")
    book = enumerate(["Air", "Jig", "The Morning Dew"], 1)
    (files / "tunes.abc").write_text("".join(f"X:{number}\nT:{title}\nK:G\nGABc|\n\n" for number, title in book))
    shutil.copy(files / "tunes.abc", files / "book.abc")
    release.musikla(files, "song.mkl", "-o", "song.mid")
    with wave.open(str(files / "hat.wav"), "wb") as sound:
        sound.setparams((1, 1, 8000, 0, "NONE", ""))
        sound.writeframes(bytes(round(128 + 100 * math.sin(frame)) for frame in range(400)))
    release.call(files, "-c", "import soundfile as s; s.write('kick.flac', *s.read('hat.wav'))")


def playing(name: str, files: dict[str, str], *words: str) -> Run:
    if not words and "keyboard" in files[name]:
        words = ("--replay", "take.csv")
    return {"files": files, "words": ["run", name, "--seed", "1", "--duration", "40", *words, "-o", RUNS["LOG"]]}


def examples(release: Release) -> Iterator[tuple[str, Run]]:
    for path in [*sorted(release.source.glob("examples/*.mkl")), *sorted(release.source.glob("plugins/*/examples/*"))]:
        if path.suffix[1:] in EXTENSIONS.values():
            beside = {each.name: each.read_text(encoding="utf-8") for each in path.parent.glob(f"{path.stem}.*")}
            yield path.name, playing(path.name, dict(sorted(beside.items())))


def manual(release: Release) -> Iterator[tuple[str, Run]]:
    for pattern in ("README.md", "docs/*.md", "plugins/*/README.md"):
        for page in sorted(release.source.glob(pattern)):
            named: dict[str, str] = {}
            for number, (language, title, text) in enumerate(BLOCK.findall(page.read_text(encoding="utf-8")), 1):
                if title:
                    named[title] = text
                if language in EXTENSIONS and not LEFT_OUT.search(text):
                    name = title or f"block.{EXTENSIONS[language]}"
                    files = named | {name: text}
                    run = {"files": files, "python": name} if language == "python" else playing(name, files)
                    yield f"{page.relative_to(release.source)} {number}", run


def stored(release: Release) -> Iterator[tuple[str, Run]]:
    def seed(name: str, **more: str) -> dict[str, str]:
        return {to: (SEEDS / each).read_text(encoding="utf-8") for to, each in {name: name, **more}.items()}

    yield "take", playing("instrument.mkl", seed("instrument.mkl"), "--replay", "recorded-take.csv")
    yield "buffers", playing("load-buffers.mkl", seed("load-buffers.mkl"), "--keys", "plain")
    for name, file, kind in [
        ("settings beside the program", "musikla.toml", "toml"),
        ("settings of the user", ".config/musikla/musikla.toml", "toml"),
        ("settings in an INI file", "musikla.ini", "ini"),
    ]:
        yield name, playing("show-settings.mkl", seed("show-settings.mkl", **{file: f"settings.{kind}"}))


def main(commit: str) -> None:
    name = subprocess.check_output(
        ["git", "rev-parse", "--short=7", f"{commit}^{{commit}}"], cwd=ROOT, text=True
    ).strip()
    with TemporaryDirectory() as scratch:
        release = Release(name, Path(scratch))
        store_files(release)
        for group in (examples, manual, stored):
            runs = {title: release.record(run) for title, run in group(release)}
            (release.folder / f"{group.__name__}.toml").write_text(RUNS["as_toml"](runs), encoding="utf-8")
        release.call(release.folder, RELEASES / "surface.py", release.folder)
        (release.folder / "plugins").mkdir()
        kinds = re.search(r"--kind \W(?:\w+\|)+\w+", release.musikla(release.folder, "new-plugin", "--help"))
        assert kinds, "new-plugin --help names no kinds"
        for kind in re.findall(r"\w+", kinds[0])[1:]:
            release.musikla(release.folder / "plugins", "new-plugin", f"musikla-old-{kind}", "--kind", kind)
        shutil.rmtree(RELEASES / name, ignore_errors=True)
        shutil.copytree(release.folder, RELEASES / name)
    print(f"Wrote {(RELEASES / name).relative_to(ROOT)}")


if __name__ == "__main__":
    main(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__)
