"""Checks that every MIDI file in a folder is read, and plays the same once written as MIDI and as source.

Usage: python check_corpus.py FOLDER
"""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import mido

COMMAND = Path(sys.executable).with_name("musikla")
MILLISECOND = 0.001


class FaultError(Exception):
    pass


def run(folder, *words):
    env = os.environ | {"HOME": folder, "XDG_CONFIG_HOME": folder}
    command = [COMMAND, "run", *words, "-o", "-"]
    done = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True, timeout=300)
    if done.returncode:
        raise FaultError(done.stderr.strip())
    return [json.loads(line) for line in done.stdout.splitlines()]


def notes(events):
    """Each note's sound, then its start and end."""
    return sorted(
        (
            (each["pitch"], each["velocity"], each["instrument"], "drums" in each),
            each["time"],
            each["time"] + each["duration"],
        )
        for each in events
        if each["type"] == "note"
    )


def compare(what, before, after):
    if len(before) != len(after):
        raise FaultError(f"{what} has {len(after)} notes, not {len(before)}")
    for old, new in zip(before, after, strict=True):
        if old[0] != new[0] or any(abs(a - b) > MILLISECOND for a, b in zip(old[1:], new[1:], strict=True)):
            raise FaultError(f"{what} has {new} in place of {old}")


def second_opinion(path):
    """Each pitch and start as mido has them, or None if it cannot play the file."""
    try:
        file = mido.MidiFile(path)
        messages = list(file)
    except Exception:
        return None
    found, now = [], 0
    for message in messages:
        now += message.time
        if message.type == "note_on" and message.velocity:
            found.append((message.note, now))
    return sorted(found) if file.ticks_per_beat > 0 else None


def check(path):
    with TemporaryDirectory() as folder:
        if b"MThd" not in path.read_bytes():
            try:
                run(folder, path)
            except FaultError as error:
                if "error: cannot read" in str(error) and "Traceback" not in str(error):
                    return "refused, as it is not MIDI"
                raise
            raise FaultError("it was read, though it is not MIDI")
        events = run(folder, path, "-o", "copy.mid", "-o", "copy.mkl")
        original = notes(events)
        compare("the MIDI copy", original, notes(run(folder, "copy.mid")))
        from_source = run(folder, "copy.mkl")
        compare("the source", original, notes(from_source))
        if len(from_source) != len(events):
            raise FaultError(f"the source has {len(from_source)} events, not {len(events)}")
        starts = sorted((sound[0], start) for sound, start, _ in original)
        compare("the MIDI copy, as mido reads it,", starts, second_opinion(Path(folder, "copy.mid")) or [])
        if (theirs := second_opinion(path)) is not None:
            compare("our reading, beside mido's,", theirs, starts)
        return f"{len(original)} notes"


def report(path):
    try:
        return True, f"ok      {path.name}: {check(path)}"
    except FaultError as error:
        return False, f"FAILED  {path.name}: {error}"


def main():
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    folder = Path(sys.argv[1]).resolve()
    paths = sorted(path for path in folder.rglob("*") if path.suffix.lower() in (".mid", ".midi", ".kar", ".rmi"))
    if not paths:
        sys.exit(f"there are no MIDI files in {folder}")
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(report, paths))
    print(*(line for _, line in results), sep="\n")
    sys.exit(not all(passed for passed, _ in results))


if __name__ == "__main__":
    main()
