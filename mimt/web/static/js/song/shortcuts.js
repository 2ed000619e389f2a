// Keys, and the dialog that lists them, from one table.

import { button, element, find, make } from "../dom.js";

/** @typedef {{title: string, shortcuts: Shortcut[]}} Group */

/** @type {Record<string, string>} */
const NAMES = {
  " ": "Space",
  ArrowLeft: "←",
  ArrowRight: "→",
  ArrowUp: "↑",
  ArrowDown: "↓",
  Escape: "Esc",
};

/** @param {Group[]} groups The first also gets the key that opens the list. @param {() => void} refocus */
export function bindShortcuts(groups, refocus) {
  const dialog = find("shortcuts", HTMLDialogElement);
  groups[0].shortcuts.push({ keys: ["?"], does: "Show this list", run: () => dialog.showModal() });
  button("help").onclick = () => dialog.showModal();
  button("close-shortcuts").onclick = () => dialog.close();
  element("shortcut-lists").append(...groups.map(listOf));

  // After a click on "×2", Space should play, not double the tempo again.
  let cameByPointer = false;
  addEventListener("pointerdown", () => (cameByPointer = true));

  addEventListener("keydown", (event) => {
    const { target } = event;
    if (event.key === "Tab") cameByPointer = false;
    if (event.defaultPrevented || !(target instanceof Element)) return;
    if (document.querySelector("dialog[open], :popover-open")) return;
    const key = nameOf(event);
    // Leaving a field also enters its value.
    if (key === "Enter" && target.matches("input") && !event.isComposing) return refocus();
    if (key === "Space" && target.matches("[type=number]")) refocus();
    else if (isForTheControl(key, target, cameByPointer)) return;
    const shortcut = groups
      .flatMap((group) => group.shortcuts)
      .find((each) => each.keys.includes(key) && (each.when?.() ?? true));
    if (!shortcut) return;
    event.preventDefault();
    shortcut.run(key);
  });
}

/** @param {string} key @param {Element} target @param {boolean} cameByPointer */
function isForTheControl(key, target, cameByPointer) {
  if (target.matches("[type=range]")) return /^[←→↑↓]$/.test(key);
  if (target.matches("input")) return true;
  if (target.matches("select"))
    return !key.startsWith("Ctrl+") && !(key === "Space" && cameByPointer);
  return key === "Space" && target.matches("button") && !cameByPointer;
}

/** As in "Ctrl+Shift+Z". Command counts as Ctrl. @param {KeyboardEvent} event */
function nameOf(event) {
  const key = NAMES[event.key] ?? (event.key.length === 1 ? event.key.toUpperCase() : event.key);
  const isSign = /^[^\w←→↑↓]$/.test(key); // it takes Shift on some keyboards and not on others
  const held = [
    (event.ctrlKey || event.metaKey) && "Ctrl",
    event.altKey && "Alt",
    event.shiftKey && !isSign && "Shift",
  ];
  return [...held.filter(Boolean), key].join("+");
}

/** @param {Group} group */
function listOf({ title, shortcuts }) {
  const rows = shortcuts.flatMap(({ keys, does }) => [
    make("dt", {}, ...keys.map((key) => make("kbd", {}, key))),
    make("dd", {}, does),
  ]);
  return make("section", {}, make("h3", {}, title), make("dl", {}, ...rows));
}
