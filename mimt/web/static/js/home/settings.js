// The form for what the user already knows, built from the server's tables.

import { element, find, make, onPick, select, setPressed } from "../dom.js";
import { KEYS, METERS, keyName, partName } from "../words.js";

const BAND = ["vocals", "guitar", "piano", "bass", "drums"];

/** @param {Choices} choices @returns {() => Query} Reads the form. */
export function buildSettings(choices) {
  const form = find("settings", HTMLFormElement);
  form.onsubmit = (event) => event.preventDefault();
  select("meter").append(...METERS.map((meter) => new Option(meter)));
  select("key").append(...KEYS.map((key) => new Option(keyName(key), key)));
  element("methods").append(...choices.methods.map(methodField));
  const chosen = buildInstruments(Object.keys(choices.instruments));
  return () => ({
    ...Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, String(value)])),
    instruments: [...chosen].join(","),
  });
}

/** @param {Method} method */
function methodField(method) {
  const names = Object.keys(method.names).map(
    (name) => new Option(name, name, false, name === method.default),
  );
  const menu = make("select", { name: method.option }, ...names);
  const about = make("small", { class: "quiet" }, method.names[method.default] ?? "");
  menu.onchange = () => (about.textContent = method.names[menu.value]);
  return make("label", {}, method.label, menu, about);
}

/** @param {string[]} names */
function buildInstruments(names) {
  /** @type {Set<string>} */
  const chosen = new Set();

  /** @param {string} name */
  function addChip(name) {
    const chip = make("button", { type: "button" }, partName(name));
    setPressed(chip, chosen.has(name));
    chip.onclick = () => {
      if (!chosen.delete(name)) chosen.add(name);
      setPressed(chip, chosen.has(name));
    };
    element("instruments").append(chip);
  }

  BAND.forEach(addChip);
  const more = select("more-instruments");
  const others = names.filter((name) => !BAND.includes(name)).sort();
  more.append(...others.map((name) => new Option(partName(name), name)));
  onPick(more, (name) => {
    more.querySelector(`[value="${CSS.escape(name)}"]`)?.remove();
    chosen.add(name);
    addChip(name);
  });
  return chosen;
}
