// Weak odd harmonics: soft, like a flute.
import("voice.lib");

process = triangle(pitch) * 1.73 : filter(12000 + 4 * freq) : amplifier(5, 300, 1, 140);
