// The songs that the server keeps.

import { button, element, find, make, setText, symbol } from "../dom.js";
import { tell } from "../notices.js";
import { SONGS, ask, get, hasStatus } from "../server.js";
import { stateOf } from "../words.js";

const POLL_MILLISECONDS = 1000;
/** Rows outlive a refresh, so that the keyboard's place does. @type {Map<string, HTMLElement>} */
const rows = new Map();
let timer = 0;

export async function showSongs() {
  /** @type {Song[]} */
  const songs = await get(SONGS);
  for (const [id, row] of rows) {
    if (songs.some((song) => song.id === id)) continue;
    row.remove();
    rows.delete(id);
  }
  for (const song of songs.toReversed()) {
    const row = rows.get(song.id) ?? addRow(song);
    const added = new Date(song.created).toLocaleString([], {
      dateStyle: "medium",
      timeStyle: "short",
    });
    const [title, state] = row.querySelectorAll("strong, span");
    row.dataset.state = song.state;
    setText(title, song.title || "Untitled");
    setText(state, song.state === "done" ? added : stateOf(song));
    row.querySelector("button")?.setAttribute("aria-label", `Delete ${song.title || "Untitled"}`);
  }
  element("no-songs").hidden = songs.length > 0;
  clearTimeout(timer);
  if (songs.some((song) => ["queued", "running"].includes(song.state))) {
    timer = setTimeout(showSongs, POLL_MILLISECONDS);
  }
}

/** @param {Song} song */
function addRow(song) {
  const title = make("strong");
  const remove = make("button", { class: "plain", title: "Delete" }, symbol("bin"));
  const link = make("a", { href: `song.html?id=${song.id}` }, title, make("span"));
  const row = make("li", { class: "card" }, link, remove);
  remove.onclick = () => confirmDeletion(song.id, title.textContent ?? "");
  rows.set(song.id, row);
  element("songs").prepend(row);
  return row;
}

/** @param {string} id @param {string} title */
function confirmDeletion(id, title) {
  const dialog = find("confirm", HTMLDialogElement);
  element("confirm-heading").textContent = `Delete “${title}”?`;
  button("confirm-no").onclick = () => dialog.close();
  button("confirm-yes").onclick = async () => {
    dialog.close();
    try {
      await ask(`${SONGS}/${id}`, { method: "DELETE" });
    } catch (error) {
      if (!hasStatus(error, 404)) return tell(error, "Could not delete it");
    }
    await showSongs();
    element("songs-heading").focus();
  };
  dialog.showModal();
}
