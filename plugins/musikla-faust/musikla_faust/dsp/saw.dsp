// Every harmonic: bright and brassy.
import("voice.lib");

process = saw(pitch, 0) * 1.73 : filter(3500 + 6 * freq) : amplifier(4, 300, 1, 120);
