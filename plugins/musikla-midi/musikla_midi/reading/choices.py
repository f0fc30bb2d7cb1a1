"""The options of `readmidi`."""

from collections.abc import Sequence
from typing import NamedTuple, Self

from musikla_core import MusiklaError, NamedVoice

from .. import standard

# The names are mido's, as existing programs have them. A meta event is known by its kind, and others by their status.
_KINDS = {
    "note_off": standard.NOTE_OFF,
    "note_on": standard.NOTE_ON,
    "control_change": standard.CONTROL,
    "program_change": standard.PROGRAM,
    "pitchwheel": standard.WHEEL,
    "aftertouch": standard.PRESSURE,
    "polytouch": standard.KEY_PRESSURE,
    "sysex": standard.SYSEX,
    "text": standard.TEXT,
    "track_name": standard.TRACK_NAME,
    "lyrics": standard.LYRIC,
    "marker": standard.MARKER,
    "midi_port": standard.PORT,
    "set_tempo": standard.TEMPO,
    "time_signature": standard.METRE,
    "key_signature": standard.KEY,
}
_NEVER_READ = """
clock start continue stop active_sensing reset songpos song_select quarter_frame tune_request
copyright instrument_name cue_marker device_name channel_prefix sequence_number sequencer_specific
smpte_offset end_of_track
"""


class Choices(NamedTuple):
    """The options for reading MIDI. `checked` builds them from what a program gave."""

    #: The voice for each channel, from the first. None, or the list's end, leaves a channel as it is.
    voices: Sequence[NamedVoice | None] = ()
    ignored: frozenset[int] = frozenset()
    encoding: str | None = None

    @classmethod
    def checked(
        cls, voices: Sequence[NamedVoice | None] | None, ignored: Sequence[str] | None, encoding: str | None = None
    ) -> Self:
        for voice in voices or ():
            if not isinstance(voice, NamedVoice | None):
                hint = "give one for each channel, as in voices = @[$piano, none, $bass]"
                raise MusiklaError(f"{voice!r} is not a voice", hint=hint)
        for name in ignored or ():
            if name not in [*_KINDS, *_NEVER_READ.split()]:
                raise MusiklaError(f"{name!r} is not a type of MIDI message", hint=f"choose from {' '.join(_KINDS)}")
        if encoding is not None:
            try:
                b"\xe9a".decode(encoding, "replace")
            except (LookupError, ValueError):
                hint = "some are utf-8, cp1252, cp1251, shift_jis, gbk, big5 and euc_kr"
                raise MusiklaError(f"{encoding!r} is not a text encoding", hint=hint) from None
        return cls(voices or (), frozenset(_KINDS[name] for name in ignored or () if name in _KINDS), encoding)
