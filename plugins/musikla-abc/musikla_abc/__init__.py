"""ABC notation for Musikla. It is used through the language and the command, and has no Python API."""
