// How things are named on the page.

const PITCH_NAMES = ["C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B"];

/** The pipeline's stages, in order. @type {Record<string, string>} */
export const STAGES = {
  reading: "Reading the file",
  stems: "Separating the instruments",
  notes: "Listening for notes",
  rhythm: "Finding beats and bars",
  form: "Finding repeats and sections",
  harmony: "Finding key and chords",
  lyrics: "Listening for the words",
};

export const METERS = [
  "2/4",
  "3/4",
  "4/4",
  "5/4",
  "6/4",
  "7/4",
  "2/2",
  "3/2",
  "3/8",
  "5/8",
  "6/8",
  "7/8",
  "9/8",
  "12/8",
];

export const KEYS = [
  ..."C C# Db D Eb E F F# Gb G Ab A Bb B Cb".split(" ").map((tonic) => `${tonic} major`),
  ..."C C# D D# Eb E F F# G G# Ab A A# Bb B".split(" ").map((tonic) => `${tonic} minor`),
];

/** @param {string} key */
export function keyName(key) {
  return key.replace(/^(.)#/, "$1♯").replace(/^(.)b/, "$1♭");
}

/** @param {number} pitch */
export function pitchName(pitch) {
  return `${PITCH_NAMES[pitch % 12]}${Math.floor(pitch / 12) - 1}`;
}

/** @type {Record<string, string>} */
const QUALITIES = { maj: "", min: "m", min7: "m7", hdim7: "m7b5" };

/** A chord as it would be typed. @param {Chord} chord @param {number} transpose @param {string | null} key */
export function chordName({ root, quality, bass }, transpose, key) {
  const hasFlats = /^(.b|F major|[DGCF] minor)/.test(key ?? "");
  const names = (hasFlats ? "C Db D Eb E F Gb G Ab A Bb B" : "C C# D Eb E F F# G G# A Bb B").split(
    " ",
  );
  const nameOf = (/** @type {number} */ pitch) => names[(((pitch + transpose) % 12) + 12) % 12];
  return nameOf(root) + (QUALITIES[quality] ?? quality) + (bass == null ? "" : `/${nameOf(bass)}`);
}

/** "alto-sax" becomes "Alto sax". A name of the user's own stays. @param {string} name */
export function partName(name) {
  return /^[a-z][a-z\d-]*$/.test(name) ? capitalised(name.replaceAll("-", " ")) : name;
}

/** @param {number} seconds */
export function clock(seconds) {
  const whole = Math.max(0, Math.floor(seconds));
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

/** @param {string} message */
export function sentence(message) {
  return (message.startsWith("mimt") ? message : capitalised(message)).replace(/[^.?!]$/, "$&.");
}

/** @param {string} text */
function capitalised(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** @param {Song} song */
export function stateOf(song) {
  const stage = Object.keys(song.stages).at(-1);
  return {
    queued: "Waiting for its turn…",
    running: `${stage ? (STAGES[stage] ?? capitalised(stage)) : "Starting"}…`,
    done: "Done.",
    failed: sentence(`Could not transcribe it: ${song.error}`),
    cancelled: "Cancelled.",
  }[song.state];
}
