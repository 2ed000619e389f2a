// The form for what the user already knows, built from the server's tables.

import { element, find, make, onPick, select, setPressed } from "../dom.js";
import { settingField } from "../setting-fields.js";
import { partName } from "../words.js";

const BAND = ["vocals", "guitar", "piano", "bass", "drums"];

/** @param {Choices} choices @returns {() => Query} Reads the form. */
export function buildSettings(choices) {
  const form = find("settings", HTMLFormElement);
  form.onsubmit = (event) => event.preventDefault();
  const chosen = buildInstruments(Object.keys(choices.instruments));
  const settings = choices.settings.filter(({ option }) => option !== "instruments");
  const fields = settings.map((setting) => ({ setting, ...settingField(setting) }));
  const [first, ...later] = new Set(settings.map(({ group }) => group));
  const grid = (/** @type {string} */ group) => {
    const own = fields.filter(({ setting }) => setting.group === group);
    return make("div", { class: "fields" }, ...own.map(({ label }) => label));
  };
  form.append(
    grid(first),
    ...later.map((group) => make("details", {}, make("summary", {}, group), grid(group))),
  );
  // Only what was changed is sent, or the defaults would override a preset.
  return () => {
    const changed = fields.filter(({ setting, read }) => read() !== String(setting.default ?? ""));
    const given = Object.fromEntries(changed.map(({ setting, read }) => [setting.option, read()]));
    return { ...given, instruments: [...chosen].join(",") || null };
  };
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
