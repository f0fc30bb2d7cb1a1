// Seven saws, out of tune with one another and spread from left to right.
import("voice.lib");

// Cents from the middle saw to the outermost.
spread = hslider("spread", 22, 0, 100, 1);

// The gaps are uneven, so that the beats never fall into step.
detune(i) = ba.take(i + 1, (0, -0.23, 0.19, 0.61, -0.57, -1, 1));
left(i) = ba.take(i + 1, (1.05, 0.75, 0.25, 0.7, 0.15, 0.65, 0.1));
right(i) = ba.take(i + 1, (1.05, 0.25, 0.75, 0.15, 0.7, 0.1, 0.65));
one(i) = saw(pitch * pow(2, spread * detune(i) / 1200), random(i)) <: *(left(i)), *(right(i));

// A held chord settles, and leaves room for the other parts.
process = par(i, 7, one(i)) :> par(side, 2, *(1.34 * pow(262 / clamp(40, 262, freq), 0.04)) : filter(5000 + 6 * freq) : amplifier(12, 3000, 0.68, 350));
