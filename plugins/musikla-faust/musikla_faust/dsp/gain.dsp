// A change of level.
import("common.lib");

level = smooth(ba.db2linear(hslider("dB", 0, -120, 48, 0.1)));

process = *(level), *(level);
