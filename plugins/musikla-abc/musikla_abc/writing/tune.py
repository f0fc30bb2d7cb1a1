"""The header, and the voices line by line.

Each line of a staff is a voice of its own, and %%score puts them back on one staff. Programs agree on that far better
than on `&`.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import cycle, groupby, pairwise

from musikla_core import Score

from ..pitches import key_name
from ..text import encoded
from .background import Background
from .decorations import Decorations
from .lines import staff_lines
from .tempos import Tempos
from .voice import VoiceWriter

_DRUM_CHANNEL = 10
_CHANNELS = [channel for channel in range(1, 17) if channel != _DRUM_CHANNEL]
_MOST_VOICES = 32
_WIDTH, _BARS_A_LINE = 110, 4


def tune_text(score: Score, background: Background, warn: Callable[[str], None]) -> str:
    tempos = Tempos(score, background.before_repeats)
    lines = list(staff_lines(score))
    decorations = Decorations(item for line in lines for items in line.items for item in items)
    first = 2 if tempos.need_a_voice else 1
    voices = [VoiceWriter(score, line, number, background, decorations) for number, line in enumerate(lines, first)]
    if voices[-1].number > _MOST_VOICES:
        warn(f"this tune has {voices[-1].number} voices, and some ABC programs stop at {_MOST_VOICES}")
    if (instruments := len({voice.instrument for voice in voices if voice.tones and not voice.part.drums})) > len(
        _CHANNELS
    ):
        warn(f"this tune has {instruments} instruments, so in abc2midi some share a MIDI channel and sound alike")
    channels = _channels(voices)
    if instruments <= len(_CHANNELS) and _unisons_share_a_channel(voices, channels):
        warn("this tune has more lines than MIDI has channels, so abc2midi may cut a unison short")
    bars = {1: tempos.voice()} if tempos.need_a_voice else {}
    bars |= {voice.number: voice.bars(tempos if voice is voices[0] else None) for voice in voices}
    header = _header(score, tempos, voices, decorations, background.has_clefs)
    return "\n".join([*header, *_set_up(voices, channels), *_systems(score, bars, voices)]) + "\n"


def _is_plain(voices: Sequence[VoiceWriter]) -> bool:
    """One line of music needs no V: at all, unless it has a name."""
    return voices[-1].number == 1 and voices[0].part.voice == "default"


def _header(
    score: Score, tempos: Tempos, voices: Sequence[VoiceWriter], decorations: Decorations, has_clefs: bool
) -> Iterator[str]:
    first = score.bars[0]
    yield from ("%abc-2.1", "X:1", f"T:{encoded(score.title or '', 200)}")
    if score.composer:
        yield f"C:{encoded(score.composer, 200)}"
    yield from (f"M:{first.metre[0]}/{first.metre[1]}", "L:1/8", f"Q:{tempos.opening}")
    yield "%%linebreak <none>"  # the program that prints it knows best what fits on a line
    if len(score.bars) > 2:  # or abcm2ps may crowd the last line, and complains of those that it has broken itself
        yield from ("%%continueall 1", "%%linewarn 0")
    yield from decorations.definitions()
    if _is_plain(voices):
        clefs = voices[0].clefs
        is_said = has_clefs or clefs.do_change or clefs.opening != "treble"
        yield f"K:{key_name(first.key)}" + f" clef={clefs.opening}" * is_said
        return
    if voices[-1].number > 1:
        yield "%%score " + " ".join(_layout(voices))
    if tempos.need_a_voice:
        yield from ("% Voice 1 only keeps time, and is not printed.", "V:1")
    for voice in voices:
        name = f' name="{encoded(voice.name, 40, quoted=True)}"' if voice.name else ""
        # abc2midi takes a name such as "Alto" for a clef, unless the true one comes after it.
        yield f"V:{voice.number}{name} clef={voice.clefs.opening}"
    yield f"K:{key_name(first.key)}"


def _layout(voices: Sequence[VoiceWriter]) -> Iterator[str]:
    for _, part in groupby(voices, key=lambda voice: id(voice.part)):
        staves = [[str(voice.number) for voice in staff] for _, staff in groupby(part, key=lambda voice: voice.staff)]
        words = [f"({' '.join(staff)})" if len(staff) > 1 else staff[0] for staff in staves]
        yield f"{{{' | '.join(words)}}}" if len(words) > 1 else words[0]


def _channels(voices: Sequence[VoiceWriter]) -> dict[int, int]:
    """By the number of each pitched line. While there are enough it has its own, so that two can hold one pitch."""
    pitched = [voice for voice in voices if voice.tones and not voice.part.drums]
    users = [voice.instrument if len(pitched) > len(_CHANNELS) else voice.number for voice in pitched]
    channels = dict(zip(dict.fromkeys(users), cycle(_CHANNELS)))
    return {voice.number: channels[user] for voice, user in zip(pitched, users, strict=True)}


def _unisons_share_a_channel(voices: Sequence[VoiceWriter], channels: dict[int, int]) -> bool:
    if len(channels) <= len(_CHANNELS):
        return False
    notes = sorted(
        (channels[voice.number], tone.note.pitch, tone.note.time, tone.note.end, voice.number)
        for voice in voices
        for tone in voice.tones
        if not (tone.drum or tone.tied_from)
    )
    return any(one[:2] == two[:2] and two[2] < one[3] and one[4] != two[4] for one, two in pairwise(notes))


def _set_up(voices: Sequence[VoiceWriter], channels: dict[int, int]) -> Iterator[str]:
    for voice in voices:
        if not _is_plain(voices):
            yield f"V:{voice.number}"
        if voice.part.drums:
            yield from ("K:C clef=perc", f"%%MIDI channel {_DRUM_CHANNEL}")
        elif voice.tones and not _is_plain(voices):
            yield f"%%MIDI channel {channels[voice.number]}"
        yield from voice.directives()


def _systems(score: Score, bars: dict[int, list[str]], voices: Sequence[VoiceWriter]) -> Iterator[str]:
    """Four bars to a line, not counting a pickup, or fewer if they are long."""
    start, total = 0, len(score.bars)
    verses = {voice.number: voice.verses for voice in voices}
    written = dict.fromkeys(bars, 0)
    while start < total:
        end = min(start + _BARS_A_LINE + score.bars[start].is_pickup, total)
        while end > start + 1 and any(sum(map(len, own[start:end])) > _WIDTH for own in bars.values()):
            end -= 1
        for number, own in bars.items():
            first = written[number]
            written[number] = last = verses[number].line_end(first, end, score.bars) if number in verses else end
            if first < last:
                yield f"[V:{number}] " * (len(bars) > 1) + " ".join(own[first:last])
                yield from verses[number].lines(first, last) if number in verses else ()
        start = end
