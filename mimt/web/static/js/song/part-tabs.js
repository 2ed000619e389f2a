// A tab for the full score and for each part, with the part's mute and solo switches.

import { element, make, setPressed } from "../dom.js";
import { partName } from "../words.js";

/**
 * @param {import("./corrections.js").Corrections} corrections
 * @param {import("./view.js").View} view
 * @param {import("../sound/mixer.js").Mixer} mixer
 */
export function buildPartTabs(corrections, view, mixer) {
  const whole = make("button", {}, "Full score");
  whole.onclick = () => view.show({ part: null });
  /** @type {{group: HTMLElement, update: () => void}[]} */
  let tabs = [];
  let listed = "";

  /** @param {string} name */
  function tabOf(name) {
    const label = partName(name);
    const swatch = make("span", { class: "swatch", style: `--part: ${view.colourOf(name)}` });
    const show = make("button", {}, swatch, label);
    const [mute, solo] = ["Mute", "Solo"].map((verb) =>
      make("button", { class: "switch", "aria-label": `${verb} ${label}`, title: verb }, verb[0]),
    );
    show.onclick = () => view.show({ part: name });
    mute.onclick = () => mixer.toggle(mixer.muted, name);
    solo.onclick = () => mixer.toggle(mixer.soloed, name);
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
    const names = corrections.transcription.parts
      .filter((part) => part.notes.length)
      .map((part) => part.name);
    if (listed !== JSON.stringify(names)) {
      listed = JSON.stringify(names);
      mixer.keepOnly(names);
      tabs = names.map(tabOf);
      element("parts").replaceChildren(whole, ...tabs.map((tab) => tab.group));
    }
    setPressed(whole, view.shown.part === null);
    for (const tab of tabs) tab.update();
  }

  for (const source of [corrections, view, mixer]) source.watch(update);
}
