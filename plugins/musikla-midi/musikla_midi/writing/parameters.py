"""Sound parameters, such as `cutoff`, which the MIDI outputs do not send."""

from musikla_core import Note, Target


class UnsentParameters:
    """Warns once of each sound parameter that an output leaves out."""

    def __init__(self, target: Target) -> None:
        self._target = target
        self._seen: set[str] = set()

    def warn_of(self, note: Note) -> None:
        sound = note.sound
        # A subclass of Note may have a field of its own called `sound`.
        for name in sound if isinstance(sound, dict) else ():
            if name not in self._seen:
                self._seen.add(name)
                self._target.warn(f"{self._target.name} leaves out the sound parameter {name}")
