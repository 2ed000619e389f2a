// Put the piano roll together, and keep it on the part and the moment that the user is at.

import { button, element, onChosen, select } from "../dom.js";
import { isKit } from "../editing/editor.js";
import { Backdrop } from "./backdrop.js";
import { buildDivider } from "./divider.js";
import { handleDragging } from "./dragging.js";
import { draw } from "./drawing.js";
import { Viewport } from "./viewport.js";

// In pixels, for the pitches' names and for the drums'.
const KEYS_WIDTH = 40;
const KIT_WIDTH = 104;
const ZOOM_STEP = 1.5;

/** @param {Desk} desk @param {boolean} hasRecording */
export function buildRoll(desk, hasRecording) {
  const { corrections, editor, view, player, score } = desk;
  const viewport = new Viewport();
  const backdrop = hasRecording ? new Backdrop(corrections.id, repaint) : null;
  const scene = { ...desk, viewport, backdrop };
  /** @type {import("./drawing.js").Preview} */
  let preview = {};
  let frame = 0;

  function repaint() {
    if (frame || !view.shown.isCorrecting) return;
    frame = requestAnimationFrame(() => {
      frame = 0;
      draw(scene, preview);
    });
  }

  function fit() {
    viewport.fit(player.duration, isKit(editor.part) ? KIT_WIDTH : KEYS_WIDTH);
  }

  /** Show the part's notes around the cursor. */
  function showPart() {
    fit();
    viewport.revealTime(player.time);
    const { notes } = editor.part;
    const near = notes.filter(
      (note) =>
        note.offset > viewport.secondsAt(0) && note.onset < viewport.secondsAt(viewport.width),
    );
    const pitches = (near.length ? near : notes).map((note) => note.pitch).sort((a, b) => a - b);
    const [low, high] = [0.1, 0.9].map(
      (share) => pitches[Math.floor(share * pitches.length)] ?? 60,
    );
    viewport.centreOn((low + high) / 2);
  }

  button("zoom-in").onclick = () => viewport.zoom(ZOOM_STEP);
  button("zoom-out").onclick = () => viewport.zoom(1 / ZOOM_STEP);
  /** @param {string} name */
  function turnTo(name) {
    editor.select([], name);
    if (view.shown.part !== null && editor.part.notes.length) view.show({ part: name });
    showPart();
  }
  onChosen(select("edited-part"), turnTo, desk.refocus);
  let followed = "";
  view.watch(() => {
    const { part, isCorrecting } = view.shown;
    element("editor").hidden = !isCorrecting;
    if (followed === JSON.stringify([part, isCorrecting])) return;
    followed = JSON.stringify([part, isCorrecting]);
    if (part !== null && part !== editor.part.name) editor.select([], part);
    if (isCorrecting) showPart();
  });
  let lastTime = player.time;
  player.frames.watch(() => {
    if (!view.shown.isCorrecting) return;
    fit();
    // Not under a hand that is dragging, and not from a note that was just clicked.
    const x = viewport.xOf(player.time);
    const isInSight = !player.isPlaying && x >= viewport.gutter && x <= viewport.width;
    if (player.time !== lastTime && !Object.keys(preview).length && !isInSight)
      viewport.revealTime(player.time);
    lastTime = player.time;
  });
  buildDivider();
  editor.watch(fit);
  for (const source of [editor, viewport, player.frames]) source.watch(repaint);
  let lines = "";
  score.watch(() => {
    const now = JSON.stringify(score.bars);
    if (lines !== now) repaint();
    lines = now;
  });
  handleDragging(scene, (shown) => {
    preview = shown;
    repaint();
  });

  return {
    /** @param {Note} note */
    reveal(note) {
      if (!view.shown.isCorrecting) return;
      if (!player.isPlaying) viewport.revealTime(note.written_onset);
      viewport.revealPitch(note.pitch);
    },

    /** Open the roll at the cursor. */
    open() {
      view.show({ isCorrecting: true });
      showPart();
    },
  };
}
