"""Sound to files, beside SuperCollider's engine and FluidSynth's own command."""

import peers
from files import DENSE, against, font, write
from timing import MUSIKLA, megabytes, once, row

_BANDS = ("keep_on_rolling.mid", "tttheme2.mid", "harp_harmony.mid")

#: 16 notes at a time, each half a second long, for three minutes.
SAWS = """
T120 L/4 V90;
$chord = [C,,G,,C,E,G,B,DEGAcdegbc'];
(revoice($chord ($chord + 5) ($chord + 2) ($chord + 7), $saw) * 90)
    ::sound(cutoff = wave(300, 4000, 32), resonance = 0.4, attack = 5, release = 100)::room(0.7)
"""

_SUPERCOLLIDER = """
from math import cos, tau
from nanosynth import AddAction, DoneAction, Score, SynthDefBuilder
from nanosynth.envelopes import EnvGen, Envelope
from nanosynth.ugens import RLPF, FreeVerb, In, Out, Pan2, ReplaceOut, Saw

with SynthDefBuilder(freq=440.0, cutoff=1000.0) as voice:
    shape = Envelope(amplitudes=(0, 1, 1, 0), durations=(0.005, 0.495, 0.1))
    level = EnvGen.kr(envelope=shape, done_action=DoneAction.FREE_SYNTH) * 0.03
    filtered = RLPF.ar(source=Saw.ar(frequency=voice["freq"]), frequency=voice["cutoff"], reciprocal_of_q=0.5)
    Out.ar(bus=0, source=Pan2.ar(source=filtered * level))
with SynthDefBuilder() as room:
    ReplaceOut.ar(bus=0, source=FreeVerb.ar(source=In.ar(bus=0, channel_count=2), mix=0.3, room_size=0.7))
score = Score()
score.add_synthdef(0.0, voice.build(name="voice"))
score.add_synthdef(0.0, room.build(name="room"))
score.add_synth(0.0, "room")
for beat in range(360):
    for pitch in (36, 43, 48, 52, 55, 59, 62, 64, 67, 69, 72, 74, 76, 79, 83, 84):
        hertz = 440 * 2 ** ((pitch + (0, 5, 2, 7)[beat % 4] - 69) / 12)
        score.add_synth(beat / 2, "voice", freq=hertz, cutoff=2150 - 1850 * cos(tau * beat / 32))
score.add_synth(182.0, "voice")
score.render("theirs.wav", sample_rate=44100, header_format="WAV", sample_format="int16")
"""

_ENDLESS = """
T120 L/8;
(:saw C E G c)::lowpass(wave(300, 3000, 16))::drive(0.3)::echo(3) * true | (:piano C,4)::compress()::room() * true
"""


def synthesizers() -> None:
    ours = [MUSIKLA, "run", write("saws.mkl", SAWS), "-o", "ours.wav"]
    theirs = [peers.nanosynth(), write("saws.py", _SUPERCOLLIDER)]
    against("3 minutes of 16 filtered saws into a reverb, to WAV", ours, "SuperCollider", theirs, 1, rounds=5)


def soundfonts() -> None:
    once([MUSIKLA, "run", write("dense.mkl", DENSE), "-o", "dense.mid"])
    pieces = {"A dense 3-minute piece": ("dense.mkl", "dense.mid")}
    pieces |= {f"The band arrangement {name}": (peers.band_arrangements() / name,) * 2 for name in _BANDS}
    for work, (piece, midi) in pieces.items():
        ours = [MUSIKLA, "run", piece, "--soundfont", font(), "-o", "ours.wav"]
        theirs = ["fluidsynth", "-niq", "-r", 44100, "-F", "theirs.wav", font(), midi]
        against(f"{work} to WAV", ours, "`fluidsynth -F`", theirs, 0.8, rounds=5)


def effects_memory() -> None:
    run = [MUSIKLA, "run", write("endless.mkl", _ENDLESS), "--soundfont", font(), "-o", "ours.wav", "--duration"]
    once([*run, 5])
    short, long = (megabytes([*run, seconds]) for seconds in (60, 600))
    work = "Memory for 600 s of an endless piece with effects, to WAV"
    row(work, f"{long:.1f} MB", f"60 s, {short:.1f} MB", f"{long / short:.2f}", "at most 1.15", long / short <= 1.15)
