// Which parts the synthesiser plays.

import { Changing } from "../changing.js";

export class Mixer extends Changing {
  /** @type {Set<string>} */
  muted = new Set();
  /** @type {Set<string>} */
  soloed = new Set();

  /** @param {Set<string>} switched `muted` or `soloed`. @param {string} part */
  toggle(switched, part) {
    if (!switched.delete(part)) switched.add(part);
    this.changed();
  }

  /** A soloed part that has gone would silence all the rest. @param {string[]} parts */
  keepOnly(parts) {
    for (const part of this.soloed) if (!parts.includes(part)) this.soloed.delete(part);
  }

  /** @param {string} part */
  isAudible(part) {
    return this.soloed.size ? this.soloed.has(part) : !this.muted.has(part);
  }

  get isInUse() {
    return this.muted.size + this.soloed.size > 0;
  }
}
