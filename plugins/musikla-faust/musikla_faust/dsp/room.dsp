// Reverb: all-pass filters smear the sound, and eight delay lines feed one another (a feedback delay network).
import("common.lib");

size = hslider("size", 0.5, 0, 1, 0.01);
mix = hslider("mix", 0.3, 0, 1, 0.01);

// Seconds in which it falls by 60 dB.
time = 0.3 * pow(27, size);

delay(ms) = @(int(frames(ms)));
smear(ms) = (+ <: delay(ms), *(-0.62)) ~ *(0.62) : mem, _ : +;
// Deep bass would make the tail muddy.
thin(x) = x - si.smooth(exp(-2 * ma.PI * 90 / ma.SR), x);
input(a, b, c, d) = thin : delay(9) : smear(a) : smear(b) : smear(c) : smear(d);

// Each line is about a whole number of 10 ms long, so its loss is a power of one smoothed value.
length(i) = ba.take(i + 1, (31.3, 41.9, 49.7, 61.1, 70.9, 79.3, 91.7, 103.1));
loss = smooth(pow(0.001, 0.01 / time));
// Air takes more of the treble from a longer line.
air(i) = si.smooth(exp(-2 * ma.PI * 8500 * pow(60 / length(i), 0.3) / ma.SR));
line(i) = delay(length(i)) : air(i) : *(pow(loss, i + 3) * (1 / sqrt(8)));
network = (si.bus(16) :> par(i, 8, line(i))) ~ ro.hadamard(8);

// Each side feeds and hears every line, with different signs, and the smeared sound stands for early reflections.
feed(l, r) = l, r, l, 0 - r, 0 - l, r, 0 - l, 0 - r;
hear(a, b, c, d, e, f, g, h) = a + b - c + d + e - f - g - h, a - b + c + d - e - f + g - h;
level = smooth(1.3 / sqrt(1 + 0.8 * time));
wet = input(4.7, 7.9, 12.7, 20.3), input(5.3, 8.9, 13.9, 18.7) <: (feed : network : hear), *(0.5), *(0.5)
    :> *(level), *(level);

process = blend(mix, wet);
