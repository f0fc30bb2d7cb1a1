// Overdrive. A sound as loud as one note stays about as loud, whatever the amount.
import("common.lib");

// The curve and the level must move together, so here the control itself is smoothed.
amount = smooth(hslider("amount", 0.5, 0, 1, 0.01));

NOTE = 0.035;
push = 4 * exp(5 * amount);
level = sqrt(1 + pow(push * NOTE, 2)) / push;
// The filter takes off the fizz, as a loudspeaker would.
distorted = *(push) : saturate : *(level) : low_pass(warp(9000), 0.7072) : no_dc;
side = _ <: _, distorted : si.interpolate(min(1, amount * 20));

process = side, side;
