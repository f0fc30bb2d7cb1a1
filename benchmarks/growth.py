"""Ten times the notes through each input and output, and ten times the length of endless music."""

from collections.abc import Callable

from files import letters, write
from reading_scores import quartet
from timing import MUSIKLA, Command, megabytes, once, row, side_by_side


def _program(count: int) -> str:
    return "T240 L/8 " + " ".join(letters(count))


def _midi(count: int) -> None:
    once([MUSIKLA, "run", write("source.mkl", _program(count)), "-o", f"in{count}.mid"])


def _bars(count: int, note: Callable[[str], str], between: str) -> str:
    tune = [note(letter) for letter in letters(count)]
    return between.join(" ".join(tune[at : at + 8]) for at in range(0, count, 8))


_SOLFEGE = dict(zip("cdefgab", ["Do", "Re", "Mi", "Fa", "Sol", "La", "Si"], strict=True))


def _solfege(count: int) -> str:
    bars = _bars(count, lambda letter: f"{_SOLFEGE[letter]}.c", " |\n")
    return f"func main() {{ Beat 4:4 Speed n:240 Voice Piano | {bars} |; }}"


#: For each extension, the text of so many notes.
INPUTS: dict[str, Callable[[int], str]] = {
    "mkl": _program,
    "abc": lambda count: "X:1\nM:4/4\nL:1/8\nK:C\n" + _bars(count, str, " |\n"),
    "musicxml": quartet,
    "mel": lambda count: "cegeca" * (count // 6),
    "asl": _solfege,
    "principal": lambda count: f"play [{' '.join(letters(count)).upper()}] on piano;",
    "logo": lambda count: "fd 10 rt 91\n" * count,
}
#: Each output, and the smaller number of notes.
OUTPUTS = {
    "jsonl": 20_000,
    "mid": 20_000,
    "mkl": 5000,
    "abc": 2000,
    "musicxml": 2000,
    "wav": 400,
    "svg": 400,
    "html": 400,
    "pdf": 400,
}


def _ten_times(work: str, count: int, command: Callable[[int], Command]) -> None:
    small, large = side_by_side(command(count), command(10 * count), rounds=3)
    beside = f"{count:,} of them, {small:.2f} s"
    row(f"{10 * count:,} {work}", f"{large:.2f} s", beside, f"{large / small:.1f}", "at most 12", large / small <= 12)


def time() -> None:
    for extension, text in INPUTS.items():
        _ten_times(
            f"events from .{extension}",
            5000,
            lambda count: [MUSIKLA, "run", write(f"in{count}.{extension}", text(count)), "-o", "out.jsonl"],  # noqa: B023
        )
    _ten_times(
        "notes from .mid", 5000, lambda count: _midi(count) or [MUSIKLA, "run", f"in{count}.mid", "-o", "out.jsonl"]
    )

    def replay(count: int) -> Command:
        take = write(f"take{count}.csv", "".join(f"{at}00,press,a\n{at}50,release,a\n" for at in range(count)))
        return [MUSIKLA, "run", "-c", "@keyboard hold extend { a: C }", "--replay", take, "-o", "out.jsonl"]

    _ten_times("keys from a take", 5000, replay)
    for extension, count in OUTPUTS.items():
        _ten_times(
            f"notes to .{extension}",
            count,
            lambda count: [MUSIKLA, "run", write(f"in{count}.mkl", _program(count)), "-o", f"out.{extension}"],  # noqa: B023
        )


ENDLESS = "T600 L/32; fun wander() { C + random(0, 12); wander() }; wander() | :cello while true { C, G, }"


def memory_to(name: str, target: Command, seconds: int) -> None:
    small, large = (
        megabytes([MUSIKLA, "run", "-c", ENDLESS, "--duration", each, "-o", *target])
        for each in (seconds, 10 * seconds)
    )
    work = f"Memory for {10 * seconds:,} s of endless music to {name}"
    row(
        work,
        f"{large:.1f} MB",
        f"{seconds:,} s, {small:.1f} MB",
        f"{large / small:.2f}",
        "at most 1.15",
        large / small <= 1.15,
    )


def memory() -> None:
    memory_to("the event log", ["out.jsonl"], 300)
