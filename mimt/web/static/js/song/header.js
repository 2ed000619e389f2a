// The title, the warnings, the layout menu and the switch for the editor.

import { button, element, input, make, select, setPressed, setText } from "../dom.js";
import { sentence } from "../words.js";

/**
 * @param {import("./corrections.js").Corrections} corrections
 * @param {import("./view.js").View} view
 * @returns {Shortcut[]}
 */
export function buildHeader(corrections, view) {
  const title = input("title");
  title.onchange = () => {
    const typed = title.value;
    corrections.set(() => ({ title: typed }));
  };
  title.onkeydown = (event) =>
    event.key === "Enter" && !event.isComposing ? element("score").focus() : undefined;
  corrections.watch(() => {
    const { transcription, isSaving, saved } = corrections;
    if (document.activeElement !== title && !isSaving) title.value = transcription.title;
    document.title = `${transcription.title || "Untitled"} · mimt`;
    setText(element("saved"), isSaving ? "Saving…" : saved.revision > 1 ? "Saved" : "");
    const warnings = [...new Set(transcription.warnings)].map((text) =>
      make("li", {}, sentence(text)),
    );
    element("warnings").replaceChildren(...warnings);
    element("warnings").hidden = !warnings.length;
  });

  const numbers = {
    size: input("size"),
    simplify: select("simplify"),
    transpose: input("transpose"),
  };
  for (const [name, field] of Object.entries(numbers)) {
    field.value = String(view.shown[/** @type {keyof numbers} */ (name)]);
    field.onchange = () => field.reportValidity() && view.show({ [name]: Number(field.value) });
  }
  select("paper").value = view.shown.paper;
  select("paper").onchange = () => view.show({ paper: select("paper").value });

  function toggleEditor() {
    view.show({ isCorrecting: !view.shown.isCorrecting });
    element(view.shown.isCorrecting ? "roll" : "score").focus();
  }
  button("correct").onclick = toggleEditor;
  view.watch(() => setPressed(button("correct"), view.shown.isCorrecting));
  return [{ keys: ["E"], does: "Open or close the corrections", run: toggleEditor }];
}
