// Repeats. The first is an exact copy, and each later one is a little duller, as on tape.
import("common.lib");

LONGEST = 524000;
length = int(clamp(2, LONGEST, rint(hslider("length", 0.25, 0.001, 10, 0.001) * ma.SR)));
feedback = smooth(hslider("feedback", 0.4, 0, 0.99, 0.01));
mix = hslider("mix", 0.5, 0, 1, 0.01);

// A length that moves is taken up by a crossfade, so that the repeats neither click nor change pitch.
FADE = 1024;
tick = (+(1) ~ &(FADE - 1)) - 1 : &(FADE - 1);
new = ba.sAndH(tick == 0, length);
old = ba.sAndH(tick == 0, ba.if(is_first, length, new'));
tap(early, x) = si.interpolate(tick / FADE, de.delay(LONGEST, old - early, x), de.delay(LONGEST, new - early, x));

// The loop and this filter each delay by a frame, which the tap in the loop makes up for.
dull(x) = 0.2 * (x + x'') + 0.6 * x';
side = + ~ (tap(2) : dull : *(feedback)) : tap(0);

process = blend(mix, (side, side));
