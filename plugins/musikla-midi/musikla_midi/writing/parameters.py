"""Sound parameters, such as `cutoff`, and effects, which the MIDI outputs do not send."""

from musikla_core import Effect, Note, Target

_ACCENTS = ("accent", "marcato", "sforzando")
#: The most decibels that one accent adds.
_ACCENT_GAIN = 2.54


class UnsentParameters:
    """Warns once of each sound parameter and effect that an output leaves out."""

    def __init__(self, target: Target) -> None:
        self._target = target
        self._seen: set[str] = set()

    def warn_of(self, note: Note) -> None:
        sound, effects = note.sound, note.effects
        # A subclass of Note may have fields of its own with these names.
        for name in sound if isinstance(sound, dict) else ():
            if name != "gain" or not _is_accent(note, sound[name]):
                self._warn(f"the sound parameter {name}")
        for effect in effects if isinstance(effects, tuple) else ():
            if isinstance(effect, Effect):
                self._warn(f"the effect {effect.name}")

    def _warn(self, what: str) -> None:
        if what not in self._seen:
            self._seen.add(what)
            self._target.warn(f"{self._target.name} leaves out {what}")


def _is_accent(note: Note, gain: object) -> bool:
    """Past velocity 127 an accent goes on as gain. The note is then as loud as MIDI allows, and nothing is amiss."""
    if note.velocity < 127 or not isinstance(gain, float):
        return False
    # The later notes of an ornament have no marks.
    is_ornament = note.written is not None and not note.written.printed
    return 0 < gain <= _ACCENT_GAIN * max(sum(name in note.marks for name in _ACCENTS), is_ornament)
