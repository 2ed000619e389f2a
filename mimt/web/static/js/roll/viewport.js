// The piece of time and pitch that the roll shows. The browser does the scrolling.

import { Changing } from "../changing.js";
import { element, find } from "../dom.js";

export const PITCHES = 128;
export const RULER = 22;
const ZOOM_RANGE = [20, 640];
// Room after the end, to add notes in.
const SPARE_SECONDS = 2;

export class Viewport extends Changing {
  scroller = element("roll");
  canvas = find("roll-canvas", HTMLCanvasElement);
  pixelsPerSecond = 120;
  rowHeight = matchMedia("(pointer: coarse)").matches ? 18 : 11;
  /** The width of the pitches' names. */
  gutter = 44;
  width = 0;
  height = 0;
  #seconds = 0;
  #left = 0;
  #top = 0;

  constructor() {
    super();
    this.scroller.addEventListener("scroll", () => this.#measure(), { passive: true });
    new ResizeObserver(() => this.#measure()).observe(this.scroller);
    this.scroller.addEventListener(
      "wheel",
      (event) => {
        if (!event.ctrlKey && !event.metaKey) return; // a pinch on a touchpad counts as Ctrl
        event.preventDefault();
        this.zoom(2 ** (-event.deltaY / 300), event.offsetX);
      },
      { passive: false },
    );
  }

  /** @param {number} seconds */
  xOf(seconds) {
    return this.gutter + seconds * this.pixelsPerSecond - this.#left;
  }

  /** The top of the pitch's row. @param {number} pitch */
  yOf(pitch) {
    return RULER + (PITCHES - 1 - pitch) * this.rowHeight - this.#top;
  }

  /** @param {number} x */
  secondsAt(x) {
    return (x - this.gutter + this.#left) / this.pixelsPerSecond;
  }

  /** @param {number} y */
  pitchAt(y) {
    return Math.min(
      Math.max(PITCHES - 1 - Math.floor((y - RULER + this.#top) / this.rowHeight), 0),
      PITCHES - 1,
    );
  }

  /** @param {number} seconds The song's length. @param {number} gutter */
  fit(seconds, gutter) {
    if (
      seconds === this.#seconds &&
      gutter === this.gutter &&
      this.width === this.scroller.clientWidth
    )
      return;
    [this.#seconds, this.gutter] = [seconds, gutter];
    this.#measure();
  }

  /** @param {number} factor @param {number} x Stays where it is. */
  zoom(factor, x = this.width / 2) {
    const seconds = this.secondsAt(x);
    this.pixelsPerSecond = Math.min(
      Math.max(this.pixelsPerSecond * factor, ZOOM_RANGE[0]),
      ZOOM_RANGE[1],
    );
    this.#measure();
    this.#scrollBy(this.xOf(seconds) - x, 0);
  }

  /** @param {number} seconds */
  revealTime(seconds) {
    const [x, room] = [this.xOf(seconds), this.width - this.gutter];
    if (x < this.gutter || x > this.gutter + 0.92 * room)
      this.#scrollBy(x - this.gutter - 0.08 * room, 0);
  }

  /** @param {number} pitch */
  revealPitch(pitch) {
    if (this.yOf(pitch) < RULER || this.yOf(pitch - 1) > this.height) this.centreOn(pitch);
  }

  /** @param {number} pitch */
  centreOn(pitch) {
    this.#scrollBy(0, this.yOf(pitch - 0.5) - (this.height + RULER) / 2);
  }

  /** @param {number} x @param {number} y */
  #scrollBy(x, y) {
    this.scroller.scrollBy(x, y);
    this.#measure();
  }

  #measure() {
    [this.width, this.height] = [this.scroller.clientWidth, this.scroller.clientHeight];
    const length = this.gutter + (this.#seconds + SPARE_SECONDS) * this.pixelsPerSecond;
    const extent = {
      width: `${Math.max(length, this.width)}px`,
      height: `${RULER + PITCHES * this.rowHeight}px`,
    };
    Object.assign(element("roll-extent").style, extent);
    Object.assign(this.canvas.style, { width: `${this.width}px`, height: `${this.height}px` });
    [this.#left, this.#top] = [this.scroller.scrollLeft, this.scroller.scrollTop];
    this.changed();
  }
}
