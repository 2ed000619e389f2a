// Hand the notes and the clicks of the next moment to the synthesiser.

// A note is played a little before its place in the score, and must still sound after a jump there.
export const EARLY_SECONDS = 0.05;

/**
 * @typedef {object} Stretch The song from `from` to `until`, while it is at `time` and ends at `end`.
 * @property {number} time
 * @property {number} from
 * @property {number} until
 * @property {number} end
 * @property {number} rate
 * @property {boolean} isFirst After a jump.
 */
/** @typedef {import("./synth.js").Synth} Synth */

/** @param {Synth} synth @param {Part} part @param {number} tuning A, in Hz. @param {Stretch} stretch */
export function scheduleNotes(synth, { family, notes }, tuning, stretch) {
  const { time, from, until, end, rate, isFirst } = stretch;
  const clock = synth.context.currentTime;
  const resumesHeldNotes = isFirst && family !== "drums";
  for (const note of notes) {
    if (note.onset >= until) break;
    if (note.onset < from && !(resumesHeldNotes && note.offset > time + 2 * EARLY_SECONDS))
      continue;
    const start = Math.max(note.onset, time);
    const seconds = (Math.min(note.offset, end) - start) / rate;
    synth.play(note, family, tuning, clock + (start - time) / rate, seconds);
  }
}

/** @param {Synth} synth @param {import("../editing/grid.js").Grid} grid @param {Stretch} stretch */
export function scheduleClicks(synth, grid, { time, from, until, rate }) {
  for (let beat = Math.ceil(grid.beatAt(from)); grid.secondsAt(beat) < until; beat++) {
    const wait = Math.max(grid.secondsAt(beat) - time, 0) / rate;
    synth.click(synth.context.currentTime + wait, grid.lines.includes(beat));
  }
}

/**
 * Count a whole bar, and then the beats of the present one up to `time`. Returns the seconds.
 * @param {Synth} synth @param {import("../editing/grid.js").Grid} grid @param {number} time @param {number} rate
 */
export function scheduleCountIn(synth, grid, time, rate) {
  const now = grid.beatAt(time);
  const bar = grid.barAt(now + 0.2);
  const [line, beats] = [grid.lines[bar], grid.lines[bar + 1] - grid.lines[bar]];
  const step = (grid.secondsAt(line + beats) - grid.secondsAt(line)) / beats / rate;
  const lead = 0.1; // for a synthesiser that is just waking up
  for (let count = 0; line - beats + count < now - 0.2; count++)
    synth.click(synth.context.currentTime + lead + count * step, count % beats === 0);
  return lead + (now - line + beats) * step;
}
