"""What a score shows, in a form that can be compared; and what other programs say of a tune."""

import subprocess

from musikla_core import Marker, Score


def score_of(music):
    return Score.from_events(music.events(), music.duration)


def sounds(music):
    notes = [(note.time, note.pitch, note.duration, note.velocity) for note in music.notes()]
    return sorted(notes), [(event.time, event.text) for event in music.events() if isinstance(event, Marker)]


def _item(item):
    tones = [(tone.letter, tone.alteration, tone.octave, tone.tied_to) for tone in item.tones]
    signs = item.articulations, item.ornaments, item.fermata, item.is_slashed, [word for _, word in item.slurs]
    return item.offset, item.length, tones, *signs, list(item.lyrics), item.clef, [*map(_item, item.graces)]


def _measure(measure):
    lines = [[_item(item) for item in line if not item.hidden] for line in measure.lines]
    return (
        measure.clef,
        lines,
        measure.hairpins,
        measure.words,
        [(chord.offset, chord.text) for chord in measure.chords],
    )


def page(music):
    """One row for each bar, and then for each measure. Dynamics are apart, as ABC has only eight of them."""
    score = score_of(music)
    rows = [(bar.length, bar.metre, bar.starts_repeat, bar.repeats, bar.ending, bar.markers) for bar in score.bars]
    for part in score.parts:
        rows += [part.name, *(_measure(measure) for staff in part.staves for measure in staff)]
    return [score.composer, *rows]


def items(music):
    return [item for measure in score_of(music).parts[0].staves[0] for item in measure.lines[0]]


def complaints(program, file="tune.abc"):
    commands = [program("abc2midi"), file, "-o", "tune.mid"], [program("abcm2ps"), "-q", file, "-O", "tune.ps"]
    done = [subprocess.run(command, capture_output=True, text=True, errors="replace") for command in commands]
    said = [line for each in done for line in (each.stdout + each.stderr).splitlines()]
    return [line for line in said if "Error" in line or "Warning" in line or "error" in line or "warning" in line] + [
        f"exit {each.returncode}" for each in done if each.returncode
    ]
