"use strict";

// For each family of eight General MIDI instruments: the strengths of its first harmonics, the seconds that a note
// takes to speak, and the seconds in which it dies away (0 if it is held).
const FAMILIES = [
  [[1, 0.45, 0.22, 0.12, 0.06, 0.03], 0.004, 0.9], // pianos
  [[1, 0, 0, 0.3], 0.002, 0.5], // mallets
  [[1, 0.7, 0.4, 0.4, 0, 0.2], 0.01, 0], // organs
  [[1, 0.6, 0.4, 0.2, 0.15, 0.1], 0.003, 0.6], // guitars
  [[1, 0.7, 0.3, 0.1], 0.006, 0.9], // basses
  [[1, 0.5, 0.35, 0.25, 0.2, 0.15, 0.1], 0.05, 0], // strings
  [[1, 0.5, 0.3, 0.2, 0.1], 0.09, 0], // ensembles
  [[1, 0.8, 0.6, 0.4, 0.25, 0.1], 0.03, 0], // brass
  [[1, 0.2, 0.6, 0.15, 0.3, 0.05, 0.1], 0.025, 0], // reeds
  [[1, 0.2, 0.06], 0.04, 0], // pipes
  [[1, 0, 0.33, 0, 0.2, 0, 0.14], 0.008, 0], // leads
  [[1, 0.35, 0.15], 0.25, 0], // pads
  [[1, 0.3, 0, 0.2], 0.1, 0], // effects
  [[1, 0.7, 0.5, 0.4, 0.3], 0.004, 0.5], // folk instruments
  [[1, 0, 0.3], 0.002, 0.2], // percussion
  [[1, 0.5], 0.02, 0.4], // noises
];
const SKINS = { 35: 50, 36: 55, 41: 85, 43: 100, 45: 115, 47: 135, 48: 155, 50: 180, 60: 380, 61: 290, 62: 300, 63: 260, 64: 190 };
const BLOCKS = { 37: 900, 56: 560, 67: 880, 68: 660, 75: 2400, 76: 1200, 77: 900 };
const SNARES = [38, 39, 40];
const CYMBALS = [46, 49, 51, 52, 53, 55, 57, 59];

class Band {
  constructor(audio) {
    this.audio = audio;
    this.waves = FAMILIES.map(([harmonics]) =>
      audio.createPeriodicWave(new Float32Array(harmonics.length + 1), Float32Array.of(0, ...harmonics)));
    this.noise = audio.createBuffer(1, audio.sampleRate, audio.sampleRate);
    this.noise.copyToChannel(Float32Array.from({ length: audio.sampleRate }, () => Math.random() * 2 - 1), 0);
    this.limiter = audio.createDynamicsCompressor();
    this.limiter.connect(audio.destination);
    this.sources = new Set();
  }

  // Instrument 0 is the drum kit.
  play({ pitch, velocity, instrument }, start, end) {
    const level = 0.25 * (velocity / 127) ** 1.5;
    if (instrument) {
      const family = (instrument - 1) >> 3;
      const [, attack, decay] = FAMILIES[family];
      const tone = this.tone(440 * 2 ** ((pitch - 69) / 12));
      tone.setPeriodicWave(this.waves[family]);
      this.shape(tone, tone, decay ? level : level * 0.6, start, end, Math.min(attack, (end - start) / 2), decay);
    } else if (pitch in SKINS) {
      const tone = this.tone(SKINS[pitch]);
      tone.frequency.setValueAtTime(SKINS[pitch] * 2.2, start);
      tone.frequency.exponentialRampToValueAtTime(SKINS[pitch], start + 0.06);
      this.shape(tone, tone, level * 3, start, start + 0.4, 0.002, 0.09);
    } else if (pitch in BLOCKS) {
      const tone = this.tone(BLOCKS[pitch]);
      this.shape(tone, tone, level * 1.5, start, start + 0.15, 0.001, 0.025);
    } else {
      const hiss = new AudioBufferSourceNode(this.audio, { buffer: this.noise, loop: true });
      const snare = SNARES.includes(pitch);
      const filter = new BiquadFilterNode(this.audio, { type: "highpass", frequency: snare ? 900 : 6000 });
      const decay = snare ? 0.06 : CYMBALS.includes(pitch) ? 0.3 : 0.025;
      this.shape(hiss, hiss.connect(filter), level * 1.4, start, start + decay * 5, 0.001, decay);
    }
  }

  tone(frequency) {
    return new OscillatorNode(this.audio, { frequency: Math.min(frequency, this.audio.sampleRate / 2) });
  }

  shape(source, outlet, level, start, end, attack, decay) {
    const envelope = new GainNode(this.audio, { gain: 0 });
    envelope.gain.setValueAtTime(0, start);
    envelope.gain.linearRampToValueAtTime(level, start + attack);
    if (decay) envelope.gain.setTargetAtTime(0, start + attack, decay);
    envelope.gain.setTargetAtTime(0, Math.max(end - 0.02, start + attack), 0.025);
    outlet.connect(envelope).connect(this.limiter);
    const sounding = { source, envelope };
    source.onended = () => {
      envelope.disconnect();
      this.sources.delete(sounding);
    };
    source.start(start);
    source.stop(end + 0.2);
    this.sources.add(sounding);
  }

  hush() {
    const now = this.audio.currentTime;
    for (const { source, envelope } of this.sources) {
      envelope.gain.cancelScheduledValues(now);
      envelope.gain.setTargetAtTime(0, now, 0.01);
      source.stop(now + 0.08);
    }
  }
}
