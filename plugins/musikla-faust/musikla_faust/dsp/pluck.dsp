// A plucked string (Karplus-Strong): one period of sound goes round a delay line, and loses a little each time.
import("voice.lib");

// 0 is a wire that rings on, and 1 a muted string.
damping = hslider("damping", 0.3, 0, 1, 0.01);

period = clamp(4.5, 16000, ma.SR / (pitch * (smooth(max(1, freq)) / max(1, freq))));
// A string that is plucked a fifth of the way along, with the scrape of the pick.
pick = (pulse(pitch, 0.19) + 0.3 * noise) * clamp(0, 1, period + 1 - age) : low_pass(warp(1800 + 5 * freq), 0.6);

// The filter is symmetric, so it delays every harmonic by one frame and the string stays in tune.
ring = 9000 * pow(0.05, damping) * sqrt(262 / max(20, freq));
dull = min(0.25, (8 + 150 * damping) / max(20, freq) * pow(ma.SR / 44100 * min(1, 700 / max(20, freq)), 2));
lose(x) = (dull * (x + x'') + (1 - 2 * dull) * x') * exp(-6907.8 / (ring * max(1, freq)));
string = + ~ (de.fdelayltv(5, 16384, period - 2) : lose);

// The pick leaves some DC in the string, and a high note is raised as it dies sooner.
body = high_pass(warp(freq / 4), 0.7) : *(2.1 * pow(max(20, freq) / 262, 0.14));

process = pick : string : body : filter(7000 + 4 * freq) : amplifier(1, 300, 1, 250);
