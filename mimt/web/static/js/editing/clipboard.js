// Copy whole bars of one part, and paste them over others.

import { button } from "../dom.js";
import { announce, tell } from "../notices.js";
import { partName } from "../words.js";
import { isKit } from "./editor.js";
import { SLACK } from "./grid.js";

/** @typedef {{note: Note, first: number, last: number}} Copied Beats count from the first bar's start. */

/** @param {Desk} desk @returns {Shortcut[]} */
export function buildClipboard({ editor, corrections, player, refocus }) {
  /** @type {{part: Part, beats: number, notes: Copied[]} | null} */
  let held = null;

  /** @param {number} first @param {number} last */
  function notesBetween(first, last) {
    return editor.part.notes.filter((note) => {
      const [start] = editor.grid.spanOf(note);
      return start > first - SLACK && start < last - SLACK;
    });
  }

  /** The bars of the selection, or else of the loop, or else the cursor's. */
  function chosenBars() {
    const { grid, selection } = editor;
    const { loop, time } = player;
    const beats = selection.length
      ? selection.map((note) => grid.spanOf(note)[0])
      : loop
        ? [grid.beatAt(loop.start) + 0.2, grid.beatAt(loop.end) - 0.2]
        : [grid.beatAt(time) + 0.2];
    const bars = beats.map((beat) => grid.barAt(beat)).sort((a, b) => a - b);
    return [bars[0], bars[bars.length - 1] + 1];
  }

  function copy() {
    const { grid, part } = editor;
    const [from, to] = chosenBars();
    const [start, end] = [grid.lines[from], grid.lines[to]];
    const notes = notesBetween(start, end).map((note) => {
      const [first, last] = grid.spanOf(note);
      return { note, first: first - start, last: last - start };
    });
    held = { part, beats: end - start, notes };
    button("paste").disabled = false;
    announce(`Copied ${to - from === 1 ? "a bar" : `${to - from} bars`} of ${partName(part.name)}`);
  }

  function paste() {
    if (!held) return;
    const { grid, part } = editor;
    if (isKit(held.part) !== isKit(part))
      return tell("drums and pitched instruments cannot play each other's notes");
    const start = grid.lines[chosenBars()[0]];
    const isSamePart = held.part.name === part.name;
    const fresh = held.notes
      .filter(({ first }) => grid.secondsAt(start + first) > -0.05)
      .map(({ note, first, last }) => {
        const string = isSamePart ? note.string : null;
        return grid.placed({ ...note, string }, start + first, start + last);
      });
    const old = notesBetween(start, start + held.beats);
    corrections.changeNotes({ [part.name]: old }, { [part.name]: fresh });
    editor.select(fresh);
  }

  for (const [id, action] of Object.entries({ copy, paste })) {
    button(id).onclick = () => {
      action();
      refocus();
    };
  }
  return [
    { keys: ["Ctrl+C"], does: "Copy the bars of the selection or the loop", run: copy },
    { keys: ["Ctrl+V"], does: "Paste over the bars from here on", run: paste },
  ];
}
