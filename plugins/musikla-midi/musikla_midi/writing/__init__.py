"""From music to MIDI messages."""
