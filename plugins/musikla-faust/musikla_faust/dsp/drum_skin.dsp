// Kicks, snares, toms and blocks: a tone whose pitch drops, an overtone, the stick, and the snares.
import("drum.lib");

// How far above its pitch it starts, times that pitch.
drop = hslider("drop", 0, -0.9, 8, 0.01);
hz = freq * (1 + drop * fade(hslider("drop_time", 100, 1, 2000, 1)));

body = partial(hz) * fade(ring) + partial(hz * 1.59) * fade(ring * 0.5) * hslider("overtone", 0, 0, 2, 0.01);
stick = hiss * fade(22) * hslider("stick", 0, 0, 2, 0.01) : band_pass(warp(3000), 0.7);
snares = hiss * fade(ring * 1.7) * hslider("snares", 0, 0, 2, 0.01) : band_pass(warp(4200), 0.45);

// Saturation gives a kick the harmonics that small speakers need.
process = saturate(body * 1.1) * 1.2 + stick * 1.5 + snares : drum;
