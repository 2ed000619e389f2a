// The handle that shares the height between the score and the editor.

import { element } from "../dom.js";

// The editor's share, in per cent.
const [LEAST, MOST, STEP] = [25, 85, 5];

export function buildDivider() {
  const [handle, score, editor] = ["divider", "score", "editor"].map(element);

  /** @param {number} wanted */
  function share(wanted) {
    const percent = Math.round(Math.min(Math.max(wanted, LEAST), MOST));
    editor.style.flexGrow = String(percent / (100 - percent));
    handle.ariaValueNow = String(percent);
  }

  handle.onpointerdown = (event) => handle.setPointerCapture(event.pointerId);
  handle.onpointermove = (event) => {
    if (!handle.hasPointerCapture(event.pointerId)) return;
    const [{ top }, { bottom }] = [score, editor].map((pane) => pane.getBoundingClientRect());
    share((100 * (bottom - event.clientY)) / (bottom - top));
  };
  handle.onkeydown = (event) => {
    const way = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (!way) return;
    event.preventDefault();
    share(Number(handle.ariaValueNow) + way * STEP);
  };
  share(Number(handle.ariaValueNow));
}
