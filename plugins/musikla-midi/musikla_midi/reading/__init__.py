"""From MIDI messages to music."""
