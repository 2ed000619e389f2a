// The spectrogram behind the notes, fetched a tile at a time as it comes into sight.

import { PITCHES } from "./viewport.js";

// As in mimt/web/sound/spectrogram.py.
const TILE_SECONDS = 10;
const MOST_TILES = 24;

export class Backdrop {
  /** @type {Map<number, HTMLImageElement>} */
  #tiles = new Map();
  /** How many tiles have arrived. */
  loaded = 0;

  /** @param {string} songId @param {() => void} onLoad */
  constructor(songId, onLoad) {
    this.songId = songId;
    this.onLoad = onLoad;
  }

  /** @param {CanvasRenderingContext2D} pen @param {import("./viewport.js").Viewport} viewport @param {number} seconds */
  draw(pen, viewport, seconds) {
    const end = Math.min(viewport.secondsAt(viewport.width), seconds);
    for (
      let index = Math.max(0, Math.floor(viewport.secondsAt(0) / TILE_SECONDS));
      index * TILE_SECONDS < end;
      index++
    ) {
      const tile = this.#tile(index);
      if (!tile.complete || !tile.naturalWidth) continue;
      const [left, right] = [index, index + 1].map((edge) =>
        Math.round(viewport.xOf(edge * TILE_SECONDS)),
      );
      pen.drawImage(
        tile,
        left,
        viewport.yOf(PITCHES - 1),
        right - left,
        PITCHES * viewport.rowHeight,
      );
    }
  }

  /** @param {number} index */
  #tile(index) {
    const tile = this.#tiles.get(index) ?? new Image();
    if (!this.#tiles.delete(index)) {
      tile.onload = () => {
        this.loaded += 1;
        this.onLoad();
      };
      tile.src = `page/songs/${this.songId}/spectrogram/${index}`;
    }
    this.#tiles.set(index, tile); // a Map keeps its order, so the first is the longest unseen
    if (this.#tiles.size > MOST_TILES) this.#tiles.delete([...this.#tiles.keys()][0]);
    return tile;
  }
}
