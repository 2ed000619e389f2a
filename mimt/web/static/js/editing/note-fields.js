// The fields that show the edited part and its selected notes.

import { button, element, make, select, setText, setValue } from "../dom.js";
import { partName, pitchName } from "../words.js";
import { isDoubtful, isKit } from "./editor.js";

const HIGHEST_FRET = 24;
/** @type {[string, number][]} */
const LENGTHS = [
  ["Whole", 1],
  ["Dotted half", 3 / 4],
  ["Half", 1 / 2],
  ["Dotted quarter", 3 / 8],
  ["Quarter", 1 / 4],
  ["Dotted eighth", 3 / 16],
  ["Triplet quarter", 1 / 6],
  ["Eighth", 1 / 8],
  ["Triplet eighth", 1 / 12],
  ["Sixteenth", 1 / 16],
  ["Thirty-second", 1 / 32],
];

/** @typedef {import("./editor.js").Editor} Editor */

/** @param {Editor} editor @param {number} pitch */
export function nameOf(editor, pitch) {
  return isKit(editor.part) ? (editor.drums[pitch] ?? "") : pitchName(pitch);
}

/** Each string's fret for a note, from the top line down. @param {Editor} editor @param {Note} note */
function fretsOf({ corrections, part }, note) {
  return (corrections.saved.setups[part.name]?.strings ?? []).map((open) => note.pitch - open);
}

/** The strings that can play a note, and that its chord leaves free. @param {Editor} editor @param {Note} note */
export function stringsFor(editor, note) {
  const chord = editor.part.notes.filter(
    (other) => other.written_onset === note.written_onset && !editor.isSelected(other),
  );
  return fretsOf(editor, note)
    .flatMap((fret, index) => (fret >= 0 && fret <= HIGHEST_FRET ? [index + 1] : []))
    .filter((string) => !chord.some((other) => other.string === string));
}

/** @param {Desk} desk */
export function showNotes({ editor, score }) {
  const lengths = LENGTHS.map(([name, value]) => new Option(name, String(value)));
  select("length").append(...lengths);
  select("drum").append(...Object.entries(editor.drums).map(([p, name]) => new Option(name, p)));
  listParts(editor);
  editor.watch(() => {
    const { selection, part, grid, corrections } = editor;
    const [note] = selection;
    const doubtful = corrections.parts.flatMap(({ notes }) => notes.filter(isDoubtful)).length;
    button("delete").disabled = !note;
    for (const id of ["move-to", "length", "drum"]) select(id).disabled = !note;
    button("keep").disabled = !selection.some(isDoubtful);
    button("doubtful").disabled = !doubtful;
    setText(element("doubtful-count"), `${doubtful || "None"} doubtful`);

    select("length").hidden = isKit(part);
    select("drum").hidden = !isKit(part);
    const value = note && (note.written_beats ?? 0) / grid.beatsOf(1, grid.spanOf(note)[0]);
    const named = LENGTHS.find(([, length]) => Math.abs(length - value) < 1e-3);
    setValue(select("length"), String(named?.[1] ?? ""));
    setValue(select("drum"), note && isKit(part) ? String(note.pitch) : "");
    listStrings(editor, selection.length === 1 ? note : undefined);

    const bar = note && score.bars[score.barIndexAt(note.written_onset)]?.number;
    const words =
      selection.length === 1
        ? `${nameOf(editor, note.pitch)} in bar ${bar ?? 1}${isDoubtful(note) ? ", doubtful" : ""}`
        : `${selection.length} notes`;
    setText(element("selection"), note ? words : "");
  });
}

/** @param {Editor} editor @param {Note | undefined} note */
function listStrings(editor, note) {
  const menu = select("string");
  menu.hidden = !editor.corrections.saved.setups[editor.part.name]?.strings.length;
  menu.disabled = !note;
  const frets = note ? fretsOf(editor, note) : [];
  const strings = note ? stringsFor(editor, note) : [];
  const options = strings.map((n) => new Option(`String ${n}, fret ${frets[n - 1]}`, String(n)));
  menu.replaceChildren(menu.options[0], ...options);
  menu.value = note?.string && strings.includes(note.string) ? String(note.string) : "";
}

/** @param {Editor} editor */
function listParts(editor) {
  const options = (/** @type {string[]} */ names) =>
    names.map((name) => new Option(partName(name), name));
  let listed = "";
  editor.watch(() => {
    const { part, corrections } = editor;
    const names = corrections.parts.map(({ name }) => name);
    if (listed === JSON.stringify([part.name, names])) return;
    listed = JSON.stringify([part.name, names]);
    // A drum's number is no pitch, so notes never cross between a kit and the other parts.
    const takes = (/** @type {{family: string}} */ other) => isKit(other) === isKit(part);
    const others = corrections.parts.filter((other) => other !== part && takes(other));
    const taken = names.map((name) => name.toLowerCase());
    const fresh = Object.entries(corrections.families)
      .filter(([name, family]) => !taken.includes(name) && takes({ family }))
      .map(([name]) => name)
      .sort();
    select("edited-part").replaceChildren(...options(names));
    select("edited-part").value = part.name;
    select("move-to").hidden = !others.length && !fresh.length;
    select("move-to").replaceChildren(
      new Option("Move to…", ""),
      ...options(others.map(({ name }) => name)),
      make("optgroup", { label: "A new part" }, ...options(fresh)),
    );
  });
}
