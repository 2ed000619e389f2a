// The keys and buttons that change notes, in the score and in the roll alike.

import { button, onChosen, onPick, select } from "../dom.js";
import { isDoubtful, isKit, picksNotes } from "./editor.js";
import { showNotes, stringsFor } from "./note-fields.js";

// The digits of most notation programs.
const VALUES = { 2: 1 / 32, 3: 1 / 16, 4: 1 / 8, 5: 1 / 4, 6: 1 / 2, 7: 1 };

/** @param {Desk} desk @returns {Shortcut[]} */
export function buildNoteTools(desk) {
  const { editor, player, showCurrent, refocus } = desk;

  /** @param {Note | undefined} note @param {Note[]} kept */
  function goTo(note, kept = []) {
    if (!note) return;
    editor.select([...kept.filter((other) => other !== note), note]);
    showCurrent();
  }

  /** After the part's last doubtful note come the other parts', and then its first again. */
  function nextDoubtful() {
    const { parts } = editor.corrections;
    const later = editor.neighbour(1, player.time, isDoubtful);
    const next = parts.indexOf(editor.part) + 1;
    const part = [...parts.slice(next), ...parts.slice(0, next)].find(({ notes }) =>
      notes.some(isDoubtful),
    );
    if (!later && part) editor.select([], part.name);
    goTo(later ?? part?.notes.find(isDoubtful));
  }

  function add() {
    const { current, grid } = editor;
    const beat = grid.beatAt(player.time);
    const step = editor.stepAt(beat);
    editor.add(current ? grid.spanOf(current)[1] : step * Math.round(beat / step));
    showCurrent();
  }

  /** Returns an action that changes the selection, if there is one, and lets it be heard.
   * @param {(first: Note, key: string) => void} change */
  const heard = (change) => (/** @type {string} */ key) => {
    const [first] = editor.selection;
    if (!first) return;
    change(first, key);
    showCurrent();
  };
  const way = (/** @type {string} */ key) => (/[→↑.+=]$/.test(key) ? 1 : -1);

  const move = heard((note, key) => {
    const by = editor.stepFrom(editor.grid.spanOf(note)[0], way(key), note);
    editor.shift({ start: by, end: by });
  });
  const resize = heard((note, key) => {
    if (isKit(editor.part)) return;
    editor.shift({ end: editor.stepFrom(editor.grid.spanOf(note)[1], way(key), note) });
  });
  const restring = heard((_, key) =>
    editor.change((note) => {
      const onward = stringsFor(editor, note).filter(
        (string) => way(key) * ((note.string ?? 0) - string) > 0,
      );
      return { ...note, string: onward.at(way(key) > 0 ? -1 : 0) ?? note.string };
    }),
  );
  const isDotted = (/** @type {number} */ value) =>
    Math.abs(Math.log2(value / 1.5) - Math.round(Math.log2(value / 1.5))) < 0.01;

  const actions = {
    add,
    delete: () => editor.remove(),
    doubtful: nextDoubtful,
    keep: () => editor.keep(),
  };
  for (const [id, action] of Object.entries(actions)) {
    button(id).onclick = () => {
      action();
      refocus(); // the button may be disabled now, and the keys go on from here
    };
  }
  /** @type {Record<string, (value: string) => void>} */
  const menus = {
    length: heard((_, value) => editor.setLength(() => Number(value))),
    string: heard((_, value) => editor.change((note) => ({ ...note, string: Number(value) }))),
    drum: heard((_, value) => editor.change((note) => ({ ...note, pitch: Number(value) }))),
    snap: (value) => {
      editor.snap = 1 / Number(value);
      editor.changed();
    },
  };
  for (const [id, action] of Object.entries(menus)) onChosen(select(id), action, refocus);
  onPick(select("move-to"), (name) => editor.moveTo(name), refocus);
  showNotes(desk);

  function pickPart() {
    if (!editor.selection.length) return;
    desk.view.show({ isCorrecting: true });
    select("move-to").focus();
  }

  const when = () => picksNotes(editor);
  return [
    {
      keys: ["←", "→"],
      does: "Select the previous or next note",
      run: (key) => goTo(editor.neighbour(way(key), player.time)),
      when,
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
      does: "A semitone up or down, or the next drum",
      run: heard((_, key) => editor.shift({ pitch: way(key) })),
      when,
    },
    {
      keys: ["Shift+↑", "Shift+↓"],
      does: "An octave up or down",
      run: heard((_, key) => editor.shift({ pitch: 12 * way(key) })),
    },
    { keys: ["Alt+↑", "Alt+↓"], does: "On a higher or lower string", run: restring },
    { keys: [",", "."], does: "Earlier or later", run: move },
    { keys: ["-", "+", "="], does: "Shorter or longer", run: resize },
    {
      keys: Object.keys(VALUES),
      does: "From a thirty-second to a whole note; 5 is a quarter",
      run: heard((_, key) => editor.setLength(() => VALUES[/** @type {2} */ (Number(key))])),
    },
    {
      keys: ["*"],
      does: "Add or take away a dot",
      run: heard(() => editor.setLength((old) => (isDotted(old) ? old / 1.5 : old * 1.5))),
    },
    {
      keys: ["X"],
      does: "Take away its marks, such as a slide or a bend",
      run: heard(() =>
        editor.change((note) => {
          const marks = note.marks?.filter((mark) => mark === "grace"); // it has no length to go back to
          return { ...note, marks, bend: 0 };
        }),
      ),
    },
    { keys: ["N"], does: "Add a note", run: add },
    { keys: ["Delete", "Backspace"], does: "Delete", run: actions.delete },
    { keys: ["M"], does: "Move to another part: type its name, then Enter", run: pickPart },
    { keys: ["D"], does: "Go to the next doubtful note", run: nextDoubtful },
    { keys: ["K"], does: "Keep it: it is right", run: actions.keep },
  ];
}
