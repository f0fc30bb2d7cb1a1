"""Installs as a user would, outside the checkout. These need a package index for the dependencies."""

import os
import subprocess
import sys
from pathlib import Path

from support import ROOT, musikla, need

PLUGINS = sorted(ROOT.glob("plugins/musikla-*"))


def pip(environment, *words):
    python = ["--python", environment] if environment else []
    command = [sys.executable, "-m", "pip", "--quiet", *python, *words]
    return subprocess.run([str(word) for word in command], capture_output=True, text=True)


def environment_with(*requirements):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", "venv"], check=True)
    need(pip(None, "download", "--retries", 1, "--no-deps", "pluggy").returncode == 0, "a package index")
    install(*requirements)
    own = {"PATH": os.defpath, "HOME": str(Path.cwd())}
    return lambda *words: musikla(*words, command=Path("venv/bin/musikla").absolute(), env=own)


def install(*requirements):
    done = pip("venv", "install", "--no-compile", *requirements)
    assert done.returncode == 0, done.stderr


def test_the_wheels_install_and_the_core_alone_names_what_is_missing(real_home):
    need(pip(None, "wheel", "--no-deps", "--wheel-dir", "wheels", ROOT, *PLUGINS).returncode == 0, "a package index")
    (core,) = Path("wheels").glob("musikla_core-*")
    run, example = environment_with(core), ROOT / "examples/round.mkl"
    assert run(example, "-o", "-").stdout.count('"note"') == 96
    for words, plugin in [
        (["-o", "x.mid"], "midi"),
        (["-o", "x.wav"], "fluidsynth"),
        ([], "fluidsynth"),
        (["-o", "x.pdf"], "score"),
    ]:
        done = run(example, *words)
        assert done.returncode == 1 and f"install musikla-{plugin}" in done.stderr
    assert "install musikla-keys" in run("repl").stderr and run("new-plugin", "musikla-mine").returncode == 0
    install("--find-links", "wheels", *Path("wheels").glob("musikla_fluidsynth-*"))
    assert run(example, "-o", "x.wav").returncode == 0 and Path("x.wav").stat().st_size > 1e6
    for code in (":saw C", "echo(C; 1)", "revoice(C; $drum_machine)"):
        assert "install musikla-faust" in run("-c", code, "-o", "x.wav").stderr
    install(*Path("wheels").iterdir(), "musikla-mine/")
    files = [Path(f"round.{extension}") for extension in ("mid", "wav", "pdf", "html", "abc", "mine")]
    done = run(example, *(word for file in files for word in ("-o", file)))
    assert (done.returncode, done.stderr) == (0, "") and all(file.stat().st_size > 200 for file in files)
    done = run(ROOT / "examples/acid.mkl", "--duration", 1, "-o", "acid.wav")
    assert (done.returncode, done.stderr) == (0, "") and Path("acid.wav").stat().st_size > 1e5
    assert "failed to load" not in run("plugins").stdout


def test_a_git_url_installs(real_home):
    need((ROOT / ".git").exists(), "a git checkout")
    url = f"git+{ROOT.as_uri()}"
    run = environment_with(url, f"{url}#subdirectory=plugins/musikla-midi")
    assert run(ROOT / "examples/round.mkl", "-o", "round.mid").returncode == 0
    assert Path("round.mid").read_bytes().startswith(b"MThd")
