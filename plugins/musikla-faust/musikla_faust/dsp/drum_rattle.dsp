// Claps, shakers and scrapers: quick strokes of filtered noise, of which the last rings.
import("drum.lib");

// The strokes before the last, and the milliseconds between them.
strokes = hslider("strokes", 0, 0, 32, 1);
gap = hslider("gap", 10, 1, 100, 1);
// Milliseconds in which a shaker gets going.
swell = hslider("swell", 0, 0, 100, 1);
// The Q of the band around `freq`.
focus = hslider("focus", 1.2, 0.5, 100, 0.1);

step = max(1, int(frames(gap)));
is_struck = ((age - 1) % step == 0) & (age <= strokes * step + 1);
shape = (*(ba.if(age > strokes * step, fall(ring), fall(3 * gap))) : max(is_struck + 1e-20)) ~ _;
rise = min(1, age / max(1, frames(swell)));

process = hiss * shape * rise : band_pass(warp(freq), focus) : *(sqrt(focus * 6000 / max(100, freq))) : drum;
