// Three bands: the middle sets the level of the whole, and a shelf at each end makes up the difference.
import("common.lib");

low = hslider("low", 0, -60, 24, 0.1);
mid = hslider("mid", 0, -60, 24, 0.1);
high = hslider("high", 0, -60, 24, 0.1);

// What is below `hz` gets one level and what is above it another. Equal levels leave the sound as it was.
shelf(hz, below, above, x) = x : poles(tuning, 0.7072) : mix
with {
    tuning = smooth(warp(hz) * pow(ba.db2linear(above - below), 0.25));
    a = smooth(ba.db2linear(below));
    b = smooth(ba.db2linear(above));
    mix(lows, band) = a * lows + sqrt(a * b) * band / 0.7072 + b * (x - lows - band / 0.7072);
};
side = shelf(250, low, mid) : shelf(4000, 0, high - mid);

process = side, side;
