// Play the recording, the notes or both, on the recording's clock.

import { Changing } from "../changing.js";
import { tell } from "../notices.js";
import { Recording } from "./recording.js";
import { EARLY_SECONDS, scheduleClicks, scheduleCountIn, scheduleNotes } from "./schedule.js";
import { Synth } from "./synth.js";

/** @typedef {"recording" | "notes" | "both"} Source */

const TICK_MILLISECONDS = 20;
// Notes are handed to the synthesiser this early, so that a busy page does not make them late.
const LOOKAHEAD_SECONDS = 0.3;
// An idle synthesiser still takes power, so it is put to sleep.
const IDLE_MILLISECONDS = 1500;
const AUDITION_SECONDS = 0.35;
const RECORDING_VOLUME_UNDER_NOTES = 0.55;

/** It changes with the controls' state; `frames` changes with the time. */
export class Player extends Changing {
  frames = new Changing();
  isPlaying = false;
  rate = 1;
  clicks = false;
  countsIn = false;
  /** @type {Span | null} */
  loop = null;
  /** @type {Recording | null} */
  #recording = null;
  /** Browsers allow sound only after a click or a key. @type {Synth | null} */
  #lazySynth = null;
  #semitones = 0;
  /** The song's time when the synthesiser's clock read `#anchorClock`. */
  #anchor = 0;
  #anchorClock = 0;
  /** Whose clock the song follows. It stands still during a count-in.
   * @type {"recording" | "synth" | "none"} */
  #clock = "none";
  /** On the synthesiser's clock. @type {number | null} */
  #countInEnd = null;
  /** Null until the first notes after a jump are scheduled. @type {number | null} */
  #scheduledUntil = null;
  #lastOffset = 0;
  #timer = 0;
  #frame = 0;
  #sleep = 0;

  /**
   * @param {import("../editing/corrections.js").Corrections} corrections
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
    corrections.watch(() => {
      const notes = corrections.parts.flatMap((part) => part.notes);
      this.#lastOffset = notes.reduce((last, note) => Math.max(last, note.offset), 0);
      this.frames.changed();
    });
    mixer.watch(() => this.#countInEnd === null && this.#reschedule());
    if (hasRecording) this.#follow((this.#recording = new Recording(corrections, mixer)));
  }

  /** @param {Recording} recording */
  #follow(recording) {
    const { audio } = recording;
    recording.onLeave = () => ([this.#anchor, this.#clock] = [this.time, "none"]);
    recording.watch(() => this.#go(this.time));
    audio.onerror = () => {
      this.setSource("notes");
      tell("The recording could not be loaded, so only the notes will play");
    };
    // The system's media keys pause the element itself.
    audio.onpause = () =>
      this.#clock === "recording" && audio.paused && !audio.ended && this.pause();
  }

  get duration() {
    return this.#recording?.seconds || this.#lastOffset;
  }

  get time() {
    if (this.#clock === "none") return this.#anchor;
    if (this.#clock === "recording") return this.#recording?.time ?? 0;
    return this.#anchor + (this.#synth.context.currentTime - this.#anchorClock) * this.rate;
  }

  play() {
    const { time, loop } = this;
    const isOutside = loop
      ? time < loop.start - EARLY_SECONDS || time >= loop.end
      : time >= this.duration;
    const start = isOutside ? (loop?.start ?? 0) : time;
    this.#go(start, () => (this.isPlaying = true), this.countsIn);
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

  /** @param {Partial<Pick<Player, "rate" | "clicks" | "countsIn">>} settings */
  set(settings) {
    this.#go(this.time, () => Object.assign(this, settings));
  }

  /** @param {Source} source */
  setSource(source) {
    if (!this.#recording) return;
    this.#go(this.time, () => (this.source = source));
    this.#recording.want(source !== "notes");
  }

  /** @param {number} semitones */
  transpose(semitones) {
    if (semitones === this.#semitones) return;
    this.#go(this.time, () => (this.#semitones = semitones));
    this.#recording?.transpose(semitones);
  }

  /** Let the user hear a note that they have touched. @param {Note} note @param {string} family */
  audition(note, family) {
    if (this.isPlaying) return;
    this.#synth.play(note, family, this.#tuning, this.#synth.context.currentTime, AUDITION_SECONDS);
  }

  get #tuning() {
    return this.corrections.transcription.tuning * 2 ** (this.#semitones / 12);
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
  #go(seconds, change = () => {}, countsIn = false) {
    change();
    this.#anchor = Math.min(Math.max(seconds, 0), this.duration);
    this.#reschedule();
    const recording = this.source !== "notes" && this.#recording?.isReady ? this.#recording : null;
    this.#clock = !this.isPlaying || countsIn ? "none" : recording ? "recording" : "synth";
    if (this.#clock === "synth") this.#anchorClock = this.#synth.context.currentTime;
    if (countsIn) {
      const wait = scheduleCountIn(this.#synth, this.corrections.grid, this.#anchor, this.rate);
      this.#countInEnd = this.#synth.context.currentTime + wait;
    }
    if (recording && this.#clock === "recording") {
      const volume = this.source === "both" ? RECORDING_VOLUME_UNDER_NOTES : 1;
      recording.play(this.#anchor, this.rate, volume).catch((error) => {
        if (error.name === "AbortError") return; // paused before it began
        this.pause();
        tell(error, "Could not play the recording");
      });
    } else this.#recording?.audio.pause();
    clearInterval(this.#timer);
    // A timer, because a hidden tab gets no frames and must still loop.
    if (this.isPlaying) this.#timer = setInterval(() => this.#tick(), TICK_MILLISECONDS);
    this.changed();
    this.#animate();
  }

  #reschedule() {
    if (this.#scheduledUntil !== null || this.#countInEnd !== null) this.#lazySynth?.silence();
    this.#scheduledUntil = this.#countInEnd = null;
  }

  #animate() {
    cancelAnimationFrame(this.#frame);
    this.frames.changed();
    if (this.isPlaying) this.#frame = requestAnimationFrame(() => this.#animate());
  }

  #tick() {
    if (this.#countInEnd !== null) {
      const left = this.#countInEnd - this.#synth.context.currentTime;
      return left < TICK_MILLISECONDS / 1000 ? this.#go(this.#anchor) : undefined;
    }
    const end = Math.min(this.loop?.end ?? Infinity, this.duration);
    const audio = this.#clock === "recording" ? this.#recording?.audio : null;
    if (this.time >= end || audio?.ended) {
      if (this.loop && this.loop.start < end) this.#go(this.loop.start);
      else return this.stop();
    }
    const hasNotes = !audio || this.source === "both";
    const isWaiting = audio && (audio.seeking || audio.readyState < audio.HAVE_FUTURE_DATA);
    if ((hasNotes || this.clicks) && !isWaiting) this.#schedule(end, hasNotes);
  }

  /** @param {number} end @param {boolean} hasNotes */
  #schedule(end, hasNotes) {
    const { time, rate, corrections } = this;
    const from = this.#scheduledUntil ?? time - 2 * EARLY_SECONDS;
    const until = Math.max(from, Math.min(time + LOOKAHEAD_SECONDS * rate, end - EARLY_SECONDS));
    const stretch = { time, from, until, end, rate, isFirst: this.#scheduledUntil === null };
    for (const part of hasNotes ? corrections.parts : [])
      if (this.mixer.isAudible(part.name)) scheduleNotes(this.#synth, part, this.#tuning, stretch);
    if (this.clicks) scheduleClicks(this.#synth, corrections.grid, stretch);
    this.#scheduledUntil = until;
  }
}
