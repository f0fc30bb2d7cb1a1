// Three bands, split by Linkwitz-Riley filters of 24 dB an octave, which add up flat.
import("common.lib");

level(dB) = *(smooth(ba.db2linear(dB)));
low = level(hslider("low", 0, -60, 24, 0.1));
mid = level(hslider("mid", 0, -60, 24, 0.1));
high = level(hslider("high", 0, -60, 24, 0.1));

Q = sqrt(0.5);
split(hz) = _ <: seq(i, 2, low_pass(warp(hz), Q)), seq(i, 2, high_pass(warp(hz), Q));
// The bass skips the second split, so it is given the same change of phase.
in_phase(hz, x) = x - 2 * band_pass(warp(hz), Q, x);
side = split(250) : (in_phase(4000) : low), (split(4000) : mid, high) :> _;

process = side, side;
