// One sine bends the phase of another. It starts bright and mellows, like an electric piano.
import("voice.lib");

// The modulator's pitch, times the note's. Whole numbers are harmonic, and others ring like bells.
ratio = hslider("ratio", 1, 0.01, 32, 0.01);
index = hslider("index", 3, 0, 32, 0.01);

// High notes get less, so that their sidebands stay under half the sample rate.
most = max(0, ((0.5 * ma.SR - freq) / max(1, freq * ratio) - 2) * 0.6);
// Low notes get more, or they would be dull.
depth = min(most, index * (0.4 + 0.6 * sqrt(gain)) * pow(262 / max(20, freq), 0.3)) * (0.35 + 0.65 * fade(1800));
// The knock of the hammer on the tine.
tine = sine(pitch * 7) * fade(250) * (0.25 * gain * min(1, index / 3) * (freq * 7 < 0.45 * ma.SR));
tone = sin(2 * ma.PI * phase(pitch, 0) + depth * sine(pitch * ratio));

process = (tone + tine) * 2 * pow(max(20, freq) / 262, 0.08) : no_dc : filter(14000) : amplifier(2, 3500, 0.45, 250);
