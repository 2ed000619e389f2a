// The engraved score, as a column of sheets. Only those in sight are fetched.

import { Changing } from "../changing.js";
import { element } from "../dom.js";
import { tell } from "../notices.js";
import { address, get, hasStatus } from "../server.js";
import { sentence } from "../words.js";
import { Sheet } from "./sheet.js";

// At size 1, this puts the lines of a staff 7.5 pixels apart.
const UNITS_PER_PIXEL = 2.4;
// A phone is held closer, and needs two bars to a line.
const NARROWEST_UNITS = 1150;
// Widths are rounded to this, so that a small resize engraves nothing.
const WIDTH_STEP = 50;
// A played note may come this much before its bar line, or last this much beyond it.
const SLACK_SECONDS = 0.06;

export class Score extends Changing {
  /** @type {Bar[]} */
  bars = [];
  /** @type {Sheet[]} */
  sheets = [];
  /** The part of each staff, from the top. @type {string[]} */
  staves = [];
  /** The semitones by which the music, and its chord symbols, are written above the recording. */
  transpose = 0;
  chordShift = 0;
  /** The query that the sheets on the page belong to. */
  #query = "";
  #isWorking = false;
  #isBehind = false;
  #container = element("sheets");
  #scroller = element("score");
  /** Asking the element each time would lay the page out in the middle of an edit. */
  #pixels = this.#container.clientWidth;

  /** @param {import("../editing/corrections.js").Corrections} corrections @param {import("../song/view.js").View} view */
  constructor(corrections, view) {
    super();
    this.corrections = corrections;
    this.view = view;
    const update = () => this.#update();
    corrections.watch(update);
    corrections.meanwhile = (revision) => this.#sketch(revision);
    view.watch(update);
    this.#scroller.addEventListener("scroll", update, { passive: true });
    new ResizeObserver(() => {
      this.#pixels = this.#container.clientWidth;
      this.changed();
      update();
    }).observe(this.#scroller);
  }

  /** @param {number} seconds */
  barIndexAt(seconds) {
    return Math.max(
      0,
      this.bars.findLastIndex((bar) => bar.start <= seconds + SLACK_SECONDS),
    );
  }

  /** The bar in which a passage ends. @param {number} seconds */
  barIndexEndingAt(seconds) {
    return this.barIndexAt(seconds - 2 * SLACK_SECONDS);
  }

  /** @param {number} first @param {number} last @returns {Span | null} */
  spanOfBars(first, last) {
    const [from, to] = [first, last].map(
      (index) => this.bars[Math.min(Math.max(index, 0), this.bars.length - 1)],
    );
    return from ? { start: Math.max(from.start, 0), end: Math.max(from.end, to.end) } : null;
  }

  /** The place on the page from which a moment is read. @param {number} seconds */
  placeOf(seconds) {
    const bar = this.bars.findLast(({ start }) => start <= seconds + 1e-3) ?? this.bars.at(0);
    if (!bar) return 0;
    const [from, at, to] = [bar.start, seconds, bar.end].map((t) =>
      this.corrections.grid.beatAt(t),
    );
    return bar.printed + Math.min(Math.max((at - from) / (to - from), 0), 0.999);
  }

  /** When a place on the page is played: in a repeat, on the pass that is nearest to `near`.
   * @param {number} place @param {number} near */
  secondsAt(place, near) {
    const printed = Math.floor(place + 1e-6);
    const pass = (/** @type {number} */ index) => index - this.bars[index].printed;
    const now = this.barIndexAt(near);
    const cost = (/** @type {number} */ index) =>
      pass(index) === pass(now) ? 0 : Math.abs(index - now);
    const [index] = [...this.bars.keys()]
      .filter((each) => this.bars[each].printed === printed)
      .sort((a, b) => cost(a) - cost(b));
    if (index === undefined) return near;
    const { grid } = this.corrections;
    const [from, to] = [this.bars[index].start, this.bars[index].end].map((t) => grid.beatAt(t));
    return grid.secondsAt(from + (place - printed) * (to - from));
  }

  /** @param {number} place @returns {Sheet | undefined} */
  sheetAt(place) {
    return this.sheets.findLast((sheet) => sheet.start <= place + 1e-3) ?? this.sheets[0];
  }

  get #width() {
    const units = Math.max(this.#pixels * UNITS_PER_PIXEL, NARROWEST_UNITS) / this.view.shown.size;
    return WIDTH_STEP * Math.round(units / WIDTH_STEP);
  }

  get #wanted() {
    return this.#queryFor(this.corrections.saved.revision);
  }

  /** @param {number} revision */
  #queryFor(revision) {
    const { layout, part, edition, isCorrecting } = this.view.shown;
    return address("", {
      ...layout,
      revision,
      part,
      edition,
      written_out: String(isCorrecting),
      width: this.#width,
    });
  }

  /** One request at a time, each for what is needed most by then. */
  async #update() {
    this.#isBehind = true;
    if (this.#isWorking) return;
    this.#isWorking = true;
    this.#scroller.ariaBusy = "true";
    while (this.#isBehind) {
      this.#isBehind = false;
      if (this.corrections.isSaving) break; // its saving calls again
      const query = this.#wanted;
      try {
        if (query === this.#query ? await this.#drawNextSheet() : await this.#layOut(query))
          this.#isBehind = true;
      } catch (error) {
        await this.#explain(error, query);
      }
    }
    this.#isWorking = false;
    this.#scroller.ariaBusy = String(this.corrections.isSaving);
  }

  /** @param {string} query */
  async #layOut(query) {
    const width = this.#width;
    for (const sheet of this.sheets) sheet.isStale = true;
    /** @type {Outline} */
    const outline = await get(`page/songs/${this.corrections.id}/sheets${query}`);
    this.bars = outline.bars.map(([number, start, end, printed]) => ({
      number,
      start,
      end,
      printed,
    }));
    [this.transpose, this.chordShift] = [outline.transpose, outline.chord_shift];
    this.#keepSheets(outline.sheets.length);
    this.staves = outline.staves;
    outline.sheets.forEach(([start, end, lines], index) =>
      this.sheets[index].place(start, end, lines * this.staves.length, width),
    );
    this.#query = query;
    element("score-message").hidden = true;
    this.changed();
    return true;
  }

  /** Old sheets stay until new ones replace them, so that the page does not flash. @param {number} count */
  #keepSheets(count) {
    for (const sheet of this.sheets.splice(count)) sheet.element.remove();
    while (this.sheets.length < count) {
      this.sheets.push(new Sheet());
      this.#container.append(this.sheets[this.sheets.length - 1].element);
    }
  }

  /** How much of each sheet is in sight; below zero, how far it is out of sight. */
  #pixelsInSight() {
    const sight = this.#scroller.getBoundingClientRect();
    return this.sheets.map((sheet) => {
      const { top, bottom } = sheet.element.getBoundingClientRect();
      return Math.min(bottom, sight.bottom) - Math.max(top, sight.top);
    });
  }

  /** Show the sheet that is most in sight as it is going to be. @param {number} revision */
  async #sketch(revision) {
    const shown = this.#pixelsInSight();
    const sheet = this.sheets[shown.indexOf(Math.max(...shown))];
    const bar = this.bars.find(({ printed }) => printed === sheet?.start);
    if (!bar || !this.view.shown.isCorrecting) return;
    const passage = `&start=${bar.start}&bars=${sheet.end - sheet.start}`;
    const path = `page/songs/${this.corrections.id}/sketch${this.#queryFor(revision)}${passage}`;
    // Whatever is wrong with it is told when the score itself is asked for.
    const svg = await get(path).catch(() => null);
    if (svg) sheet.draw({ svg, bars: [] });
    sheet.isStale = true;
  }

  /** Resolves to false if every sheet in or near sight is up to date. */
  async #drawNextSheet() {
    const shown = this.#pixelsInSight().map((pixels, index) =>
      this.sheets[index].isStale ? pixels : -Infinity,
    );
    const most = Math.max(...shown);
    if (!(most > -this.#scroller.clientHeight)) return false;
    const index = shown.indexOf(most);
    this.sheets[index].draw(
      await get(`page/songs/${this.corrections.id}/sheets/${index}${this.#query}`),
    );
    this.changed();
    return true;
  }

  /** @param {unknown} error @param {string} query */
  async #explain(error, query) {
    if (query !== this.#wanted || this.corrections.isSaving) return; // nobody wants it any more
    if (hasStatus(error, 409)) return this.corrections.catchUp().catch(tell);
    if (this.sheets.length && (query === this.#query || !hasStatus(error, 422)))
      return tell(error, "Could not engrave the score");
    this.#keepSheets(0);
    this.#query = "";
    element("score-message").hidden = false;
    element("score-message").textContent = sentence(/** @type {Error} */ (error).message);
  }
}
