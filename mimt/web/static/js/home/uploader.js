// Send files to be transcribed, one after another.

import { button, element, find } from "../dom.js";
import { clearNotices, tell } from "../notices.js";
import { upload } from "../server.js";
import { showPanel } from "./panels.js";

export class Uploader {
  /**
   * @param {Choices} choices
   * @param {() => Query} readSettings
   * @param {() => void} onAdded
   */
  constructor(choices, readSettings, onAdded) {
    this.maxMegabytes = choices.max_upload_mb;
    this.readSettings = readSettings;
    this.onAdded = onAdded;
    element("limits").textContent =
      `Audio, video or MIDI, up to ${choices.max_upload_mb} MB and ${choices.max_minutes} minutes.`;
  }

  /** A single song opens at once; several join the list. Resolves to whether all were sent.
   * @param {File[]} files */
  async send(files) {
    const stopper = new AbortController();
    button("abort").onclick = () => stopper.abort();
    clearNotices();
    showPanel("sending");
    const songs = [];
    for (const file of files) {
      if (!stopper.signal.aborted) songs.push(await this.#sendOne(file, stopper.signal));
    }
    showPanel("idle");
    if (files.length === 1 && songs[0]) location.href = `song.html?id=${songs[0].id}`;
    return songs.every(Boolean);
  }

  /** @param {File} file @param {AbortSignal} signal */
  async #sendOne(file, signal) {
    const bar = find("sent", HTMLProgressElement);
    bar.value = 0;
    element("sending-name").textContent = file.name;
    try {
      if (file.size > this.maxMegabytes * 1e6) {
        throw new Error(`it is larger than the limit of ${this.maxMegabytes} MB`);
      }
      const song = await upload(file, this.readSettings(), (share) => (bar.value = share), signal);
      this.onAdded();
      return song;
    } catch (error) {
      tell(error, `Could not add “${file.name}”`);
      return null;
    }
  }
}
