// How this browser shows the song. None of it changes the transcription.

import { Changing } from "../changing.js";

/** @typedef {{part: string | null, isCorrecting: boolean, size: number, simplify: number, transpose: number, paper: string}} Shown */

// Distinct on white paper and on the dark roll, and from the yellow of a doubtful note.
const PART_COLOURS = [
  "#f0698f",
  "#3fa7f5",
  "#35c08e",
  "#b288f7",
  "#f58f45",
  "#2fc0cf",
  "#a3b93c",
  "#dd7bdc",
];

export class View extends Changing {
  #storageKey;

  /** @param {import("./corrections.js").Corrections} corrections */
  constructor(corrections) {
    super();
    this.corrections = corrections;
    this.#storageKey = `mimt-view-1-${corrections.id}`;
    const paper = /-(US|CA|MX|PH)$/.test(navigator.language) ? "letter" : "a4";
    /** @type {Shown} */
    this.shown = { part: null, isCorrecting: false, size: 1, simplify: 0, transpose: 0, paper };
    try {
      Object.assign(this.shown, JSON.parse(localStorage.getItem(this.#storageKey) ?? "{}"));
    } catch {
      // A browser that blocks storage starts from the defaults each time.
    }
    corrections.watch(() => {
      const { part } = this.shown;
      const plays = corrections.transcription.parts.some(
        ({ name, notes }) => name === part && notes.length,
      );
      if (part !== null && !plays) this.show({ part: null });
    });
  }

  /** What the score and the downloads share. */
  get layout() {
    const { simplify, transpose, paper } = this.shown;
    return { simplify, transpose, paper };
  }

  /** @param {Partial<Shown>} changes */
  show(changes) {
    Object.assign(this.shown, changes);
    try {
      localStorage.setItem(this.#storageKey, JSON.stringify(this.shown));
    } catch {
      // The view still holds until the page is left.
    }
    this.changed();
  }

  /** @param {string} name */
  colourOf(name) {
    const index = this.corrections.transcription.parts.findIndex((part) => part.name === name);
    return PART_COLOURS[Math.max(index, 0) % PART_COLOURS.length];
  }
}
