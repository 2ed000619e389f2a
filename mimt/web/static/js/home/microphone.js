// Record a take in the browser.

import { button, element, find, setText } from "../dom.js";
import { tell } from "../notices.js";
import { clock } from "../words.js";
import { showPanel } from "./panels.js";

// A browser's clean-up for speech takes sustained notes for noise.
const UNPROCESSED = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
const BITS_PER_SECOND = 192_000;
const METER_MILLISECONDS = 80;
const METER_DECIBELS = 50;
/** @type {Record<string, string>} */
const REASONS = {
  NotAllowedError: "the browser may not use the microphone. Allow it in the address bar",
  NotFoundError: "no microphone was found",
  NotReadableError: "another program is using the microphone",
};

/** @param {number} maxMinutes @param {(take: File) => Promise<boolean>} send */
export function offerRecording(maxMinutes, send) {
  let holdsATake = false;
  addEventListener("beforeunload", (event) => holdsATake && event.preventDefault());

  /** A take cannot be chosen again like a file, so it is kept until it arrives. @param {File} take */
  async function deliver(take) {
    holdsATake = false;
    element("unsent").hidden = true;
    holdsATake = !(await send(take));
    element("unsent").hidden = !holdsATake;
    button("resend").onclick = () => deliver(take);
  }

  button("record").disabled = false;
  button("record").onclick = async () => {
    const stream = await openMicrophone();
    if (!stream) return;
    holdsATake = true;
    const take = await record(stream, 60 * maxMinutes - 1);
    holdsATake = !element("unsent").hidden;
    if (take) await deliver(take);
  };
}

async function openMicrophone() {
  try {
    if (!navigator.mediaDevices)
      throw new Error("browsers allow the microphone only on localhost or over HTTPS");
    return await navigator.mediaDevices.getUserMedia({ audio: UNPROCESSED });
  } catch (error) {
    tell((error instanceof Error && REASONS[error.name]) || error, "Could not record");
    return null;
  }
}

/** Resolves to null if the take is discarded. @param {MediaStream} stream @param {number} maxSeconds */
async function record(stream, maxSeconds) {
  const recorder = new MediaRecorder(stream, { audioBitsPerSecond: BITS_PER_SECOND });
  /** @type {Blob[]} */
  const pieces = [];
  let isWanted = true;
  recorder.ondataavailable = (event) => pieces.push(event.data);
  button("finish").onclick = () => recorder.stop();
  button("discard").onclick = () => {
    isWanted = false;
    recorder.stop();
  };

  const context = new AudioContext();
  const analyser = new AnalyserNode(context);
  context.createMediaStreamSource(stream).connect(analyser);
  const began = new Date();
  const timer = setInterval(() => {
    const seconds = (Date.now() - began.getTime()) / 1000;
    setText(element("recorded"), clock(seconds));
    find("level", HTMLMeterElement).value = level(analyser);
    if (seconds >= maxSeconds) recorder.stop();
  }, METER_MILLISECONDS);

  setText(element("recorded"), clock(0));
  showPanel("recording");
  recorder.start();
  await new Promise((resolve) => (recorder.onstop = resolve));
  clearInterval(timer);
  for (const track of stream.getTracks()) track.stop();
  context.close();
  showPanel("idle");
  const when = began.toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
  const suffix = pieces[0]?.type.match(/\/(\w+)/)?.[1] ?? "webm";
  return isWanted ? new File(pieces, `Recording ${when}.${suffix}`) : null;
}

/** From 0 for quiet to 1 for full scale. @param {AnalyserNode} analyser */
function level(analyser) {
  const samples = new Float32Array(analyser.fftSize);
  analyser.getFloatTimeDomainData(samples);
  const peak = samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 1e-6);
  return 1 + (20 * Math.log10(peak)) / METER_DECIBELS;
}
