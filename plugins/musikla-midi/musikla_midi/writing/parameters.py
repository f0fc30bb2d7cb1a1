"""Sound parameters, such as `cutoff`, and effects, which the MIDI outputs do not send."""

from musikla_core import Effect, Note, Target


class UnsentParameters:
    """Warns once of each sound parameter and effect that an output leaves out."""

    def __init__(self, target: Target) -> None:
        self._target = target
        self._seen: set[str] = set()

    def warn_of(self, note: Note) -> None:
        sound, effects = note.sound, note.effects
        # A subclass of Note may have fields of its own with these names.
        for name in sound if isinstance(sound, dict) else ():
            self._warn(f"the sound parameter {name}")
        for effect in effects if isinstance(effects, tuple) else ():
            if isinstance(effect, Effect):
                self._warn(f"the effect {effect.name}")

    def _warn(self, what: str) -> None:
        if what not in self._seen:
            self._seen.add(what)
            self._target.warn(f"{self._target.name} leaves out {what}")
