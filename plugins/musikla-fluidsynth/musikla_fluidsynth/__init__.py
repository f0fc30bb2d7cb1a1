"""SoundFont instruments for Musikla. It is used from the language, and has no Python API."""
