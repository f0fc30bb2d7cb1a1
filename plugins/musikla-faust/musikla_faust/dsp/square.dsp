// Odd harmonics: hollow, like a clarinet. A narrower pulse is more nasal.
import("voice.lib");

width = hslider("width", 0.5, 0.05, 0.95, 0.01);

process = pulse(pitch, width) * (0.49 / sqrt(width * (1 - width))) : filter(3000 + 5 * freq) : amplifier(4, 300, 1, 100);
