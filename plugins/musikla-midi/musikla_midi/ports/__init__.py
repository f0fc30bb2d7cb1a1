"""MIDI ports. Only this package needs python-rtmidi."""
