// Which parts are heard.

import { Changing } from "../changing.js";

export class Mixer extends Changing {
  /** @type {Set<string>} */
  muted = new Set();
  /** @type {Set<string>} */
  soloed = new Set();

  /** A part is never both muted and soloed: the later switch wins. @param {string} part */
  toggleMute(part) {
    if (!this.muted.delete(part)) this.muted.add(part);
    this.soloed.delete(part);
    this.changed();
  }

  /** @param {string} part */
  toggleSolo(part) {
    if (!this.soloed.delete(part)) this.soloed.add(part);
    this.muted.delete(part);
    this.changed();
  }

  /** A soloed part that has gone would silence all the rest. @param {string[]} parts */
  keepOnly(parts) {
    const gone = [...this.soloed, ...this.muted].filter((part) => !parts.includes(part));
    for (const part of gone)
      for (const switched of [this.soloed, this.muted]) switched.delete(part);
    if (gone.length) this.changed();
  }

  /** @param {string} part */
  isAudible(part) {
    return this.soloed.size ? this.soloed.has(part) : !this.muted.has(part);
  }

  get isInUse() {
    return this.muted.size + this.soloed.size > 0;
  }
}
