// The title, the warnings, the layout menu and the switch for the editor.

import { button, element, input, make, setPressed, setText, setValue } from "../dom.js";
import { settingField } from "../setting-fields.js";
import { sentence } from "../words.js";

/**
 * @param {import("../editing/corrections.js").Corrections} corrections
 * @param {import("./view.js").View} view
 * @returns {Shortcut[]}
 */
export function buildHeader(corrections, view) {
  const title = input("title");
  title.onchange = () => {
    const typed = title.value;
    corrections.set(() => ({ title: typed }));
  };
  corrections.watch(() => {
    const { transcription, isSaving, saved } = corrections;
    if (!isSaving) setValue(title, transcription.title);
    document.title = `${transcription.title || "Untitled"} · mimt`;
    setText(element("saved"), isSaving ? "Saving…" : saved.revision > 1 ? "Saved" : "");
    const warnings = [...new Set(transcription.warnings)].map((text) =>
      make("li", {}, sentence(text)),
    );
    element("warnings").replaceChildren(...warnings);
    element("warnings").hidden = !warnings.length;
  });

  input("size").value = String(view.shown.size);
  input("size").onchange = () => view.show({ size: input("size").valueAsNumber });
  // Lists of names choose among files, and so they matter only where all files are made.
  const choosesFiles = (/** @type {Setting} */ each) =>
    each.kind === "list" && Object.keys(each.names).length > 0;
  for (const setting of view.settings) {
    const { label, control, read } = settingField(setting, view.shown.layout[setting.option]);
    control.addEventListener("change", () =>
      view.show({ layout: { ...view.shown.layout, [setting.option]: read() } }),
    );
    if (choosesFiles(setting)) element("layout").append(label);
    else element("in-the-zip").before(label);
  }

  function toggleEditor() {
    view.show({ isCorrecting: !view.shown.isCorrecting });
    element(view.shown.isCorrecting ? "roll" : "score").focus();
  }
  button("correct").onclick = toggleEditor;
  view.watch(() => setPressed(button("correct"), view.shown.isCorrecting));
  return [{ keys: ["E"], does: "Open or close the corrections", run: toggleEditor }];
}
