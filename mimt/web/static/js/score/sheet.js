// A few lines of the score, and where each place in their bars is drawn. A place is a printed
// bar's index plus a share of that bar.

import { make } from "../dom.js";

// For the height of a sheet that is not yet drawn, in Verovio's units.
const STAFF_HEIGHT = 210;
const REACH_PIXELS = matchMedia("(pointer: coarse)").matches ? 18 : 9;

/** @typedef {{at: number, x: number, elements: Element[]}} Stop */
/** @typedef {Span & {box: Box, stops: Stop[], staves: Element[]}} PlacedBar Lengths are percentages of the sheet. */

export class Sheet {
  element = make("div", { class: "sheet" });
  start = 0;
  end = 0;
  isStale = true;
  /** @type {DrawnBar[]} */
  #bars = [];
  /** @type {PlacedBar[] | null} */
  #placed = null;
  #svg = "";
  #shape = "";

  /** @param {number} start @param {number} end @param {number} staves @param {number} width */
  place(start, end, staves, width) {
    [this.start, this.end] = [start, end];
    const shape = `${width} / ${staves * STAFF_HEIGHT}`;
    if (shape === this.#shape) return;
    [this.#shape, this.#svg, this.#bars, this.#placed] = [shape, "", [], null];
    this.element.style.aspectRatio = shape;
    this.element.replaceChildren();
  }

  /** @param {DrawnSheet} drawn */
  draw({ svg, bars }) {
    if (svg !== this.#svg) {
      const drawing = new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
      drawing.setAttribute("aria-hidden", "true"); // read aloud, it is a heap of fret numbers
      this.element.replaceChildren(drawing);
    }
    [this.#svg, this.#bars, this.#placed, this.isStale] = [svg, bars, null, false];
    this.element.style.aspectRatio = "";
  }

  /** Empty until the sheet is drawn. */
  get bars() {
    return (this.#placed ??= this.#bars.map((bar) => this.#measure(bar)));
  }

  get marks() {
    return this.#bars.flatMap((bar) => bar.marks);
  }

  /** Where the cursor stands, and the notes that it has just reached. @param {number} place */
  cursorAt(place) {
    const bar = this.bars.findLast(({ start }) => start <= place + 1e-3) ?? this.bars.at(0);
    if (!bar) return null;
    const index = Math.max(
      0,
      bar.stops.findLastIndex((stop) => stop.at <= place + 1e-3),
    );
    const [from, to = from] = bar.stops.slice(index);
    const share = Math.min(Math.max((place - from.at) / (to.at - from.at || 1), 0), 1);
    const reached = place + 1e-3 >= from.at ? from.elements : [];
    return { x: from.x + share * (to.x - from.x), box: bar.box, staves: bar.staves, reached };
  }

  /** The head under a click, or just beside it: a hollow one has no middle to hit. @param {MouseEvent} click */
  headAt(click) {
    const heads = this.marks.flatMap((mark) => {
      const note = mark.pitch === null ? null : document.getElementById(mark.element);
      if (!note) return [];
      const { left, top, width, height } = (
        note.querySelector(".notehead") ?? note
      ).getBoundingClientRect();
      const distance = Math.hypot(
        click.clientX - left - width / 2,
        click.clientY - top - height / 2,
      );
      const isHit = click.target instanceof Node && note.contains(click.target);
      return distance <= REACH_PIXELS || isHit ? [{ mark, distance }] : [];
    });
    return nearest(heads, ({ distance }) => distance)?.mark;
  }

  /** The place of the nearest note or rest. @param {number} clientX @param {number} clientY */
  placeAt(clientX, clientY) {
    const { left: x, top: y } = this.#relative(new DOMRect(clientX, clientY));
    const outside = (
      /** @type {number} */ at,
      /** @type {number} */ from,
      /** @type {number} */ length,
    ) => Math.max(from - at, at - from - length, 0);
    // The line counts for more than the place along it.
    const bar = nearest(
      this.bars,
      ({ box }) => 100 * outside(y, box.top, box.height) + outside(x, box.left, box.width),
    );
    return bar && nearest(bar.stops.slice(0, -1), (stop) => Math.abs(stop.x - x))?.at;
  }

  /** @param {DrawnBar} bar @returns {PlacedBar} */
  #measure({ element, start, end, marks }) {
    const byId = (/** @type {string} */ id) => document.getElementById(id) ?? [];
    const staves = [...(document.getElementById(element)?.querySelectorAll(".staff") ?? [])];
    const lines = staves.flatMap((staff) => [...staff.querySelectorAll(":scope > path")]);
    const [first, last] = [lines[0], lines[lines.length - 1]].map((line) =>
      line.getBoundingClientRect(),
    );
    const box = this.#relative(
      new DOMRect(first.left, first.top, first.width, last.bottom - first.top),
    );
    /** @type {Stop[]} */
    const stops = [];
    for (const at of [...new Set(marks.map((mark) => mark.at))].sort((a, b) => a - b)) {
      const elements = marks.filter((mark) => mark.at === at).flatMap((mark) => byId(mark.element));
      // A rest for the whole bar stands in its middle, not at its time.
      const timed =
        elements.find((each) => each.matches(".note")) ??
        elements.find((each) => each.matches(".rest"));
      if (!timed) continue;
      const head = this.#relative(
        (timed.querySelector(".notehead") ?? timed).getBoundingClientRect(),
      );
      stops.push({ at, x: head.left + head.width / 2, elements });
    }
    if (!stops.length) stops.push({ at: start, x: box.left, elements: [] });
    return {
      start,
      end,
      box,
      staves,
      stops: [...stops, { at: end, x: box.left + box.width, elements: [] }],
    };
  }

  /** @param {DOMRect} rect @returns {Box} */
  #relative(rect) {
    const sheet = this.element.getBoundingClientRect();
    return {
      left: (100 * (rect.left - sheet.left)) / sheet.width,
      top: (100 * (rect.top - sheet.top)) / sheet.height,
      width: (100 * rect.width) / sheet.width,
      height: (100 * rect.height) / sheet.height,
    };
  }
}

/** @template T @param {T[]} items @param {(item: T) => number} distance @returns {T | undefined} */
function nearest(items, distance) {
  const distances = items.map(distance);
  return items[distances.indexOf(Math.min(...distances))];
}
