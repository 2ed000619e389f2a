// Tempo, bar lines, meter and key; and undo, which covers the notes too.

import { button, input, onChosen, select, setValue } from "../dom.js";
import { KEYS, METERS, keyName } from "../words.js";

/** @param {Desk} desk @returns {Shortcut[]} */
export function buildCounting({ corrections, refocus }) {
  const [tempo, meter, key] = [input("tempo"), select("meter"), select("key")];
  const set = (/** @type {Settings} */ settings) => corrections.set(() => settings);
  const scale = (/** @type {number} */ factor) =>
    corrections.set((now) => (now.tempo ? { tempo: now.tempo * factor } : null));

  tempo.onchange = () =>
    tempo.value && tempo.reportValidity() && set({ tempo: tempo.valueAsNumber });
  onChosen(meter, (value) => set({ meter: value }), refocus);
  onChosen(key, (value) => set({ key: value }), refocus);
  button("halve").onclick = () => scale(1 / 2);
  button("double").onclick = () => scale(2);
  button("earlier").onclick = () => corrections.set((now) => shifted(now, -1));
  button("later").onclick = () => corrections.set((now) => shifted(now, 1));
  button("runner-up").onclick = () => corrections.set(runnerUp);
  button("undo").onclick = () => corrections.undo();
  button("redo").onclick = () => corrections.redo();

  corrections.watch(() => {
    const { transcription: now, saved, isSaving } = corrections;
    button("undo").disabled = !saved.can_undo && !isSaving;
    button("redo").disabled = !saved.can_redo && !isSaving;
    if (isSaving) return; // the fields hold what the user has just chosen
    setValue(tempo, now.tempo ? String(Math.round(now.tempo)) : "");
    fill(meter, METERS, now.meter, String);
    fill(key, KEYS, now.key, keyName);
    const other = runnerUp(now);
    button("runner-up").hidden = !other;
    if (other) button("runner-up").textContent = describe(other, now);
  });

  return [
    { keys: ["Ctrl+Z"], does: "Undo", run: () => corrections.undo() },
    { keys: ["Ctrl+Shift+Z", "Ctrl+Y"], does: "Redo", run: () => corrections.redo() },
  ];
}

/** @param {Transcription} now @param {number} by In beats. @returns {Settings | null} */
function shifted(now, by) {
  const moved = now.downbeats.map((line) => now.beats[now.beats.indexOf(line) + by]);
  const start = Math.min(...now.parts.map((part) => part.notes[0]?.onset ?? Infinity));
  const downbeat = moved.find((time) => time >= start) ?? moved.findLast((time) => time >= 0);
  return downbeat === undefined ? null : { downbeat };
}

/** @param {Transcription} now @returns {Settings | null} */
function runnerUp(now) {
  const reading = now.cross_check?.runner_up;
  if (!reading?.tempo || !reading.meter) return null;
  const downbeat = (reading.first_downbeat ?? -1) >= 0 ? reading.first_downbeat : null;
  return { tempo: reading.tempo, meter: reading.meter, downbeat };
}

/** @param {Settings} other @param {Transcription} now */
function describe(other, now) {
  const tempo = Math.round(other.tempo ?? 0);
  const isSameCount = other.meter === now.meter && Math.abs(tempo / (now.tempo ?? 1) - 1) < 0.04;
  return isSameCount ? "Try other bar lines" : `Try ${other.meter} at ${tempo}`;
}

/**
 * @param {HTMLSelectElement} menu @param {string[]} usual @param {string | null} value
 * @param {(value: string) => string} name
 */
function fill(menu, usual, value, name) {
  const values = [...new Set([...usual, value ?? ""])];
  if (String(values) !== String([...menu.options].map((option) => option.value)))
    menu.replaceChildren(...values.map((each) => new Option(name(each) || "None", each)));
  setValue(menu, value ?? "");
}
