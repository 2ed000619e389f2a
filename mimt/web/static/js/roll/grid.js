// The beats' subdivisions, which follow the players' tempo.

// A transcription's times are kept to a tenth of a millisecond.
export const rounded = (/** @type {number} */ seconds) => Math.round(seconds * 1e4) / 1e4;

export class Grid {
  /** @param {Transcription} transcription */
  constructor({ beats, meter, swing }) {
    this.beats = beats.length > 1 ? beats : [0, 0.5];
    const [count, unit] = (meter ?? "4/4").split("/").map(Number);
    const isCompound = count > 3 && count % 3 === 0 && unit >= 8;
    /** Sixteenths; or, where the music swings, triplets. */
    this.stepsPerBeat = swing ? 3 : isCompound ? 6 : Math.max(16 / unit, 1);
  }

  /** The grid goes on before the first beat and after the last. @param {number} seconds */
  stepAt(seconds) {
    const beat = this.#within(this.beats.findLastIndex((time) => time <= seconds));
    const [from, to] = this.beats.slice(beat, beat + 2);
    return this.stepsPerBeat * (beat + (seconds - from) / (to - from));
  }

  /** @param {number} step */
  secondsAt(step) {
    const beat = this.#within(Math.floor(step / this.stepsPerBeat));
    const [from, to] = this.beats.slice(beat, beat + 2);
    return from + (to - from) * (step / this.stepsPerBeat - beat);
  }

  /** The step nearest to a time, or so many steps on from it. @param {number} seconds */
  snapped(seconds, steps = 0) {
    return this.secondsAt(Math.round(this.stepAt(seconds)) + steps);
  }

  /** @param {number} beat */
  #within(beat) {
    return Math.min(Math.max(beat, 0), this.beats.length - 2);
  }
}
