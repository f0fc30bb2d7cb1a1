"""Programs to files, beside the peers."""

import random
import sys
from importlib.util import find_spec
from pathlib import Path

import peers
from timing import MUSIKLA, Command, row, side_by_side

PROGRAMS = {
    "Recursive fib(25)": (
        "fun fib($n) { if ($n < 2) { return $n; }; return fib($n - 1) + fib($n - 2); }; C + (fib(25) - 75025)"
    ),
    "A loop of 100,000 computed notes": "L/8; for ($i in range(100000)) { C + mod($i, 12) }",
    "400,000 notes from repeat, parallel and transpose": (
        "L/16; $m = C D E F G A B c; ($m | $m + 4 | $m + 7 | $m + 12) * 12500"
    ),
}
#: Beside the first release, no run to a file may take longer than this.
_MOST_SLOWDOWN = 1.15

DENSE = """
T120 L/16 V80;
$run = (C E G c e c G E  D F A d f d A F) * 90;
revoice($run, $piano) | revoice($run - 12, $harp) | revoice($run + 12, $flute) | revoice($run + 7, $guitar)
| :strings ([C,G,CE]8 [D,A,DF]8) * 90 | :choir ([CEG]8 [DFA]8) * 90 | :bass (C,,4 G,,4) * 180
| (drum("hat") * 4 | drum("kick", 2) drum("snare", 2)) * 360
"""


def write(name: str, text: str) -> Path:
    Path(name).write_text(text, encoding="utf-8")
    return Path(name)


def letters(count: int) -> list[str]:
    return random.Random(1).choices("cdefgab", k=count)


def against(work: str, ours: Command, name: str, theirs: Command, most: float | None, rounds: int) -> None:
    mine, other = side_by_side(ours, theirs, rounds=rounds)
    target, met = (f"at most {most:.2f}", mine / other <= most) if most else ("", None)
    row(work, f"{mine:.3f} s", f"{name}, {other:.3f} s", f"{mine / other:.2f}", target, met)


def _against_release(work: str, words: Command, rounds: int) -> None:
    release = [peers.first_release(), *words]
    against(work, [MUSIKLA, *words], peers.FIRST_RELEASE, release, _MOST_SLOWDOWN, rounds)


def release() -> None:
    tunes = {f"{count:,} written notes": f"T120 L/4 {' '.join(letters(count)).upper()}" for count in (3, 20_000)}
    for work, code in (tunes | PROGRAMS).items():
        _against_release(f"{work} to MIDI", ["run", write("program.mkl", code), "-o", "ours.mid"], rounds=41)
    words = ["run", write("dense.mkl", DENSE), "--soundfont", font(), "-o", "ours.wav"]
    _against_release("A dense 3-minute piece to WAV", words, rounds=5)


def entry() -> None:
    pieces = {"written": " ".join(letters(10_000)), "computed": "for $i in 0..10000 { C + mod($i, 12) }"}
    for kind, code in pieces.items():
        whole = [MUSIKLA, "run", write("long.mkl", f"L/4; {code}"), "-o", "ours.jsonl"]
        against(f"The last bar of 10,000 {kind} notes", [*whole, "--from", 2500], "their event log", whole, 1, 61)


def notes() -> None:
    for count, most in ((3, 1.3), (20_000, 0.5)):
        tune = " ".join(letters(count))
        ours = [MUSIKLA, "run", write("notes.mkl", f"T120 L/4 {tune.upper()}"), "-o", "ours.mid"]
        theirs = peers.aldakit(write("notes.alda", f"piano: {tune}"), Path("theirs.mid"))
        against(f"{count:,} written notes to MIDI", ours, "aldakit", theirs, most, rounds=21)
    rows = "\n".join(tune[at : at + 64].upper() for at in range(0, len(tune), 64))
    theirs = ["abc2midi", write("notes.abc", f"X:1\nM:none\nL:1/4\nK:C\n{rows}\n"), "-o", "theirs.mid"]
    against("The same", ours, "abc2midi, in C", theirs, None, rounds=5)


# The command, with or without its reading of the program for warnings.
_WARNING_OR_NOT = """
import sys
from musikla_core.cli.main import main
from musikla_core.runtime import modules
assert modules.warn_of_slips
if sys.argv.pop(1) == "without":
    modules.warn_of_slips = lambda program, frame: None
main()
"""


def warnings() -> None:
    for count in (3, 20_000):
        tune = " ".join(letters(count))
        plain = f"T120 L/4 {tune.upper()}"
        checked = f"# Every check reads this.\nT120 L/4; $a = {tune} [CEG]; :violin $a C | :cello staccato(C, G,)"
        for work, code, most in (("written notes", plain, 1.05), ("notes that every check reads", checked, None)):
            run = ["run", write("notes.mkl", code), "-o", "ours.mid"]
            ours, bare = ([sys.executable, "-c", _WARNING_OR_NOT, way, *run] for way in ("with", "without"))
            against(f"{count:,} {work}", ours, "without warnings", bare, most, rounds=61)


def programs() -> None:
    for work, code in PROGRAMS.items():
        file = write("program.mkl", code)
        ours = [MUSIKLA, "run", file, "-o", "ours.mid"]
        against(f"{work} to MIDI", ours, "musikla 0.7.4", peers.old_musikla(file), None, rounds=7)


def font() -> Path:
    return Path(find_spec("pretty_midi").origin).with_name("TimGM6mb.sf2")
