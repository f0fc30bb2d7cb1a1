// A pure tone.
import("voice.lib");

process = sine(pitch) * 1.41 : filter(50000) : amplifier(5, 300, 1, 120);
