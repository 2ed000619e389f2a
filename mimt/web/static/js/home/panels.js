// The drop zone shows one of three panels.

import { element } from "../dom.js";

/** @param {"idle" | "recording" | "sending"} shown */
export function showPanel(shown) {
  const hadFocus = element("drop").contains(document.activeElement);
  for (const panel of ["idle", "recording", "sending"]) element(panel).hidden = panel !== shown;
  if (hadFocus) element(shown).querySelector("button")?.focus();
}

export function isIdle() {
  return !element("idle").hidden;
}
