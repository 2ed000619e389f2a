// The part being corrected, its selected notes, and all that can be done to them. Notes are edited
// as they are written, in beats.

import { Changing } from "../changing.js";
import { keyOf } from "./corrections.js";
import { SLACK } from "./grid.js";

// The detector writes down nothing below about 0.4, so these notes only just got in.
const DOUBTFUL_BELOW = 0.6;
const SNARE = 38;
const MIDDLE_C = 60;
const SIXTEENTH = 1 / 16;

/** @typedef {{start?: number, end?: number, pitch?: number}} Shift Beats and semitones to add. */

export const isDoubtful = (/** @type {Note} */ note) => note.confidence < DOUBTFUL_BELOW;
export const isKit = (/** @type {{family: string}} */ part) => part.family === "drums";
const isMultiple = (/** @type {number} */ beat, /** @type {number} */ step) =>
  Math.abs(beat - step * Math.round(beat / step)) < SLACK;

/** In the score, the arrows scroll and go by bars until a note is selected. @param {Editor} editor */
export function picksNotes(editor) {
  return editor.selection.length > 0 || Boolean(document.activeElement?.closest("#editor"));
}

export class Editor extends Changing {
  /** The note value that drags and steps keep to, in whole notes. */
  snap = SIXTEENTH;
  /** The selection's keys, which outlast a save. The last is the one that the arrows go on from. @type {Set<string>} */
  #keys = new Set();
  #partName = "";

  /** @param {import("./corrections.js").Corrections} corrections @param {Record<number, string>} drums Their names. */
  constructor(corrections, drums) {
    super();
    this.corrections = corrections;
    this.drums = drums;
    corrections.watch(() => this.changed());
  }

  get part() {
    const { parts } = this.corrections;
    return parts.find((part) => part.name === this.#partName) ?? parts[0];
  }

  get grid() {
    return this.corrections.grid;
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

  /** @returns {Span | null} */
  get selectedSpan() {
    const spans = this.selection.map((note) => this.grid.timesOf(note));
    if (!spans.length) return null;
    return spans.reduce((a, b) => ({
      start: Math.min(a.start, b.start),
      end: Math.max(a.end, b.end),
    }));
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
    const from = this.current ?? { written_onset: seconds - way * 0.03, offset: 0, pitch: 0 };
    /** @type {(a: typeof from, b: typeof from) => number} */
    const order = (a, b) =>
      way * (a.written_onset - b.written_onset || a.pitch - b.pitch || a.offset - b.offset);
    return this.part.notes
      .filter((note) => qualifies(note) && order(note, from) > 0)
      .sort(order)
      .at(0);
  }

  /** The step in beats. A triplet keeps to triplets. @param {number} beat @param {Note} [note] */
  stepAt(beat, note) {
    const step = Math.min(this.grid.beatsOf(this.snap, beat), 1);
    if (!note || this.snap !== SIXTEENTH) return step;
    const ends = this.grid.spanOf(note).slice(0, note.written_beats ? 2 : 1);
    return [step, 1 / 3, 1 / 6].find((each) => ends.every((end) => isMultiple(end, each))) ?? step;
  }

  /** How far it is from a beat to the next step. @param {number} beat @param {1 | -1} way @param {Note} note */
  stepFrom(beat, way, note) {
    const step = this.stepAt(beat, note);
    const steps = (beat + way * SLACK) / step;
    return step * (way > 0 ? Math.ceil(steps) : Math.floor(steps)) - beat;
  }

  /** On a kit, the nearest drum that has a name. @param {number} pitch @param {number} way */
  playable(pitch, way = 0) {
    if (!isKit(this.part)) return pitch;
    const all = Object.keys(this.drums).map(Number);
    const onward = all.filter((drum) => way * (drum - pitch) >= 0);
    return (onward.length ? onward : all).reduce((best, drum) =>
      Math.abs(drum - pitch) < Math.abs(best - pitch) ? drum : best,
    );
  }

  /** The selection as a shift would leave it. It stops at the edges, and keeps its shape. @param {Shift} shift */
  shifted({ start = 0, end = 0, pitch = 0 }) {
    const { selection, grid } = this;
    const isMove = start === end;
    const earliest = grid.beatAt(0) - 0.1; // the first beat may lie just before the recording
    for (const note of selection) {
      pitch = Math.min(Math.max(pitch, -note.pitch), 127 - note.pitch);
      const [first] = grid.spanOf(note);
      const step = this.stepAt(first, note);
      start = Math.max(start, Math.min(0, step * Math.ceil((earliest - first) / step)));
    }
    return selection.map((note) => {
      const [first, last] = grid.spanOf(note);
      const shortest = Math.min(this.stepAt(first, note), last - first);
      const from = isMove ? first + start : Math.min(first + start, last - shortest);
      const to = isMove ? last + start : Math.max(last + end, from + shortest);
      const moved = from === first && to === last ? note : grid.placed(note, from, to);
      const reached = pitch ? this.playable(note.pitch + pitch, Math.sign(pitch)) : note.pitch;
      return { ...moved, pitch: reached, confidence: 1 };
    });
  }

  /** @param {Shift} shift */
  shift(shift) {
    this.#replace(this.selection, this.shifted(shift));
  }

  /** @param {(note: Note) => Note} change */
  change(change) {
    const { selection } = this;
    this.#replace(
      selection,
      selection.map((note) => ({ ...change(note), confidence: 1 })),
    );
  }

  /** @param {(old: number) => number} lengthOf In whole notes. */
  setLength(lengthOf) {
    if (isKit(this.part)) return;
    const { grid } = this;
    this.change((note) => {
      const [first, last] = grid.spanOf(note);
      const beats = grid.beatsOf(lengthOf((last - first) / grid.beatsOf(1, first)), first);
      if (!isMultiple(beats, 1 / 24)) return note;
      const marks = note.marks?.filter((mark) => mark !== "grace");
      return grid.placed({ ...note, marks, written_beats: beats }, first, first + beats);
    });
  }

  /** Add a note like its nearest neighbour. @param {number} beat @param {number} [pitch] */
  add(beat, pitch) {
    const { grid, part } = this;
    const seconds = grid.secondsAt(beat);
    const model =
      this.current ?? part.notes.findLast((note) => note.onset <= seconds) ?? part.notes.at(0);
    const starts = (/** @type {Note[]} */ notes) => notes.map((note) => grid.spanOf(note)[0]);
    const startsOf = (/** @type {number} */ wanted) =>
      starts(part.notes.filter((note) => note.pitch === wanted));
    pitch = this.playable(pitch ?? model?.pitch ?? (isKit(part) ? SNARE : MIDDLE_C));
    for (let tries = 0; tries < 12; tries++) {
      if (!startsOf(pitch).some((start) => Math.abs(start - beat) < SLACK)) break;
      pitch = this.playable(Math.min(pitch + 1, 127), 1);
    }
    // It lasts a beat, or as long as the chord that it joins, and ends before the next note.
    const mate = part.notes.find((note) => Math.abs(grid.spanOf(note)[0] - beat) < SLACK);
    const later = starts(part.notes).filter((start) => start > beat + SLACK);
    const end = mate ? grid.spanOf(mate)[1] : later.reduce((a, b) => Math.min(a, b), beat + 1);
    const length = isKit(part) ? null : 1;
    const times = { onset: 0, offset: 0, written_onset: 0, written_beats: length };
    const note = { ...times, pitch, velocity: model?.velocity ?? 80, confidence: 1 };
    this.#replace([], [grid.placed(note, beat, length ? end : beat + this.stepAt(beat))]);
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
    const moved = selection.map((note) => ({ ...note, confidence: 1, string: null }));
    this.#replace(selection, moved, partName);
  }

  /** @param {Note[]} old @param {Note[]} fresh @param {string} into */
  #replace(old, fresh, into = this.part.name) {
    if (!old.length && !fresh.length) return;
    const from = this.part.name;
    [this.#partName, this.#keys] = [into, new Set(fresh.map(keyOf))];
    this.corrections.changeNotes({ [from]: old }, { [into]: fresh });
  }
}
