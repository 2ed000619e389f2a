// A form's field for any entry of the server's table of options.

import { make } from "./dom.js";
import { KEYS, METERS, keyName } from "./words.js";

const keys = () => KEYS.map((key) => [key, keyName(key)]);
/** Options whose usual values are easier picked than typed. @type {Record<string, () => string[][]>} */
const MENUS = {
  key: keys,
  transpose_to: keys,
  meter: () => METERS.map((meter) => [meter, meter]),
  simplify: () =>
    ["As played", "A little simpler", "Simpler", "Simplest"].map((name, level) => [
      String(level),
      name,
    ]),
};

/** @typedef {{label: HTMLElement, control: HTMLElement, read: () => string}} Field A value of "" chooses nothing. */

/** @param {Setting} setting @param {unknown} value @returns {Field} */
export function settingField(setting, value = setting.default) {
  const text = value === null ? "" : String(value);
  const about = make("small", { class: "quiet", id: `about-${setting.option}` }, setting.help);
  const { control, read } = controlOf(setting, text);
  const caption = make("label", { for: setting.option }, setting.label);
  control.id = setting.option;
  control.setAttribute("aria-describedby", about.id);
  const describe = () => (about.textContent = setting.names[read()] || setting.help);
  if (setting.kind !== "list") control.addEventListener("change", describe);
  const label = make("div", { class: `field is-${setting.kind}` }, caption, control, about);
  return { label, control, read };
}

/** @param {Setting} setting @param {string} value @returns {Omit<Field, "label">} */
function controlOf({ option, kind, names, label, default: usual }, value) {
  const listed = Object.keys(names);
  if (kind === "switch") {
    const box = make("input", { type: "checkbox" });
    box.checked = value === "true";
    return { control: box, read: () => String(box.checked) };
  }
  if (kind === "list" && listed.length) {
    const boxes = listed.map((name) => make("input", { type: "checkbox", value: name }));
    for (const box of boxes) box.checked = value.split(",").includes(box.value);
    const labels = boxes.map((box) => make("label", { title: names[box.value] }, box, box.value));
    const read = () =>
      boxes
        .filter((box) => box.checked)
        .map((box) => box.value)
        .join(",");
    return {
      control: make("div", { class: "row", role: "group", "aria-label": label }, ...labels),
      read,
    };
  }
  const entries = listed.length ? listed.map((name) => [name, name]) : MENUS[option]?.();
  if (entries) {
    const blank = usual === null ? [["", "—"]] : [];
    const own = value && !entries.some(([each]) => each === value) ? [[value, value]] : [];
    const options = [...blank, ...own, ...entries].map(([each, name]) => new Option(name, each));
    const menu = make("select", {}, ...options);
    menu.value = value;
    return { control: menu, read: () => menu.value };
  }
  const step = { integer: "1", number: "any" }[/** @type {"number"} */ (kind)];
  const field = make("input", step ? { type: "number", step } : { autocomplete: "off" });
  field.value = value;
  return { control: field, read: () => field.value.trim() };
}
