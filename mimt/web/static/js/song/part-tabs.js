// A tab for each edition and for each part, with the part's mute and solo switches.

import { element, make, setPressed } from "../dom.js";
import { partName } from "../words.js";

/** @param {Desk} desk @param {import("../sound/mixer.js").Mixer} mixer @param {(part: Part) => void} edit */
export function buildPartTabs({ corrections, view }, mixer, edit) {
  /** @type {{group: HTMLElement, update: () => void}[]} */
  let tabs = [];
  let listed = "";

  /** @param {string} edition */
  function editionTab(edition) {
    const group = make("button", {}, edition === "score" ? "Full score" : partName(edition));
    group.onclick = () => view.show({ part: null, edition });
    const isShown = () => view.shown.part === null && view.shown.edition === edition;
    return { group, update: () => setPressed(group, isShown()) };
  }

  /** @param {string} name */
  function tabOf(name) {
    const label = partName(name);
    const swatch = make("span", { class: "swatch", style: `--part: ${view.colourOf(name)}` });
    const show = make("button", {}, swatch, label);
    const [mute, solo] = ["Mute", "Solo"].map((verb) =>
      make("button", { class: "switch", "aria-label": `${verb} ${label}`, title: verb }, verb[0]),
    );
    show.onclick = () => view.show({ part: name });
    show.ondblclick = () => corrections.parts.filter((part) => part.name === name).forEach(edit);
    mute.onclick = () => mixer.toggleMute(name);
    solo.onclick = () => mixer.toggleSolo(name);
    const group = make("span", { class: "joined" }, show, mute, solo);
    function update() {
      setPressed(show, view.shown.part === name);
      setPressed(mute, mixer.muted.has(name));
      setPressed(solo, mixer.soloed.has(name));
      group.classList.toggle("is-silent", !mixer.isAudible(name));
    }
    return { group, update };
  }

  function update() {
    const names = corrections.parts.filter((part) => part.notes.length).map((part) => part.name);
    const { editions } = corrections.saved;
    if (listed !== JSON.stringify([editions, names])) {
      listed = JSON.stringify([editions, names]);
      tabs = [...editions.map(editionTab), ...names.map(tabOf)];
      element("parts").replaceChildren(...tabs.map((tab) => tab.group));
      mixer.keepOnly(names);
    }
    for (const tab of tabs) tab.update();
  }

  for (const source of [corrections, view, mixer]) source.watch(update);
}
