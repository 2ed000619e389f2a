// Play the recording, the notes or both, on the recording's clock.

import { Changing } from "../changing.js";
import { tell } from "../notices.js";
import { Synth } from "./synth.js";

/** @typedef {"recording" | "notes" | "both"} Source */

const TICK_MILLISECONDS = 20;
// Notes are handed to the synthesiser this early, so that a busy page does not make them late.
const LOOKAHEAD_SECONDS = 0.3;
// A note is played a little before its place in the score, and must still sound after a jump there.
const EARLY_SECONDS = 0.05;
// An idle synthesiser still takes power, so it is put to sleep.
const IDLE_MILLISECONDS = 1500;
const AUDITION_SECONDS = 0.35;
const RECORDING_VOLUME_UNDER_NOTES = 0.55;

/** It changes with the controls' state; `frames` changes with the time. */
export class Player extends Changing {
  frames = new Changing();
  isPlaying = false;
  rate = 1;
  /** @type {Span | null} */
  loop = null;
  #audio = new Audio();
  /** Browsers allow sound only after a click or a key. @type {Synth | null} */
  #lazySynth = null;
  /** The song's time when the synthesiser's clock read `#anchorClock`. */
  #anchor = 0;
  #anchorClock = 0;
  /** Null until the first notes after a jump are scheduled. @type {number | null} */
  #scheduledUntil = null;
  #lastOffset = 0;
  #timer = 0;
  #frame = 0;
  #sleep = 0;

  /**
   * @param {import("../song/corrections.js").Corrections} corrections
   * @param {import("./mixer.js").Mixer} mixer
   * @param {boolean} hasRecording
   */
  constructor(corrections, mixer, hasRecording) {
    super();
    this.corrections = corrections;
    this.mixer = mixer;
    this.hasRecording = hasRecording;
    /** @type {Source} */
    this.source = hasRecording ? "recording" : "notes";
    if (hasRecording) this.#audio.src = `page/songs/${corrections.id}/recording`;
    this.#audio.ondurationchange = () => this.frames.changed();
    this.#audio.onerror = () => {
      this.setSource("notes");
      tell("The recording could not be loaded, so only the notes will play");
    };
    // The system's media keys pause the element itself.
    this.#audio.onpause = () =>
      this.#followsRecording && this.#audio.paused && !this.#audio.ended && this.pause();
    corrections.watch(() => {
      const notes = corrections.transcription.parts.flatMap((part) => part.notes);
      this.#lastOffset = notes.reduce((last, note) => Math.max(last, note.offset), 0);
      this.frames.changed();
    });
    // A recording cannot be taken apart, so a part's switches turn to the notes.
    mixer.watch(() =>
      mixer.isInUse && this.source === "recording" ? this.setSource("notes") : this.#reschedule(),
    );
  }

  get duration() {
    return this.#audio.duration || this.#lastOffset;
  }

  get time() {
    if (!this.isPlaying) return this.#anchor;
    if (this.#followsRecording) return this.#audio.currentTime;
    return this.#anchor + (this.#synth.context.currentTime - this.#anchorClock) * this.rate;
  }

  play() {
    const { time, loop } = this;
    const isOutside = loop
      ? time < loop.start - EARLY_SECONDS || time >= loop.end
      : time >= this.duration;
    this.#go(isOutside ? (loop?.start ?? 0) : time, () => (this.isPlaying = true));
  }

  pause() {
    if (this.isPlaying) this.#go(this.time, () => (this.isPlaying = false));
  }

  stop() {
    this.#go(this.loop?.start ?? 0, () => (this.isPlaying = false));
  }

  /** A jump out of the loop ends it. @param {number} seconds */
  seek(seconds) {
    this.#go(seconds, () => {
      if (this.loop && (seconds < this.loop.start - EARLY_SECONDS || seconds >= this.loop.end))
        this.loop = null;
    });
  }

  /** @param {Span | null} loop */
  setLoop(loop) {
    const isInside = !loop || (loop.start <= this.time && this.time < loop.end);
    this.#go(isInside ? this.time : loop.start, () => (this.loop = loop));
  }

  /** @param {number} rate */
  setRate(rate) {
    this.#go(this.time, () => (this.rate = rate));
  }

  /** @param {Source} source */
  setSource(source) {
    if (this.hasRecording) this.#go(this.time, () => (this.source = source));
  }

  /** Let the user hear a note that they have touched. @param {Note} note @param {string} family */
  audition(note, family) {
    if (this.isPlaying) return;
    const { tuning } = this.corrections.transcription;
    this.#synth.play(note, family, tuning, this.#synth.context.currentTime, AUDITION_SECONDS);
  }

  get #followsRecording() {
    return this.source !== "notes";
  }

  get #synth() {
    this.#lazySynth ??= new Synth(new AudioContext());
    const { context } = this.#lazySynth;
    if (context instanceof AudioContext) {
      if (context.state !== "running") context.resume();
      clearTimeout(this.#sleep);
      this.#sleep = setTimeout(() => context.suspend(), IDLE_MILLISECONDS);
    }
    return this.#lazySynth;
  }

  /** Make a change, and carry on from `seconds`. @param {number} seconds @param {() => void} change */
  #go(seconds, change = () => {}) {
    change();
    this.#anchor = Math.min(Math.max(seconds, 0), this.duration);
    if (this.isPlaying && this.source !== "recording")
      this.#anchorClock = this.#synth.context.currentTime;
    this.#reschedule();
    const audio = this.#audio;
    if (this.isPlaying && this.#followsRecording) {
      audio.playbackRate = this.rate;
      audio.volume = this.source === "both" ? RECORDING_VOLUME_UNDER_NOTES : 1;
      if (Math.abs(audio.currentTime - this.#anchor) > 0.01) audio.currentTime = this.#anchor;
      audio.play().catch((error) => {
        if (error.name === "AbortError") return; // paused before it began
        this.pause();
        tell(error, "Could not play the recording");
      });
    } else audio.pause();
    clearInterval(this.#timer);
    // A timer, because a hidden tab gets no frames and must still loop.
    if (this.isPlaying) this.#timer = setInterval(() => this.#tick(), TICK_MILLISECONDS);
    this.changed();
    this.#animate();
  }

  #reschedule() {
    if (this.#scheduledUntil !== null) this.#lazySynth?.silence();
    this.#scheduledUntil = null;
  }

  #animate() {
    cancelAnimationFrame(this.#frame);
    this.frames.changed();
    if (this.isPlaying) this.#frame = requestAnimationFrame(() => this.#animate());
  }

  #tick() {
    const end = Math.min(this.loop?.end ?? Infinity, this.duration);
    if (this.time >= end || (this.#followsRecording && this.#audio.ended)) {
      if (this.loop && this.loop.start < end) this.#go(this.loop.start);
      else return this.stop();
    }
    const isWaiting = this.#followsRecording && this.#audio.seeking;
    if (this.source !== "recording" && !isWaiting) this.#schedule(end);
  }

  /** @param {number} end */
  #schedule(end) {
    const { time, rate } = this;
    const [synth, { parts, tuning }] = [this.#synth, this.corrections.transcription];
    const from = this.#scheduledUntil ?? time - 2 * EARLY_SECONDS;
    const until = Math.max(from, Math.min(time + LOOKAHEAD_SECONDS * rate, end - EARLY_SECONDS));
    const clock = synth.context.currentTime;
    for (const { name, family, notes } of parts) {
      if (!this.mixer.isAudible(name)) continue;
      const resumesHeldNotes = this.#scheduledUntil === null && family !== "drums";
      for (const note of notes) {
        if (note.onset >= until) break;
        if (note.onset < from && !(resumesHeldNotes && note.offset > time + 2 * EARLY_SECONDS))
          continue;
        const start = Math.max(note.onset, time);
        synth.play(
          note,
          family,
          tuning,
          clock + (start - time) / rate,
          (Math.min(note.offset, end) - start) / rate,
        );
      }
    }
    this.#scheduledUntil = until;
  }
}
