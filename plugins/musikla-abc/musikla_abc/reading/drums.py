"""Which drum each note of a percussion staff stands for."""

from ..pitches import WrittenNote

DRUM_CHANNEL = 10
_FIRST_DRUM = 35
#: General MIDI's names, as %%percmap spells them.
_NAMES = """
acoustic-bass-drum bass-drum-1 side-stick acoustic-snare hand-clap electric-snare low-floor-tom closed-hi-hat
high-floor-tom pedal-hi-hat low-tom open-hi-hat low-mid-tom hi-mid-tom crash-cymbal-1 high-tom ride-cymbal-1
chinese-cymbal ride-bell tambourine splash-cymbal cowbell crash-cymbal-2 vibraslap ride-cymbal-2 hi-bongo low-bongo
mute-hi-conga open-hi-conga low-conga high-timbale low-timbale high-agogo low-agogo cabasa maracas short-whistle
long-whistle short-guiro long-guiro claves hi-wood-block low-wood-block mute-cuica open-cuica mute-triangle
open-triangle
"""


def drum_called(name: str) -> int | None:
    """Each word may be cut short, as in `c-h-h`, if only one drum fits."""
    parts = name.lower().split("-")
    fitting = [
        drum
        for drum, words in enumerate((full.split("-") for full in _NAMES.split()), _FIRST_DRUM)
        if len(words) == len(parts) and all(map(str.startswith, words, parts))
    ]
    return fitting[0] if len(fitting) == 1 else None


class DrumMap:
    """Maps written notes to General MIDI drums."""

    def __init__(self) -> None:
        #: By note and by pitch, since `^E` and `F` may be two drums.
        self._drums: dict[WrittenNote | int, int] = {}

    def __bool__(self) -> bool:
        return bool(self._drums)

    def copy(self) -> "DrumMap":
        other = DrumMap()
        other._drums = dict(self._drums)
        return other

    def add(self, note: WrittenNote, drum: int) -> None:
        self._drums[note] = self._drums[note.pitch] = drum

    def find(self, *notes: WrittenNote) -> int | None:
        """The drum of the first of these that has one."""
        return next((self._drums[key] for note in notes for key in (note, note.pitch) if key in self._drums), None)
