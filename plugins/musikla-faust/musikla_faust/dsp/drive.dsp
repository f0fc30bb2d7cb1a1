// Overdrive. A sound as loud as one note stays about as loud, whatever the amount.
import("common.lib");

amount = hslider("amount", 0.5, 0, 1, 0.01);

NOTE = 0.045;
push = 4 * pow(150, amount);
level = sqrt(1 + pow(push * NOTE, 2) * 1.5) / push;
// The filter takes off the fizz, as a loudspeaker would.
distorted = *(smooth(push)) : saturate : *(smooth(level)) : low_pass(warp(9000), 0.7072) : no_dc;
side = _ <: _, distorted : si.interpolate(smooth(min(1, amount * 20)));

process = side, side;
