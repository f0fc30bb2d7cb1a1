"""The installed command: arguments, exit statuses and the failure rules."""

import json
import resource
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support import MUSIKLA, musikla, need, started, write

from musikla_core import drafts

pytestmark = pytest.mark.slow


def log(text):
    return [json.loads(line) for line in text.splitlines()]


def pitches(text):
    return [event["pitch"] for event in log(text)]


def test_the_event_log():
    assert musikla(
        "run", "-c", "L/4 r :violin [CE]/2 cc(64, 127) bend(1/2) :drums C", "-o", "-"
    ).stdout.splitlines() == [
        '{"type": "note", "time": 1.0, "duration": 0.5, "pitch": 60, "velocity": 127, "instrument": 41, "voice": "violin"}',
        '{"type": "note", "time": 1.0, "duration": 0.5, "pitch": 64, "velocity": 127, "instrument": 41, "voice": "violin"}',
        '{"type": "control", "time": 1.5, "control": 64, "value": 127, "voice": "violin"}',
        '{"type": "bend", "time": 1.5, "semitones": 0.5, "voice": "violin"}',
        '{"type": "note", "time": 1.5, "duration": 1.0, "pitch": 60, "velocity": 127, "instrument": 1, "voice": "drums", "drums": true}',
    ]


@pytest.mark.parametrize(
    "words",
    [
        "run song.mkl -o out.jsonl --compat",
        "song.mkl --compat --output=out.jsonl",
        "run --compat -o out.jsonl song.mkl",
        "run song.mkl -o other.txt -f jsonl --compat -oout.jsonl",
        "run - --compat -o out.jsonl",
        "--compat -c C -o out.jsonl",
    ],
)
def test_ways_to_say_the_same(words):
    write("song.mkl", "C")
    assert musikla(*words.split(), input="C").returncode == 0
    assert pitches(Path("out.jsonl").read_text()) == [48]


def test_arguments_variables_and_imports_reach_the_program():
    write("lib.mkl", "$n = 3")
    done = musikla(
        "-c", r"print($sys\args, $sys\vars, $n)", "-v", "a", "-o", "-i", "lib", "-v", "b", "2", "--", "-o", "x"
    )
    assert (done.stdout, done.stderr) == ("['-o', 'x'] {'a': '-o', 'b': '2'} 3\n", "")


def test_printing_stays_out_of_a_log_on_standard_output():
    done = musikla("-c", "C; print('hi'); D", "-o", "-")
    assert (pitches(done.stdout), done.stderr) == ([60, 62], "hi\n")


def test_print_events():
    assert musikla("-c", "r C", "--print-events", "-o", "x.jsonl").stdout.split()[:5] == [
        "4.000",
        "+4.000",
        ":default",
        "note",
        "pitch=60",
    ]


def test_a_seed_repeats_random_choices():
    code = "$r = pymodule('random'); for $i in 0..20 { C + $r::randint(0, 40) }"
    one, same, other = (musikla("-c", code, "--seed", seed, "-o", "-").stdout for seed in (1, 1, 2))
    assert one == same != other


def test_duration_cuts_and_runs_nothing_past_it():
    done = musikla("-c", "C D; print('late'); E + 100", "--duration", "5.5", "-o", "-")
    assert ([event["duration"] for event in log(done.stdout)], done.stderr) == ([4, 1.5], "")


def test_duration_lifts_the_limit_on_length():
    assert len(log(musikla("-c", "C9000 * true", "--duration", 108000, "-o", "-").stdout)) == 3


def test_a_program_can_add_an_output_beside_itself():
    write("songs/a.mkl", "C; $script::player::add_sequencer('late.jsonl'); D")
    assert pitches(musikla("songs/a.mkl", "-o", "-").stdout) == [60, 62]
    assert pitches(Path("songs/late.jsonl").read_text()) == [62]


def test_a_program_that_plays_nothing_is_told_so():
    assert "played nothing" in musikla("-c", "$m = C").stderr


def test_source_output_plays_the_same():
    write("a.mkl", ":lead = I41; T90 S3/4 KD L/8; (:lead F/3 G2 T100 ^A. | [DM]4 cc(64, 127) r9) * 9")
    assert musikla("a.mkl", "-o", "b.mkl").returncode == 0
    first, second = (sorted(musikla(name, "-o", "-").stdout.splitlines()) for name in ("a.mkl", "b.mkl"))
    assert first == second and len(first) == 63


@pytest.mark.parametrize(
    ("words", "status", "said"),
    [
        ("run", 2, "give one program"),
        ("run a.mkl -c C", 2, "a.mkl is a second"),
        ("run a.mkl -o", 2, "-o needs a value"),
        ("run a.mkl -f jsonl", 2, "after the -o"),
        ("run a.mkl -o x.jsnl", 2, "did you mean .jsonl?"),
        ("run a.mkl -o x -f nope", 2, "the format nope"),
        ("run a.mkl -o x.jsonl --gain 1", 2, "no option --gain"),
        ("run a.mkl -o x.jsonl -o ./x.jsonl", 2, "two outputs"),
        ("run a.mkl --nope", 2, "--nope"),
        ("run a.mkl --duration soon", 2, "seconds"),
        ("run a.mkl --duration -1", 2, "seconds"),
        ("run a.mkl -v one", 2, "name and a value"),
        ("plugns", 2, "plugns"),
        ("run nope.mkl", 1, "cannot read nope.mkl: no such file"),
        ("run .", 1, "is a directory"),
        ("run a.mkl -o nope/x.jsonl", 1, "the folder nope does not exist"),
        ("run a.mkl -o a.mkl", 1, "also an input"),
        ("run a.mkl -i nope -o x.jsonl", 1, "cannot find nope"),
        ("-c C*true -o x.jsonl", 1, "--duration"),
        ("-c C;r*true -o x.jsonl", 1, "--duration"),
        ("-c while(true){r} -o x.jsonl", 1, "1:6: error: this music never ends"),
        ("-c while(1<2){r} -o x.jsonl", 1, "1:12: error: this music goes on for more than 24 hours"),
        ("-c swing((C*true|D)::filter($e=>false)+1) -o x.jsonl", 1, "1:9: error: this music never ends"),
        ("-c while(1<2){sustainon()} -o x.jsonl", 1, "1:12: error: more than 200,000 events come at one instant"),
        ("-c C --soundfont a.mkl -o a.mkl", 1, "also an input"),
    ],
)
def test_mistakes(words, status, said):
    write("a.mkl", "C")
    done = musikla(*words.split())
    assert (done.returncode, done.stdout) == (status, "") and said in done.stderr
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"a.mkl": "C"}


def test_a_name_may_begin_with_a_tilde():
    write("~tune.mkl", "$m = C; $m")
    done = musikla("-c", "import '~tune'; save($m; '~copy.mkl'); read('~copy.mkl')", "-o", "~draft.jsonl")
    assert (done.stderr, pitches(Path("~draft.jsonl").read_text())) == ("", [60])


def test_a_command_that_crashes_says_where():
    write(
        "boom.py",
        "from musikla_core import *\n@hook\ndef musikla_commands():\n    return [Command('boom', '', lambda: 1 / 0)]",
    )
    done = musikla("boom", "-i", "boom.py")
    assert done.returncode == 1 and "ZeroDivisionError" in done.stderr and "raised at boom.py:4" in done.stderr


def test_traceback_is_shown_on_request():
    assert "ZeroDivisionError" in musikla("-c", "@py { 1 / 0 }", "--traceback").stderr


def test_a_failed_run_leaves_the_old_file():
    write("x.jsonl", "old")
    assert musikla("-c", "C * 2000; $oops", "-o", "x.jsonl").returncode == 1
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"x.jsonl": "old"}


def test_an_imported_file_is_not_overwritten():
    write("lib.mkl", "$m = C")
    assert musikla("-c", "import lib; $m", "-o", "lib.mkl").returncode == 1
    assert Path("lib.mkl").read_text() == "$m = C"


def test_a_replaced_file_keeps_its_link_and_permissions():
    real = write("real.jsonl", "old")
    real.chmod(0o640)
    Path("link.jsonl").symlink_to(real)
    musikla("-c", "C", "-o", "link.jsonl")
    assert (
        Path("link.jsonl").is_symlink() and pitches(real.read_text()) == [60] and real.stat().st_mode & 0o777 == 0o640
    )


def test_one_output_fails_and_the_others_go_on():
    need(Path("/dev/full").exists(), "/dev/full")
    done = musikla("-c", "C * 2000", "-o", "/dev/full", "-f", "jsonl", "-o", "no/x.jsonl", "-o", "good.jsonl")
    assert done.returncode == 1 and done.stderr.count("error:") == 2 and "no space left" in done.stderr
    assert len(log(Path("good.jsonl").read_text())) == 2000


def test_a_write_that_runs_out_of_room_leaves_the_old_file():
    write("x.jsonl", "old")
    musikla("-c", "print(1)")  # so that the grammar's cache is there already
    done = musikla(
        "-c", "C * 2000", "-o", "x.jsonl", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000))
    )
    assert done.returncode == 1 and "cannot write x.jsonl" in done.stderr
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"x.jsonl": "old"}


@pytest.mark.parametrize(
    ("words", "status"), [(["-c", "C * true", "-o", "-"], 0), (["-c", "while true { print(1) }"], 1)]
)
def test_a_closed_pipe_ends_the_run_quietly(words, status):
    with subprocess.Popen([MUSIKLA, *words], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", status)


@pytest.mark.parametrize(("sign", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 130), (signal.SIGKILL, -9)])
def test_an_interrupted_render_leaves_the_old_file(sign, status):
    write("x.jsonl", "old")
    with started("-c", "C * 9000; print(); C * true", "--duration", 10**12, "-o", "x.jsonl") as process:
        process.stdout.readline()
        process.send_signal(sign)
        assert (process.stderr.read(), process.wait()) == (b"", status)
    assert Path("x.jsonl").read_text() == "old"
    if sign != signal.SIGKILL or sys.platform == "linux":
        assert [path.name for path in Path().iterdir()] == ["x.jsonl"]


def test_a_file_is_replaced_where_it_cannot_be_nameless(monkeypatch):
    monkeypatch.setattr(drafts, "_nameless_file", lambda folder: None)
    target = write("x.txt", "old")
    target.chmod(0o640)
    for keep, left in ((False, "old"), (True, "new")):
        draft = drafts.Draft(target)
        draft.file.write(b"new")
        if keep:
            draft.keep()
        draft.discard()
        assert {path.name: path.read_text() for path in Path().iterdir()} == {"x.txt": left}
    assert target.stat().st_mode & 0o777 == 0o640


def test_help_names_every_option():
    from musikla_core.cli.options import OPTION_SIZES

    shown = {word.strip(",") for word in musikla("run", "--help").stdout.split("Options:")[1].split() if word[0] == "-"}
    assert shown == {*OPTION_SIZES, "-o", "--output", "-f", "--format", "-v", "--var"}


@pytest.mark.parametrize(
    "line",
    [
        "song.mkl",
        "- --seed -4 --compat --duration 1/2 --seed 5",
        "-i a --code --watch --import b --watch --print-events --traceback -c C",
        "--replay t.csv --keys plain --soundfont f.sf2 --midi in song.mkl",
    ],
)
def test_the_short_way_reads_options_as_typer_does(line, monkeypatch):
    from musikla_core.cli import commands, options, run, shared

    seen = []
    monkeypatch.setattr(run, "run_program", lambda call, given: seen.append(given) or 0)
    with pytest.raises(SystemExit):
        commands.through_typer(["run", *line.split()], shared.Invocation(None), [])
    assert seen == [options.read_plainly(line.split())]


@pytest.mark.parametrize("words", ["doc swing", "plugins", "-c 'print(1)'"])
def test_a_full_standard_output_is_explained(words):
    done = subprocess.run(f"{MUSIKLA} {words} > /dev/full", shell=True, capture_output=True, text=True)
    assert done.returncode == 1 and "no space left" in done.stderr and "Error" not in done.stderr


@pytest.mark.parametrize("closed", ["<&-", ">&-", "2>&-"])
def test_a_standard_stream_may_be_closed(closed):
    done = subprocess.run(f"{MUSIKLA} -c 'print(1) C' -o x.jsonl {closed}", shell=True, capture_output=True)
    assert (done.returncode, done.stderr, pitches(Path("x.jsonl").read_text())) == (0, b"", [60])


@pytest.mark.parametrize("encoding", ["ascii", "cp1252:surrogateescape"])
def test_a_letter_that_the_console_lacks_is_escaped(monkeypatch, encoding):
    monkeypatch.setenv("PYTHONIOENCODING", encoding)
    assert musikla("-c", "print('F♯')").stdout == "F\\u266f\n"


def test_a_program_on_standard_input_is_not_overwritten():
    with write("song.mkl", "C # mine").open() as source:
        assert "is also an input" in musikla("-", "-o", "song.mkl", stdin=source).stderr
    assert Path("song.mkl").read_text() == "C # mine"


def test_a_current_folder_that_has_been_deleted_is_named():
    gone = Path("gone").absolute()
    gone.mkdir()
    done = musikla("-c", "C", "-o", "-", cwd=gone, preexec_fn=gone.rmdir)
    assert done.returncode == 1 and "the current folder has been deleted" in done.stderr
