// The recording, with the players that the mixer lets through and in the score's key.

import { Changing } from "../changing.js";
import { announce, tell } from "../notices.js";
import { address, runChore } from "../server.js";
import { partName } from "../words.js";

/** It changes when another mix is to be played, or when its length becomes known. */
export class Recording extends Changing {
  audio = new Audio();
  seconds = 0;
  /** False while it cannot play what the mixer asks for. */
  isReady = true;
  /** The file is this much higher and faster than the song, and is slowed down again to play. */
  #ratio = 1;
  #semitones = 0;
  /** Null until the server has made them. @type {string[] | null} */
  #stems = null;
  #isSeparating = false;
  #isWanted = true;
  #address = "";

  /** @param {import("../editing/corrections.js").Corrections} corrections @param {import("./mixer.js").Mixer} mixer */
  constructor(corrections, mixer) {
    super();
    this.corrections = corrections;
    this.mixer = mixer;
    this.audio.ondurationchange = () => {
      if (this.seconds || !this.audio.duration) return;
      this.seconds = this.audio.duration * this.#ratio;
      this.changed();
    };
    mixer.watch(() => this.#choose());
  }

  get time() {
    return this.audio.currentTime * this.#ratio;
  }

  /** @param {number} seconds @param {number} rate @param {number} volume */
  play(seconds, rate, volume) {
    const { audio } = this;
    audio.playbackRate = audio.defaultPlaybackRate = rate / this.#ratio;
    audio.volume = volume;
    if (Math.abs(this.time - seconds) > 0.01) audio.currentTime = seconds / this.#ratio;
    return audio.play();
  }

  /** It goes to the key by the shorter way, which sounds the better. @param {number} semitones */
  transpose(semitones) {
    this.#semitones = semitones - 12 * Math.round(semitones / 12);
    this.#choose();
  }

  /** Stems are made only for someone who listens to the recording. @param {boolean} isWanted */
  want(isWanted) {
    this.#isWanted = isWanted;
    this.#choose();
  }

  #choose() {
    const isMixed = this.mixer.isInUse;
    const isReady = !isMixed || this.#stems !== null;
    if (!isReady && this.#isWanted) this.#separate();
    const stems = isMixed && this.#stems ? this.#audibleStems(this.#stems) : null;
    const query = {
      stems: stems && (stems.join(",") || "none"),
      semitones: this.#semitones || null,
    };
    const wanted = address(`page/songs/${this.corrections.id}/recording`, query);
    if (wanted === this.#address && isReady === this.isReady) return;
    this.isReady = isReady;
    this.onLeave();
    if (wanted !== this.#address) this.audio.src = this.#address = wanted;
    this.#ratio = 2 ** (this.#semitones / 12);
    this.changed();
  }

  /** Runs while the old mix still knows the time. */
  onLeave = () => {};

  async #separate() {
    if (this.#isSeparating) return;
    this.#isSeparating = true;
    try {
      this.#stems = await runChore(this.corrections.id, "stems", {}, (done) =>
        announce(
          `Separating the players, ${Math.round(100 * done)}%. The notes play meanwhile.`,
          "stems",
        ),
      );
      this.#choose();
    } catch (error) {
      tell(error, "Could not separate the players, so the notes play instead");
    }
    announce("", "stems");
    this.#isSeparating = false;
  }

  /** @param {string[]} stems */
  #audibleStems(stems) {
    const { mixer, corrections } = this;
    const stemOf = (/** @type {Part} */ part) =>
      [part.family, "other", "accompaniment"].find((stem) => stems.includes(stem));
    return stems.filter((stem) => {
      const parts = corrections.parts.filter((part) => stemOf(part) === stem);
      const heard = parts.filter((part) => mixer.isAudible(part.name));
      if (heard.length && heard.length < parts.length && this.#isWanted) {
        const names = new Intl.ListFormat("en-GB").format(parts.map((part) => partName(part.name)));
        announce(`In the recording, ${names} cannot be taken apart`);
      }
      return mixer.soloed.size ? heard.length > 0 : heard.length === parts.length;
    });
  }
}
