"""A recorded run of the command: what it was given, and what it played and printed."""

import json
import shutil
from pathlib import Path

LOG = "heard.jsonl"
#: Stands for the folder that the run was made in, which is also the user's home.
HERE = "<folder>"


def lay_out(release, run, folder):
    """The files that every run may read, and this one's own. Returns the environment's changes."""
    shutil.copytree(release / "files", folder, dirs_exist_ok=True)
    for name, text in run.get("files", {}).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return {"HOME": str(folder), "XDG_CONFIG_HOME": str(folder / ".config")}


def outcome(folder, printed):
    log = Path(folder, LOG)
    found = {"prints": printed, "log": log.read_text(encoding="utf-8") if log.exists() else ""}
    return {name: text.replace(str(folder), HERE) for name, text in found.items()}


def as_toml(runs):
    def text(value):
        is_plain = isinstance(value, str) and "\n" in value and "'''" not in value and value.endswith("\n")
        return f"'''\n{value}'''" if is_plain else json.dumps(value, ensure_ascii=False)

    lines = []
    for name, run in runs.items():
        lines += [f"[{text(name)}]", *(f"files.{text(file)} = {text(each)}" for file, each in run["files"].items())]
        lines += [*(f"{key} = {text(value)}" for key, value in run.items() if key != "files" and value), ""]
    return "\n".join(lines)
