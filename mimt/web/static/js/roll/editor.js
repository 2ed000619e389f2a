// The part being corrected, its selected notes, and all that can be done to them.

import { Changing } from "../changing.js";
import { keyOf } from "../song/corrections.js";
import { Grid, rounded } from "./grid.js";

// The detector writes down nothing below about 0.4, so these notes only just got in.
const DOUBTFUL_BELOW = 0.6;
const SHORTEST_SECONDS = 0.03;
const FREE_STEP_SECONDS = 0.01;
const SNARE = 38;
const MIDDLE_C = 60;

/** @typedef {{onset?: number, offset?: number, pitch?: number}} Shift Seconds and semitones to add. */

export const isDoubtful = (/** @type {Note} */ note) => note.confidence < DOUBTFUL_BELOW;

export class Editor extends Changing {
  isSnapping = true;
  /** The selection's keys, which outlast a save. The last is the one that the arrows go on from. @type {Set<string>} */
  #keys = new Set();
  #partName = "";

  /** @param {import("../song/corrections.js").Corrections} corrections */
  constructor(corrections) {
    super();
    this.corrections = corrections;
    corrections.watch(() => this.changed());
  }

  get part() {
    const { parts } = this.corrections.transcription;
    return parts.find((part) => part.name === this.#partName) ?? parts[0];
  }

  get grid() {
    return new Grid(this.corrections.transcription);
  }

  get selection() {
    // One note for each key: a note that passes over its twin must not carry it off.
    const keys = new Set(this.#keys);
    return this.part.notes.filter((note) => keys.size && keys.delete(keyOf(note)));
  }

  /** @returns {Note | undefined} */
  get current() {
    const key = [...this.#keys].at(-1);
    return key ? this.part.notes.find((note) => keyOf(note) === key) : undefined;
  }

  /** @param {Note} note */
  isSelected(note) {
    return this.#keys.has(keyOf(note));
  }

  /** @param {Note[]} notes @param {string} partName */
  select(notes, partName = this.part.name) {
    this.#partName = partName;
    this.#keys = new Set(notes.map(keyOf));
    this.changed();
  }

  /**
   * The note after the current one or before it; with none, the first from `seconds` on.
   * @param {1 | -1} way @param {number} seconds @param {(note: Note) => boolean} qualifies
   */
  neighbour(way, seconds, qualifies = () => true) {
    const from = this.current ?? { onset: seconds - way * SHORTEST_SECONDS, offset: 0, pitch: 0 };
    /** @type {(a: typeof from, b: typeof from) => number} */
    const order = (a, b) => way * (a.onset - b.onset || a.pitch - b.pitch || a.offset - b.offset);
    return this.part.notes
      .filter((note) => qualifies(note) && order(note, from) > 0)
      .sort(order)
      .at(0);
  }

  /** The selection as a shift would leave it. It stops at the edges, and keeps its shape. @param {Shift} shift */
  shifted({ onset = 0, offset = 0, pitch = 0 }) {
    const { selection } = this;
    const isMove = onset === offset;
    for (const note of selection) {
      pitch = Math.min(Math.max(pitch, -note.pitch), 127 - note.pitch);
      onset = Math.max(onset, -note.onset);
    }
    return selection.map((note) => {
      const start = isMove
        ? note.onset + onset
        : Math.max(0, Math.min(note.onset + onset, note.offset - SHORTEST_SECONDS));
      const end = isMove
        ? note.offset + onset
        : Math.max(note.offset + offset, start + SHORTEST_SECONDS);
      return {
        ...note,
        onset: rounded(start),
        offset: rounded(end),
        pitch: note.pitch + pitch,
        confidence: 1,
      };
    });
  }

  /** @param {Shift} shift */
  shift(shift) {
    this.#replace(this.selection, this.shifted(shift));
  }

  /** How far it is from a time to the next step of the grid. @param {number} seconds @param {1 | -1} way */
  stepFrom(seconds, way) {
    return this.isSnapping ? this.grid.snapped(seconds, way) - seconds : way * FREE_STEP_SECONDS;
  }

  /** Add a note like its nearest neighbour. @param {number} seconds @param {number} [pitch] */
  add(seconds, pitch) {
    const { grid, part } = this;
    const isDrum = part.family === "drums";
    const onset = Math.max(0, this.isSnapping ? grid.snapped(seconds) : seconds);
    const model =
      this.current ?? part.notes.findLast((note) => note.onset <= onset) ?? part.notes.at(0);
    const offset = grid.snapped(onset, isDrum ? 1 : grid.stepsPerBeat);
    const isTaken = (/** @type {number} */ wanted) =>
      part.notes.some(
        (note) => note.pitch === wanted && Math.abs(note.onset - onset) < 2 * SHORTEST_SECONDS,
      );
    pitch ??= model?.pitch ?? (isDrum ? SNARE : MIDDLE_C);
    while (pitch < 127 && isTaken(pitch)) pitch += 1;
    const next = part.notes.find(
      (note) => note.pitch === pitch && note.onset > onset + SHORTEST_SECONDS,
    );
    const end = Math.min(offset, next?.onset ?? Infinity);
    this.#replace(
      [],
      [
        {
          onset: rounded(onset),
          offset: rounded(end),
          pitch,
          velocity: model?.velocity ?? 80,
          confidence: 1,
        },
      ],
    );
  }

  remove() {
    this.#replace(this.selection, []);
  }

  /** Mark the selected notes as right. */
  keep() {
    if (this.selection.some(isDoubtful)) this.shift({});
  }

  /** @param {string} partName Of a part, or of an instrument that is to get one. */
  moveTo(partName) {
    const { selection } = this;
    this.#replace(
      selection,
      selection.map((note) => ({ ...note, confidence: 1 })),
      partName,
    );
  }

  /** @param {Note[]} old @param {Note[]} fresh @param {string} into */
  #replace(old, fresh, into = this.part.name) {
    if (!old.length && !fresh.length) return;
    const from = this.part.name;
    [this.#partName, this.#keys] = [into, new Set(fresh.map(keyOf))];
    this.corrections.changeNotes({ [from]: old }, { [into]: fresh });
  }
}
