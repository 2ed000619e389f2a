// A song's progress, until it has a transcription.

import { button, element, make, setText } from "../dom.js";
import { tell } from "../notices.js";
import { SONGS, get, hasStatus, post } from "../server.js";
import { STAGES, sentence, stateOf } from "../words.js";

const OCCASIONAL_STAGES = ["stems", "form", "lyrics"];
const POLL_MILLISECONDS = 400;
// Nothing is at work then, but another tab may try the song again, or the server may come back.
const IDLE_POLL_MILLISECONDS = 3000;

/** @param {string} id @returns {Promise<Song>} */
export async function waitForJob(id) {
  const path = `${SONGS}/${encodeURIComponent(id)}`;
  let wake = () => {};
  for (const action of ["cancel", "retry"]) {
    button(action).onclick = () => post(`${path}/${action}`).then(() => wake(), tell);
  }
  for (;;) {
    let isActive = false;
    try {
      /** @type {Song} */
      const song = await get(path);
      if (song.state === "done") return song;
      isActive = ["queued", "running"].includes(song.state);
      show(song.title, song.state, stateOf(song));
      showStages(song);
    } catch (error) {
      show(
        hasStatus(error, 404) ? "No such song" : "Something is wrong",
        "lost",
        sentence(/** @type {Error} */ (error).message),
      );
    }
    await new Promise((resolve) => {
      wake = () => resolve(null);
      setTimeout(wake, isActive ? POLL_MILLISECONDS : IDLE_POLL_MILLISECONDS);
    });
  }
}

/** @param {string} title @param {Song["state"] | "lost"} state @param {string} message */
function show(title, state, message) {
  element("job").hidden = false;
  element("job").dataset.state = state;
  document.title = `${title} · mimt`;
  setText(element("job-title"), title);
  setText(element("job-state"), message);
  const hadFocus = document.activeElement instanceof HTMLButtonElement;
  button("cancel").hidden = element("stages").hidden = !["queued", "running"].includes(state);
  button("retry").hidden = !["failed", "cancelled"].includes(state);
  if (hadFocus) element(button("cancel").hidden ? "retry" : "cancel").focus();
}

/** @param {Song} song */
function showStages(song) {
  const list = element("stages");
  const expected = Object.keys(STAGES).filter(
    (name) => name in song.stages || !OCCASIONAL_STAGES.includes(name),
  );
  const names = [...new Set([...expected, ...Object.keys(song.stages)])];
  if (names.length !== list.children.length) list.replaceChildren();
  const current = names.indexOf(Object.keys(song.stages).at(-1) ?? "");
  names.forEach((name, index) => {
    const label = () => make("label", {}, STAGES[name] ?? name, make("progress"));
    const row = list.children[index] ?? list.appendChild(make("li", {}, label()));
    row.ariaCurrent = index === current ? "step" : null;
    row
      .querySelector("progress")
      ?.setAttribute("value", String(index < current ? 1 : (song.stages[name] ?? 0)));
  });
}
