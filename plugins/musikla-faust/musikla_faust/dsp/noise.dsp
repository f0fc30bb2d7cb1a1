// White noise. A higher note is brighter, and with resonance it whistles two octaves above the note.
import("voice.lib");

// The narrower the band that the note lets through, the more it is raised. A cutoff may widen that band.
band = clamp(150, 0.4 * ma.SR, max(4 * freq, cutoff(0)));
bright = 4 * pitch / (0.4 + 0.6 * sqrt(gain));
// A close copy of warp() that is cheap enough to follow a glide.
angle = min(0.4, speed(cutoff(bright))) * ma.PI;
tuning = angle * (15 - angle * angle) / (15 - 6 * angle * angle);
level = 1.62 * sqrt(0.5 * ma.SR / band) * headroom(resonance(0));

process = noise * level : low_pass(tuning, quality(resonance(0))) : no_dc : amplifier(3, 300, 1, 150);
