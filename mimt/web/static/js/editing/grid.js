// The way between seconds and beats, which follow the players' tempo.

// A transcription's times are kept to a tenth of a millisecond.
export const rounded = (/** @type {number} */ seconds) => Math.round(seconds * 1e4) / 1e4;
// In beats: more than that rounding, and less than any note.
export const SLACK = 0.005;
// Where the second of two swung eighths falls in the beat.
const SWING_PHASE = 0.64;

export class Grid {
  /** @param {Counting} counting @param {boolean} swings */
  constructor({ seconds, lines, beat_lengths: lengths }, swings) {
    this.seconds = seconds;
    /** The first beat of each bar. */
    this.lines = lines;
    this.lengths = lengths;
    this.swings = swings;
  }

  /** The beats go on before the first and after the last. @param {number} seconds */
  beatAt(seconds) {
    const beat = this.#within(lastAtOrBefore(this.seconds, seconds));
    const [from, to] = [this.seconds[beat], this.seconds[beat + 1]];
    return beat + (seconds - from) / (to - from);
  }

  /** @param {number} beat */
  secondsAt(beat) {
    const whole = this.#within(Math.floor(beat));
    const [from, to] = [this.seconds[whole], this.seconds[whole + 1]];
    return from + (to - from) * (beat - whole);
  }

  /** When a note that is written on this beat is played. @param {number} beat */
  playedAt(beat) {
    const isSwung = this.swings && !this.isCompound(beat) && Math.abs((beat % 1) - 0.5) < SLACK;
    return this.secondsAt(isSwung ? Math.floor(beat) + SWING_PHASE : beat);
  }

  /** @param {number} beat */
  barAt(beat) {
    return Math.min(Math.max(lastAtOrBefore(this.lines, beat + SLACK), 0), this.lengths.length - 1);
  }

  /** How many beats a note value takes there. @param {number} wholeNotes @param {number} beat */
  beatsOf(wholeNotes, beat) {
    return wholeNotes / this.lengths[this.barAt(beat)];
  }

  /** @param {number} beat */
  isCompound(beat) {
    return !Number.isInteger(Math.log2(this.lengths[this.barAt(beat)]));
  }

  /** A note as it is when it lasts from one beat to another.
   * @param {Note} note @param {number} first @param {number} last @returns {Note} */
  placed(note, first, last) {
    const onset = Math.max(rounded(this.playedAt(first)), 0);
    return {
      ...note,
      onset,
      offset: Math.max(rounded(this.playedAt(last)), onset + 0.01),
      written_onset: rounded(this.secondsAt(first)),
      written_beats: note.written_beats && rounded(last - first),
      confidence: 1,
    };
  }

  /** The beats between which a note is written. A stroke or a grace note gets a sixteenth.
   * @param {Note} note @returns {[number, number]} */
  spanOf(note) {
    const exact = (/** @type {number} */ beat) => Math.round(beat * 240) / 240;
    const first = exact(this.beatAt(note.written_onset));
    return [first, exact(first + (note.written_beats ?? this.beatsOf(1 / 16, first)))];
  }

  /** @param {Note} note @returns {Span} */
  timesOf(note) {
    return { start: note.written_onset, end: this.secondsAt(this.spanOf(note)[1]) };
  }

  /** @param {number} beat */
  #within(beat) {
    return Math.min(Math.max(beat, 0), this.seconds.length - 2);
  }
}

/** -1 if there is none. @param {number[]} ascending @param {number} value */
function lastAtOrBefore(ascending, value) {
  let [low, high] = [0, ascending.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (ascending[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}
