// The download menu. A file is fetched before it is saved, so that a failure can be told in words.

import { element, make } from "../dom.js";
import { tell } from "../notices.js";
import { SONGS, address, ask, get } from "../server.js";
import { partName } from "../words.js";

// Time for the browser to ask where the file should go.
const KEEP_MILLISECONDS = 600_000;

/** @param {import("../editing/corrections.js").Corrections} corrections @param {import("./view.js").View} view */
export function buildDownloads(corrections, view) {
  const [menu, files] = [element("downloads"), `${SONGS}/${corrections.id}/files`];
  let listed = "";

  /** @param {Download} file */
  function entryOf(file) {
    const [label, { format }] = [file.part === null ? file.label : partName(file.part), file];
    const kind = make("span", { class: "quiet" }, format);
    const entry = make("button", {}, make("span", {}, label), kind);
    entry.onclick = async () => {
      if (entry.ariaBusy) return;
      [entry.ariaBusy, kind.textContent] = ["true", "Making it…"];
      try {
        await corrections.settled();
        await save(
          await ask(address(`${files}/${encodeURIComponent(file.name)}`, view.shown.layout)),
        );
      } catch (error) {
        tell(error, `Could not make the ${format}`);
      }
      [entry.ariaBusy, kind.textContent] = [null, format];
    };
    return entry;
  }

  async function list() {
    await corrections.settled();
    /** @type {Download[]} */
    const available = await get(files);
    if (listed === JSON.stringify(available)) return;
    listed = JSON.stringify(available);
    menu.replaceChildren(...available.map(entryOf));
  }

  menu.addEventListener("toggle", () => menu.matches(":popover-open") && list());
  list();
}

/** @param {Response} response */
async function save(response) {
  const name = response.headers.get("Content-Disposition")?.split("UTF-8''")[1] ?? "";
  const href = URL.createObjectURL(await response.blob());
  make("a", { href, download: decodeURIComponent(name) }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_MILLISECONDS);
}
