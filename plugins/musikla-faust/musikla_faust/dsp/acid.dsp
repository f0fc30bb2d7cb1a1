// A bass in the manner of the TB-303: a saw, a steep filter that snaps shut on each note, and some overdrive.
import("voice.lib");

// How many octaves above the cutoff the filter starts at full velocity, and the milliseconds in which it closes.
sweep = hslider("sweep", 2.2, 0, 6, 0.01);
sweep_time = hslider("sweep_time", 550, 5, 10000, 1);

closed = cutoff(350 + 1.6 * freq);
// Any higher, and the resonance would whistle.
open = min(closed + 4500, closed * pow(2, sweep * sqrt(gain)));
tuning = warp(closed) + (warp(open) - warp(closed)) * fade(sweep_time);
squelch = low_pass(tuning, 0.7072) : low_pass(tuning, quality(resonance(0.65)));
// High notes are driven less, since they would alias.
push = 1.1 * min(1, 400 / max(1, freq));
overdrive = *(push) : saturate : *(sqrt(1 + 0.6 * push * push) / push);

process = saw(pitch, 0) : squelch : overdrive : *(3.5 * pow(65 / max(65, freq), 0.08) * sqrt(headroom(resonance(0.65)))) : no_dc
    : amplifier(2, 800, 0.55, 50);
