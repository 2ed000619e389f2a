// Files that are dropped anywhere on the page, or chosen in the dialog.

import { button, element, input } from "../dom.js";
import { tell } from "../notices.js";
import { isIdle } from "./panels.js";

/** @param {(files: File[]) => unknown} onFiles */
export function acceptFiles(onFiles) {
  const [zone, chooser] = [element("drop"), input("file")];
  button("choose").disabled = false;
  button("choose").onclick = () => chooser.click();
  chooser.onchange = () => {
    const files = [...(chooser.files ?? [])];
    chooser.value = ""; // or choosing the same file again would be no change
    if (files.length) onFiles(files);
  };

  addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.toggle("is-target", isIdle());
  });
  addEventListener("dragleave", (event) => {
    if (!event.relatedTarget) zone.classList.remove("is-target");
  });
  addEventListener("drop", (event) => {
    event.preventDefault();
    zone.classList.remove("is-target");
    const files = [...(event.dataTransfer?.files ?? [])];
    const items = [...(event.dataTransfer?.items ?? [])];
    if (!isIdle()) tell("Finish the recording or the upload first");
    else if (items.some((item) => item.webkitGetAsEntry()?.isDirectory))
      tell("Drop the files, not their folder");
    else if (!files.length) tell("Drop a file from your computer; mimt does not open links");
    else onFiles(files);
  });
}
