"""What written notes, modifiers and voices do to an outline, and to the settings in force."""

from operator import attrgetter

from ..music.errors import Place
from ..music.instruments import VOICES
from ..music.voice import DEFAULT_VOICE
from ..syntax import tree
from ..syntax.tree import Node
from .outline import Outline, TempoChange
from .settings import TIMING, AllSettings, InForce, Setting, values_of


class Rows:
    """Works out the outline of notes and modifiers that are written in a row."""

    def __init__(self, settings: AllSettings) -> None:
        self._settings = settings
        #: The program's own voices, with the timing that each sets.
        self._voices: dict[str, list[tree.Modifier]] = {}

    def write(self, sounds: list[tree.Sound], whole: Outline, now: InForce) -> None:
        unit = float(now["length"].value) if "length" in now else 1.0  # type: ignore[arg-type]
        whole.length = end = whole.length + unit * sum(map(float, map(attrgetter("length"), sounds)))
        whole.has_rests |= not all(map(attrgetter("tones"), sounds))
        for sound in reversed(sounds):
            end -= unit * float(sound.length)
            if sound.tones:
                whole.last_note = end
                whole.settings |= values_of(now)
                self._settings.use(now)
                return
        self._settings.use(now, TIMING)

    def modify(self, node: tree.Modifier, whole: Outline, now: InForce) -> None:
        field, value = next(iter(node.changes.items()))
        if field == "tempo":
            _change_tempo(value, node.place, whole, now)
        self._settings.set(field, value, node.place, now)

    def define_voice(self, name: str, settings: Node) -> None:
        parts = [part for part in tree.walk(settings) if isinstance(part, tree.Modifier | tree.VoiceName)]
        self._voices[name] = [
            modifier
            for part in sorted(parts, key=attrgetter("place.start"))
            for modifier in ([part] if isinstance(part, tree.Modifier) else self._voices.get(part.name, []))
            if modifier.text[0] in "TtLl"
        ]

    def take_voice(self, node: tree.VoiceName, whole: Outline, now: InForce) -> None:
        self._settings.set("voice", node.name, node.place, now)
        whole.is_known &= node.name in self._voices or node.name in VOICES
        for field, value in {k: v for each in self._voices.get(node.name, []) for k, v in each.changes.items()}.items():
            if field == "tempo":
                _change_tempo(value, node.place, whole, now)
            now[field] = Setting(field, value, node.place)


def _change_tempo(tempo: object, place: Place, whole: Outline, now: InForce) -> None:
    change = Outline()
    change.tempos.append(TempoChange(0, tempo, now["tempo"].value if "tempo" in now else DEFAULT_VOICE.tempo, place))
    whole.add(change, whole.length)
