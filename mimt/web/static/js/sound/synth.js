// A small synthesiser: plain enough to judge pitches by, with a sound for each family.

/** @typedef {{partials: number[], attack: number, decay: number, sustain: number, level: number}} Timbre */

/** Attack and decay are in seconds, and sustain is a share of the peak. @type {Record<string, Timbre>} */
const TIMBRES = {
  vocals: {
    partials: [1, 0.45, 0.3, 0.12, 0.05],
    attack: 0.03,
    decay: 0.3,
    sustain: 0.8,
    level: 1,
  },
  piano: {
    partials: [1, 0.5, 0.28, 0.2, 0.1, 0.07, 0.04],
    attack: 0.004,
    decay: 0.6,
    sustain: 0.05,
    level: 0.8,
  },
  guitar: {
    partials: [1, 0.7, 0.5, 0.3, 0.1, 0.15, 0.12, 0.08],
    attack: 0.003,
    decay: 0.4,
    sustain: 0.1,
    level: 0.6,
  },
  // Strong overtones, because a laptop cannot play the fundamental.
  bass: {
    partials: [1, 0.8, 0.5, 0.3, 0.2, 0.1],
    attack: 0.006,
    decay: 0.5,
    sustain: 0.35,
    level: 1.3,
  },
  strings: {
    partials: [1, 0.5, 0.33, 0.25, 0.2, 0.16, 0.12, 0.08],
    attack: 0.05,
    decay: 0.3,
    sustain: 0.9,
    level: 0.6,
  },
  brass: {
    partials: [0.8, 1, 0.7, 0.5, 0.3, 0.15],
    attack: 0.03,
    decay: 0.2,
    sustain: 0.75,
    level: 0.7,
  },
  reed: {
    partials: [1, 0.1, 0.6, 0.1, 0.3, 0.05, 0.12],
    attack: 0.02,
    decay: 0.2,
    sustain: 0.85,
    level: 0.7,
  },
  flute: { partials: [1, 0.2, 0.06], attack: 0.04, decay: 0.2, sustain: 0.9, level: 0.8 },
  mallet: { partials: [1, 0, 0, 0.3], attack: 0.002, decay: 0.3, sustain: 0, level: 0.9 },
  other: {
    partials: [1, 0.6, 0.3, 0.25, 0, 0.1],
    attack: 0.015,
    decay: 0.3,
    sustain: 0.7,
    level: 0.55,
  },
};

/** General MIDI's drums: a falling tone in Hz, noise above a frequency, and a decay in seconds. */
const DRUMS = [
  { pitches: [35, 36], tone: 130, noise: 0, decay: 0.07, level: 2.4 },
  { pitches: [38, 39, 40], tone: 260, noise: 1200, decay: 0.045, level: 1.1 },
  { pitches: [42, 44, 54, 69, 70], tone: 0, noise: 7000, decay: 0.018, level: 0.6 },
  { pitches: [46, 51, 53, 59], tone: 0, noise: 6000, decay: 0.12, level: 0.45 },
  { pitches: [49, 52, 55, 57], tone: 0, noise: 3500, decay: 0.35, level: 0.6 },
  { pitches: [41, 43], tone: 170, noise: 0, decay: 0.12, level: 1.6 },
  { pitches: [45, 47], tone: 230, noise: 0, decay: 0.1, level: 1.5 },
  { pitches: [48, 50], tone: 310, noise: 0, decay: 0.09, level: 1.4 },
];
const OTHER_DRUM = { tone: 900, noise: 3000, decay: 0.025, level: 0.7 };
// Above what the band plays, and loud enough to be heard over a recording.
const [CLICK_HZ, CLICK_LEVEL, CLICK_SECONDS] = [1760, 0.7, 0.012];
const NOTE_LEVEL = 0.2;
const RELEASE_SECONDS = 0.02;
// After this many time constants a sound is inaudible.
const TAIL = 6;

export class Synth {
  /** @type {Map<Timbre, PeriodicWave>} */
  #waves = new Map();
  #limiter;
  #bus;
  #noise;

  /** @param {BaseAudioContext} context */
  constructor(context) {
    this.context = context;
    this.#limiter = new DynamicsCompressorNode(context, { threshold: -10, ratio: 12 });
    this.#limiter.connect(context.destination);
    this.#bus = this.#newBus();
    this.#noise = new AudioBuffer({ length: context.sampleRate, sampleRate: context.sampleRate });
    this.#noise.copyToChannel(
      Float32Array.from({ length: context.sampleRate }, () => 2 * Math.random() - 1),
      0,
    );
  }

  /** Fade out all that sounds or is scheduled. */
  silence() {
    const old = this.#bus;
    old.gain.setTargetAtTime(0, this.context.currentTime, RELEASE_SECONDS / 2);
    setTimeout(() => old.disconnect(), 1000 * TAIL * RELEASE_SECONDS);
    this.#bus = this.#newBus();
  }

  /**
   * @param {Note} note @param {string} family @param {number} tuning A, in Hz.
   * @param {number} at On the context's clock. @param {number} seconds
   */
  play(note, family, tuning, at, seconds) {
    const level = NOTE_LEVEL * (0.3 + (0.7 * note.velocity) / 127);
    if (family === "drums") return this.#strike(note.pitch, level, at);
    const timbre = TIMBRES[family] ?? TIMBRES.other;
    const frequency = tuning * 2 ** ((note.pitch - 69) / 12);
    const tone = new OscillatorNode(this.context, {
      frequency,
      periodicWave: this.#waveOf(timbre),
    });
    const { gain } = this.#through(
      tone,
      at,
      at + Math.max(seconds, timbre.attack) + TAIL * RELEASE_SECONDS,
    );
    gain.setValueAtTime(0, at).linearRampToValueAtTime(level * timbre.level, at + timbre.attack);
    gain.setTargetAtTime(level * timbre.level * timbre.sustain, at + timbre.attack, timbre.decay);
    gain.setTargetAtTime(0, at + Math.max(seconds, timbre.attack), RELEASE_SECONDS);
  }

  /** @param {number} at @param {boolean} isDownbeat */
  click(at, isDownbeat) {
    const tone = new OscillatorNode(this.context, { frequency: CLICK_HZ * (isDownbeat ? 1.5 : 1) });
    const { gain } = this.#through(tone, at, at + TAIL * CLICK_SECONDS);
    gain.setValueAtTime(CLICK_LEVEL, at).setTargetAtTime(0, at, CLICK_SECONDS);
  }

  /** @param {number} pitch @param {number} level @param {number} at */
  #strike(pitch, level, at) {
    const drum = DRUMS.find(({ pitches }) => pitches.includes(pitch)) ?? OTHER_DRUM;
    const end = at + TAIL * drum.decay;
    const envelopes = [];
    if (drum.tone) {
      const tone = new OscillatorNode(this.context, { frequency: drum.tone });
      tone.frequency.setTargetAtTime(drum.tone * 0.45, at, drum.decay / 2);
      envelopes.push(this.#through(tone, at, end));
    }
    if (drum.noise) {
      const noise = new AudioBufferSourceNode(this.context, { buffer: this.#noise, loop: true });
      const filter = new BiquadFilterNode(this.context, {
        type: "highpass",
        frequency: drum.noise,
      });
      envelopes.push(this.#through(noise, at, end, filter));
    }
    for (const { gain } of envelopes)
      gain.setValueAtTime(level * drum.level, at).setTargetAtTime(0, at, drum.decay);
  }

  /**
   * Returns the envelope through which the source reaches the speakers.
   * @param {AudioScheduledSourceNode} source @param {number} start @param {number} end @param {AudioNode} [filter]
   */
  #through(source, start, end, filter) {
    const envelope = new GainNode(this.context, { gain: 0 });
    (filter ? source.connect(filter) : source).connect(envelope).connect(this.#bus);
    source.onended = () => envelope.disconnect();
    source.start(start);
    source.stop(end);
    return envelope;
  }

  #newBus() {
    const bus = new GainNode(this.context);
    bus.connect(this.#limiter);
    return bus;
  }

  /** @param {Timbre} timbre */
  #waveOf(timbre) {
    const wave =
      this.#waves.get(timbre) ?? new PeriodicWave(this.context, { imag: [0, ...timbre.partials] });
    this.#waves.set(timbre, wave);
    return wave;
  }
}
