"""A live output: each event is sent at its own time."""

from urllib.parse import urlsplit

from musikla_core import Control, Event, LiveOutput, MusiklaError, Note, Target

from .lights import Light


class OscOutput(LiveOutput):
    """Sends notes, controls and lights as OSC messages over UDP."""

    def __init__(self, target: Target) -> None:
        from pythonosc.udp_client import SimpleUDPClient

        super().__init__(target)
        try:
            where = urlsplit(target.name)
            if not where.port:
                raise ValueError("it names no port")
            self._client = SimpleUDPClient(where.hostname or "127.0.0.1", where.port)
        except (ValueError, OSError) as error:
            raise MusiklaError(f"cannot send to {target.name}: {error}", hint="as in osc://127.0.0.1:57120") from error

    def send(self, event: Event) -> None:
        if isinstance(event, Note):
            self._say("note", event.voice.name, event.pitch, event.velocity)
        elif isinstance(event, Control):
            self._say("control", event.voice.name, event.control, event.value)
        elif isinstance(event, Light):
            self._say("light", event.lamp, event.level)

    def release(self, event: Event) -> None:
        if isinstance(event, Note):
            self._say("note", event.voice.name, event.pitch, 0)

    def close(self) -> None:
        self._client.close()

    def _say(self, what: str, *values: str | float) -> None:
        self._client.send_message(f"{self.target.options['prefix'].rstrip('/')}/{what}", list(values))
