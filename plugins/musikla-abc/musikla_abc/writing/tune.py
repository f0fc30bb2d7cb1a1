"""The header, and the voices line by line.

Each line of a staff is a voice of its own, and %%score puts them back on one staff. Programs agree on that far better
than on `&`.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import count, cycle, groupby, pairwise

from musikla_core import Score

from ..pitches import key_name
from ..text import encoded
from .tempos import Tempos
from .voice import VoiceWriter

_DRUM_CHANNEL = 10
_CHANNELS = [channel for channel in range(1, 17) if channel != _DRUM_CHANNEL]
_MOST_VOICES = 32
_WIDTH, _BARS_A_LINE = 110, 4


def tune_text(score: Score, warn: Callable[[str], None]) -> str:
    tempos = Tempos(score)
    numbers = count(2 if tempos.need_a_voice else 1)
    voices = [
        VoiceWriter(score, part, staff, line, next(numbers), [] if staff or line else words)
        for part, words in zip(score.parts, score.printed_words(), strict=True)
        for staff, measures in enumerate(part.staves)
        for line in range(max(len(measure.lines) for measure in measures))
    ]
    if voices[-1].number > _MOST_VOICES:
        warn(f"this tune has {voices[-1].number} voices, and some ABC programs stop at {_MOST_VOICES}")
    if (instruments := len({part.instrument for part in score.parts if not part.drums})) > len(_CHANNELS):
        warn(f"this tune has {instruments} instruments, so in abc2midi some share a MIDI channel and sound alike")
    channels = _channels(voices)
    if instruments <= len(_CHANNELS) and _unisons_share_a_channel(voices, channels):
        warn("this tune has more lines than MIDI has channels, so abc2midi may cut a unison short")
    bars = {1: tempos.voice()} if tempos.need_a_voice else {}
    bars |= {voice.number: voice.bars(tempos if voice is voices[0] else None) for voice in voices}
    lines = [*_header(score, tempos, voices), *_set_up(voices, channels), *_systems(score, bars)]
    return "\n".join(lines) + "\n"


def _is_plain(voices: Sequence[VoiceWriter]) -> bool:
    """One line of music needs no V: at all, unless it has a name."""
    return voices[-1].number == 1 and voices[0].part.voice == "default"


def _header(score: Score, tempos: Tempos, voices: Sequence[VoiceWriter]) -> Iterator[str]:
    first = score.bars[0]
    yield from ("%abc-2.1", "X:1", f"T:{encoded(score.title or '', 200)}")
    yield from (f"M:{first.metre[0]}/{first.metre[1]}", "L:1/8", f"Q:{tempos.opening}")
    yield "%%linebreak <none>"  # the program that prints it knows best what fits on a line
    if _is_plain(voices):
        yield f"K:{key_name(first.key)}" + f" clef={voices[0].clefs[0]}" * (voices[0].clefs[0] != "treble")
        return
    if voices[-1].number > 1:
        yield "%%score " + " ".join(_layout(voices))
    if tempos.need_a_voice:
        yield from ("% Voice 1 only keeps time, and is not printed.", "V:1")
    for voice in voices:
        is_named = not (voice.staff or voice.line) and (len(score.parts) > 1 or voice.part.voice != "default")
        name = f' name="{encoded(voice.part.name, 40, quoted=True)}"' if is_named else ""
        # abc2midi takes a name such as "Alto" for a clef, unless the true one comes after it.
        yield f"V:{voice.number}{name} clef={voice.clefs[0]}"
    yield f"K:{key_name(first.key)}"


def _layout(voices: Sequence[VoiceWriter]) -> Iterator[str]:
    for _, part in groupby(voices, key=lambda voice: id(voice.part)):
        staves = [[str(voice.number) for voice in staff] for _, staff in groupby(part, key=lambda voice: voice.staff)]
        words = [f"({' '.join(staff)})" if len(staff) > 1 else staff[0] for staff in staves]
        yield f"{{{' | '.join(words)}}}" if len(words) > 1 else words[0]


def _channels(voices: Sequence[VoiceWriter]) -> dict[int, int]:
    """By the number of each pitched line. While there are enough it has its own, so that two can hold one pitch."""
    pitched = [voice for voice in voices if not voice.part.drums]
    users = [voice.part.instrument if len(pitched) > len(_CHANNELS) else voice.number for voice in pitched]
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
        elif not _is_plain(voices):
            yield f"%%MIDI channel {channels[voice.number]}"
        yield from voice.directives()


def _systems(score: Score, bars: dict[int, list[str]]) -> Iterator[str]:
    """Four bars to a line, not counting a pickup, or fewer if they are long."""
    start, total = 0, len(score.bars)
    while start < total:
        end = min(start + _BARS_A_LINE + score.bars[start].is_pickup, total)
        while end > start + 1 and any(sum(map(len, own[start:end])) > _WIDTH for own in bars.values()):
            end -= 1
        for number, own in bars.items():
            yield f"[V:{number}] " * (len(bars) > 1) + " ".join(own[start:end])
        start = end
