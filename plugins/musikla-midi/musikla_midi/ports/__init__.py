"""MIDI ports. Only this package needs a binding of RtMidi."""
