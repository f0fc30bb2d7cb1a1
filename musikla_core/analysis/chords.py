"""Chord names from a song book that are valid here as something else: [Bb7], [G13], [C/E]."""

import re
from collections.abc import Iterator

from ..music.errors import MusiklaError
from ..music.harmony import CHORDS
from ..syntax import tree

_PLAIN = set("ABCDEFGacdefg^_!,' ")
_ROOT = r"([\^_]?[A-G][,']*)"
_SPELL_IT = "`musikla doc chords` lists the suffixes; write any other chord note by note"


def chord_doubts(chords: dict[str, tree.Sound]) -> dict[str, tuple[str, str]]:
    """A message and a hint, by the chord's text."""
    # Most chords are plain letters or a symbol, and spare the run the patterns below.
    names = {text: text[1:].partition("]")[0] for text, chord in chords.items() if not _is_symbol(chord)}
    names = {text: name for text, name in names.items() if len(chords[text].tones) == 1 or not set(name) <= _PLAIN}
    sure = {text: doubt for text, name in names.items() if (doubt := _misnamed(name))}
    short = {text: match for text, name in names.items() if (match := re.fullmatch(f"{_ROOT}(b?)", name))}
    # [Bb] is also an octave, and [C] a chord of one note. The program's other chords tell how its author writes.
    others = [chord for text, chord in chords.items() if text not in sure and text not in short]
    if any(len(chord.tones) == 2 and not _is_symbol(chord) for chord in others):
        return sure
    uses_names = bool(sure) or any(map(_is_symbol, others)) or any(not match[2] for match in short.values())
    for text, match in short.items():
        root = match[1]
        if not match[2] and text[-1] == "]" and not any(not _is_symbol(chord) for chord in others):
            sure[text] = f"[{root}] is one note, and not a chord", f"the major chord is written [{root}M]"
        elif match[2] and len(root) == 1 and (uses_names or root not in "BG"):
            sure[text] = (
                f"[{root}b] is the notes {root} and b",
                f"a flat is written _{root}, so that chord is [_{root}M]",
            )
    return sure


def _misnamed(name: str) -> tuple[str, str] | None:
    """For what is between the brackets, if nobody would write those notes on purpose."""
    if match := re.fullmatch(rf"{_ROOT}(b?)([0-9]*)/([A-G])(b?)", name):
        root, bass = "_" * len(match[2]) + match[1], "_" * len(match[5]) + match[4]
        hint = f"put the bass under the chord, as in ([{root}{match[3] or 'M'}] | {bass},), or use inversion()"
        return f"[{name}] is not a slash chord: here a slash halves a note", hint
    if match := re.fullmatch(r"([A-G])b(5|6|7|9|11|13|69|add[0-9]+|7b[0-9]+)", name):
        meant = f", so that chord is [_{match[1]}{match[2]}]" if match[2] in CHORDS else ""
        return f"the b in [{name}] is a note of its own", f"a flat is written _{match[1]}{meant}"
    if match := re.fullmatch(rf"{_ROOT}(11|13|69)", name):
        return f"[{name}] is one note, {match[2]} times as long, and not a chord", _SPELL_IT
    if (match := re.fullmatch(rf"{_ROOT}(add[0-9]+|(?:7|9|13)b(?:5|9|13))", name)) and match[2] not in CHORDS:
        return (
            f"{match[2]} is no chord's suffix, so in [{name}] its letters are notes and its numbers lengths",
            _SPELL_IT,
        )
    if " " in name.strip() and (match := re.search(r"(?<!\S)([A-Ga-g])b(?!\S)", name)):
        return f"the b in [{name}] is a note of its own", f"a flat is written _{match[1]}"
    # A real b would be the highest note, and would be written last.
    if match := re.fullmatch(r"[A-G,_^]*?([A-G])b[A-Gac-g][A-Ga-g]*", name):
        return f"the b in [{name}] is a note of its own", f"a flat is written _{match[1]}"
    return None


def _is_symbol(item: tree.Node) -> bool:
    return isinstance(item, tree.Sound) and len(item.tones) > 1 and item.tones[-1].above != (0, 0)


def bare_sevenths(row: tree.Sequence) -> Iterator[MusiklaError]:
    """Am needs no brackets, but the G7 beside it does."""
    sounds = [item for item in row.items if isinstance(item, tree.Sound)]
    sevenths = [
        at for at, item in enumerate(sounds) if item.text[-1] in "79" and re.fullmatch(f"{_ROOT}[79]", item.text)
    ]
    is_progression = sevenths and all(_is_symbol(item) or re.fullmatch(f"{_ROOT}[79]?", item.text) for item in sounds)
    has_symbols = is_progression and any(map(_is_symbol, sounds))
    for at, item in ((at, sounds[at]) for at in sevenths):
        if has_symbols or any(map(_is_symbol, sounds[max(at - 1, 0) : at + 2])):
            message = f"{item.text} is one note, {item.text[-1]} times as long, and not a chord"
            yield MusiklaError(message, item.place, f"that chord is written [{item.text}]")
