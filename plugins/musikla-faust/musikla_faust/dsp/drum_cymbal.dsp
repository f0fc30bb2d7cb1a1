// Hi-hats and cymbals: square waves that share no harmonics, multiplied in pairs, and noise. `freq` is their band.
import("drum.lib");

// The share of noise.
wash = hslider("wash", 0.35, 0, 1, 0.01);

square(i) = pulse(ba.take(i + 1, (211, 587, 307, 811, 373, 541)) * sqrt(freq / 4000), 0.47 - 0.02 * i);
metal = sum(i, 3, square(2 * i) * square(2 * i + 1));
source = metal * (1 - wash) + hiss * wash * 1.5;

// The highest band dies first.
shimmer = source : high_pass(warp(freq * 1.3), 0.8) : low_pass(warp(freq * 2.6), 0.6) : *(fade(ring * 0.6));
body = source : high_pass(warp(freq * 0.6), 0.7) : band_pass(warp(freq), 1.2) : *(fade(ring));

process = shimmer * 0.9 + body : drum;
