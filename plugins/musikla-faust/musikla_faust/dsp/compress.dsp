// A compressor with a soft knee. Both sides get the same gain, so the stereo image stays still.
import("common.lib");

threshold = smooth(hslider("threshold", -30, -60, 0, 0.1));
slope = smooth(1 - 1 / hslider("ratio", 4, 1, 100, 0.1));

KNEE = 6;
NOTE = -24;
reduction(dB) = slope * (pow(clamp(0, KNEE, over + KNEE / 2), 2) / (2 * KNEE) + max(0, over - KNEE / 2))
with { over = dB - threshold; };

// The peak is let go slowly, so that the gain does not follow the waveform of a bass.
peak(l, r) = max(abs(l), abs(r)) : max(1e-6) : max ~ *(exp(-1 / frames(150)));
// The gain is made up so that the peak of one note keeps its level.
level(l, r) = reduction(NOTE) - reduction(ba.linear2db(peak(l, r))) : attack : ba.db2linear;
attack = si.smooth(exp(-1 / frames(0.5)));

process(l, r) = l * level(l, r), r * level(l, r);
