"""A key source: OSC messages play keyboards."""

import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from musikla_core import KeyEvent, Live, MusiklaError


def address(text: str) -> str:
    if not re.fullmatch(r"/[!-~]*", text):
        raise ValueError("an OSC address starts with / and has no spaces")
    return text


@contextmanager
def listen(live: Live) -> Iterator[None]:
    from pythonosc.dispatcher import Dispatcher
    from pythonosc.osc_server import BlockingOSCUDPServer

    class Server(BlockingOSCUDPServer):
        """An OSC server that warns of a bad message and goes on."""

        def handle_error(self, *_: object) -> None:  # in place of a traceback
            live.warn("an OSC message could not be read, and is ignored")

    def heard(key: str, value: object = 1, *others: object) -> None:
        # This is the server's thread. `send` only queues, so it is safe here.
        live.send(KeyEvent("OscButton", key, pressed=bool(value)))
        live.send(KeyEvent("OscMessage", key, parameters={"value": value}))

    dispatcher = Dispatcher()
    dispatcher.set_default_handler(heard)
    settings = live.settings.section("osc")
    # Anyone who can reach the port can press keys, so it is this machine only unless the user says otherwise.
    host, port = settings.get("host", "127.0.0.1"), settings.get("port", 9000)
    try:
        server = Server((host, int(port)), dispatcher)
    except (OSError, OverflowError, TypeError, ValueError) as error:
        hint = "set host and port under [osc] in musikla.toml"
        raise MusiklaError(f"cannot listen for OSC on {host}:{port}: {error}", hint=hint) from error
    thread = threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.1})
    thread.start()
    try:
        yield
    finally:
        server.shutdown()
        server.server_close()
        thread.join()
