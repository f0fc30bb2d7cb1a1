// Fewer bits and a lower sample rate. The bits span the level of one note, and louder sound is not clipped.
import("common.lib");

step = smooth(0.125 / pow(2, hslider("bits", 6, 1, 24, 0.1)));
rate = hslider("rate", 8000, 20, 192000, 1);

clock = (ma.frac : +(min(1, rate / ma.SR))) ~ _;
side(x) = ba.sAndH(is_first | (clock >= 1), rint(x / step) * step);

process = side, side;
