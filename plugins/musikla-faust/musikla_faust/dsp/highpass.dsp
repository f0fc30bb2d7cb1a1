// A high-pass filter of 12 dB an octave.
import("common.lib");

cutoff = hslider("cutoff", 500, 1, 100000, 1);
resonance = hslider("resonance", 0, 0, 1, 0.01);

side = high_pass(smooth(warp(cutoff)), 1 / smooth(1 / quality(resonance))) : *(smooth(headroom(resonance)));

process = side, side;
