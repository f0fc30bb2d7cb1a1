"""Open Sound Control for Musikla. This module is loaded on every run, so it imports nothing heavy."""

from musikla_core import Event, KeyKind, KeySource, Option, OutputFormat, hook

from .lights import Light, light
from .remote import address, listen
from .sender import OscOutput

MUSIKLA_API = 1


@hook
def musikla_event_types() -> list[type[Event]]:
    return [Light]


@hook
def musikla_functions() -> dict[str, object]:
    return {"light": light}


@hook
def musikla_outputs() -> list[OutputFormat]:
    prefix = Option("prefix", "What each address starts with.", address, default="/musikla", metavar="ADDRESS")
    return [OutputFormat("osc", "OSC messages to osc://HOST:PORT.", OscOutput, schemes=("osc",), options=(prefix,))]


@hook
def musikla_key_kinds() -> list[KeyKind]:
    return [
        KeyKind("OscButton", "An OSC address that sends 1 for down and 0 for up.", address),
        KeyKind("OscMessage", "Any message to an OSC address.", address, parameters={"value": 0}, one_shot=True),
    ]


@hook
def musikla_inputs() -> list[KeySource]:
    return [KeySource("osc", "OSC messages, on UDP port 9000.", listen, kinds=("OscButton", "OscMessage"))]
