// Cowbells, agogos and triangles: three partials that are not harmonic, with a hard strike.
import("drum.lib");

// The pitches of the upper partials, times the first's.
second = hslider("second", 1.5, 1, 8, 0.01);
third = hslider("third", 3, 1, 8, 0.01);

partials = partial(freq) * 0.7 * fade(ring) + partial(freq * second) * 0.8 * fade(ring * 0.9)
    + partial(freq * third) * 0.3 * fade(ring * 0.6);
// A low bell clanks. A high one would alias.
clank = _ <: _, saturate(_ * 2.5) : si.interpolate(freq < 800);

process = partials : clank : *(0.55 + 0.45 * fade(70)) : drum;
