"""One open port, in either direction."""

import sys

from musikla_core import MusiklaError

from .jack import ServerWatch
from .names import match
from .system import JACK, Client, connect, disconnect, library, quietly

_CLIENT = "Musikla"


def port_names(incoming: bool) -> list[str]:
    clients = connect(incoming, _CLIENT)
    try:
        return [name for client in clients for name in client.midi.get_ports()]
    finally:
        for client in clients:
            disconnect(client)


class Port:
    def __init__(self, wanted: str, *, incoming: bool, virtual: bool = False) -> None:
        """Open the port whose name is most like this one, or make a virtual port of just this name."""
        if virtual and sys.platform == "win32":
            hint = "make a port with a program such as loopMIDI, and name it without --virtual"
            raise MusiklaError("Windows has no virtual MIDI ports", hint=hint)
        self._virtual = virtual
        self._closed = False
        self.name = wanted
        clients = connect(incoming, _CLIENT)
        try:
            with quietly():
                self._client = self._open(clients, incoming)
            clients.remove(self._client)
        except library().RtMidiError as error:
            hint = "another program may be using it"
            raise MusiklaError(f"cannot open the MIDI port {self.name!r}: {error}", hint=hint) from error
        finally:
            for client in clients:
                disconnect(client)
        self.system, self.midi = self._client
        self._server = ServerWatch() if self.system == JACK else None
        if self._server:
            self._server.settle()

    def _open(self, clients: list[Client], incoming: bool) -> Client:
        own_name = "in" if incoming else "out"
        if self._virtual:
            self.name = self.name or own_name
            clients[0].midi.open_virtual_port(self.name)
            return clients[0]
        ports = [(name, index, client) for client in clients for index, name in enumerate(client.midi.get_ports())]
        self.name = match(self.name, [name for name, _, _ in ports], incoming)
        _, index, client = next(port for port in ports if port[0] == self.name)
        client.midi.open_port(index, own_name)
        return client

    def check(self) -> None:
        """Raise if the port has gone. No system says so when a message is sent, so ask now and then."""
        if self._server and self._server.is_gone:
            raise MusiklaError(f"the MIDI port {self.name!r} has gone, since the JACK server stopped")
        if not self._virtual and not self._is_listed():
            raise MusiklaError(f"the MIDI port {self.name!r} was unplugged")

    def _is_listed(self) -> bool:
        names = self.midi.get_ports()
        if sys.platform == "win32":  # a name ends in its place in the list, which moves when another port goes
            return self.name.rpartition(" ")[0] in [name.rpartition(" ")[0] for name in names]
        return self.name in names

    def send(self, *message: int) -> None:
        if self._server and self._server.is_gone:
            self.check()
        try:
            self.midi.send_message(message)
        except library().RtMidiError as error:
            raise MusiklaError(f"cannot send to the MIDI port {self.name!r}: {error}") from error

    def close(self) -> None:
        if not self._closed:
            self._closed = True
            if self._server:
                self._server.settle()
            disconnect(self._client)
            if self._server:
                self._server.close()
