// Each side is joined by two copies whose delays drift, and so are slightly out of tune.
import("common.lib");

depth = hslider("depth", 0.5, 0, 1, 0.01);

drift(hz, offset) = sin(2 * ma.PI * (os.lf_sawpos(hz) + offset));
copy(ms, hz, offset) = de.fdelay3(8192, frames(ms + smooth(3.5 * depth) * drift(hz, offset)));
wet = smooth(0.55 * min(1, 4 * depth));
side(offset, x) = (x + wet * (copy(13, 0.53, offset, x) + copy(21, 0.79, offset + 0.25, x))) / sqrt(1 + 2 * wet * wet);

process = side(0), side(0.5);
