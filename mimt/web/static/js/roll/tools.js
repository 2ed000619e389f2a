// The roll's buttons and keys.

import { button, element, make, onPick, select, setPressed, setText } from "../dom.js";
import { partName } from "../words.js";
import { isDoubtful } from "./editor.js";

const ZOOM_STEP = 1.5;

/**
 * @param {import("./drawing.js").Scene} scene
 * @param {() => void} showCurrent Scrolls to the current note, and plays it.
 * @returns {Shortcut[]}
 */
export function buildTools(scene, showCurrent) {
  const { editor, player, viewport } = scene;

  /** @param {Note | undefined} note @param {Note[]} kept */
  function goTo(note, kept = []) {
    if (!note) return;
    editor.select([...kept.filter((other) => other !== note), note]);
    showCurrent();
  }

  /** After the part's last doubtful note come the other parts', and then its first again. */
  function nextDoubtful() {
    const { parts } = editor.corrections.transcription;
    const later = editor.neighbour(1, player.time, isDoubtful);
    const next = parts.indexOf(editor.part) + 1;
    const part = [...parts.slice(next), ...parts.slice(0, next)].find(({ notes }) =>
      notes.some(isDoubtful),
    );
    if (!later && part) editor.select([], part.name);
    goTo(later ?? part?.notes.find(isDoubtful));
  }

  function add() {
    editor.add(editor.current?.offset ?? player.time);
    showCurrent();
  }

  /** @param {(note: Note) => import("./editor.js").Shift} shiftOf */
  function shift(shiftOf) {
    const [first] = editor.selection;
    if (!first) return;
    editor.shift(shiftOf(first));
    showCurrent();
  }

  /** @param {Note} note @param {1 | -1} way */
  function move(note, way) {
    const by = editor.stepFrom(note.onset, way);
    return { onset: by, offset: by };
  }

  const actions = {
    add,
    delete: () => editor.remove(),
    doubtful: nextDoubtful,
    keep: () => editor.keep(),
  };
  for (const [id, action] of Object.entries(actions)) {
    button(id).onclick = () => {
      action();
      viewport.scroller.focus(); // the button may be disabled now, and the keys go on from here
    };
  }
  button("zoom-in").onclick = () => viewport.zoom(ZOOM_STEP);
  button("zoom-out").onclick = () => viewport.zoom(1 / ZOOM_STEP);
  button("snap").onclick = () => {
    editor.isSnapping = !editor.isSnapping;
    editor.changed();
  };
  onPick(select("move-to"), (name) => {
    editor.moveTo(name);
    viewport.scroller.focus();
  });
  editor.watch(() => showState(scene));
  listParts(editor);

  const way = (/** @type {string} */ key) => (/[→↑.+=]$/.test(key) ? 1 : -1);
  return [
    {
      keys: ["←", "→"],
      does: "Select the previous or next note",
      run: (key) => goTo(editor.neighbour(way(key), player.time)),
    },
    {
      keys: ["Shift+←", "Shift+→"],
      does: "Select it as well",
      run: (key) => goTo(editor.neighbour(way(key), player.time), editor.selection),
    },
    {
      keys: ["Ctrl+A"],
      does: "Select the whole part",
      run: () => editor.select(editor.part.notes),
    },
    { keys: ["Esc"], does: "Select nothing", run: () => editor.select([]) },
    {
      keys: ["↑", "↓"],
      does: "A semitone up or down",
      run: (key) => shift(() => ({ pitch: way(key) })),
    },
    {
      keys: ["Shift+↑", "Shift+↓"],
      does: "An octave up or down",
      run: (key) => shift(() => ({ pitch: 12 * way(key) })),
    },
    {
      keys: [",", "."],
      does: "Earlier or later",
      run: (key) => shift((note) => move(note, way(key))),
    },
    {
      keys: ["-", "+", "="],
      does: "Shorter or longer",
      run: (key) => shift((note) => ({ offset: editor.stepFrom(note.offset, way(key)) })),
    },
    { keys: ["N"], does: "Add a note", run: add },
    { keys: ["Delete", "Backspace"], does: "Delete", run: actions.delete },
    { keys: ["M"], does: "Move to another part", run: () => select("move-to").focus() },
    { keys: ["D"], does: "Go to the next doubtful note", run: nextDoubtful },
    { keys: ["K"], does: "Keep it: it is right", run: actions.keep },
  ];
}

/** @param {import("./drawing.js").Scene} scene */
function showState({ editor, score, nameOf }) {
  const { selection } = editor;
  const doubtful = editor.corrections.transcription.parts.flatMap((part) =>
    part.notes.filter(isDoubtful),
  ).length;
  button("delete").disabled = select("move-to").disabled = !selection.length;
  button("keep").disabled = !selection.some(isDoubtful);
  button("doubtful").disabled = !doubtful;
  setText(element("doubtful-count"), `${doubtful || "None"} doubtful`);
  setPressed(button("snap"), editor.isSnapping);
  const [note] = selection;
  const words =
    selection.length === 1
      ? `${nameOf(note.pitch)} in bar ${score.bars[score.barIndexAt(note.onset)]?.number ?? 1}${isDoubtful(note) ? ", doubtful" : ""}`
      : `${selection.length} notes`;
  setText(element("selection"), note ? words : "");
}

/** @param {import("./editor.js").Editor} editor */
function listParts(editor) {
  const options = (/** @type {string[]} */ names) =>
    names.map((name) => new Option(partName(name), name));
  let listed = "";
  editor.watch(() => {
    const names = editor.corrections.transcription.parts.map((part) => part.name);
    if (listed === JSON.stringify([editor.part.name, names])) return;
    listed = JSON.stringify([editor.part.name, names]);
    const taken = names.map((name) => name.toLowerCase());
    const fresh = Object.keys(editor.corrections.families)
      .filter((name) => !taken.includes(name))
      .sort();
    select("edited-part").replaceChildren(...options(names));
    select("edited-part").value = editor.part.name;
    select("move-to").replaceChildren(
      new Option("Move to…", ""),
      ...options(names.filter((name) => name !== editor.part.name)),
      make("optgroup", { label: "A new part" }, ...options(fresh)),
    );
  });
}
