// How this browser shows the song. None of it changes the transcription.

import { Changing } from "../changing.js";

/**
 * @typedef {object} Shown
 * @property {string | null} part
 * @property {string} edition What is shown if no part is.
 * @property {boolean} isCorrecting
 * @property {number} size
 * @property {Record<string, string>} layout By the names of the server's options.
 */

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

  /** @type {Map<string, string>} */
  #colours = new Map();

  /** @param {import("../editing/corrections.js").Corrections} corrections @param {Song} song @param {Setting[]} settings */
  constructor(corrections, song, settings) {
    super();
    this.corrections = corrections;
    this.settings = settings.filter(({ step }) => step === "write");
    this.#storageKey = `mimt-view-1-${corrections.id}`;
    /** @type {Record<string, any>} */
    let stored = {};
    try {
      stored = JSON.parse(localStorage.getItem(this.#storageKey) ?? "{}") ?? {};
    } catch {
      // A browser that blocks storage starts from the defaults each time.
    }
    const paper = /-(US|CA|MX|PH)$/.test(navigator.language) ? "letter" : "a4";
    // The first release kept its few options beside the rest, and not under `layout`.
    const chosen = { paper, ...song.options, ...stored, ...stored.layout };
    const layout = Object.fromEntries(
      this.settings.map((each) => [each.option, String(chosen[each.option] ?? each.default ?? "")]),
    );
    const { part = null, edition = "score", isCorrecting = false, size = 1 } = stored;
    /** @type {Shown} */
    this.shown = { part, edition, isCorrecting, size, layout };
    corrections.watch(() => {
      const { part, edition } = this.shown;
      const plays = corrections.parts.some(({ name, notes }) => name === part && notes.length);
      if (part !== null && !plays) this.show({ part: null });
      if (!corrections.saved.editions.includes(edition)) this.show({ edition: "score" });
    });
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
    // A part keeps its colour when another one goes.
    for (const part of this.corrections.parts)
      if (!this.#colours.has(part.name))
        this.#colours.set(part.name, PART_COLOURS[this.#colours.size % PART_COLOURS.length]);
    return this.#colours.get(name) ?? PART_COLOURS[0];
  }
}
