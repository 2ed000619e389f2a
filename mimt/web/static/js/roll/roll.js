// Put the piano roll together, and keep it on the part and the moment that the user is at.

import { element, select } from "../dom.js";
import { pitchName } from "../words.js";
import { Backdrop } from "./backdrop.js";
import { buildDivider } from "./divider.js";
import { handleDragging } from "./dragging.js";
import { draw } from "./drawing.js";
import { Editor } from "./editor.js";
import { buildTools } from "./tools.js";
import { Viewport } from "./viewport.js";

// In pixels, for the pitches' names and for the drums'.
const KEYS_WIDTH = 40;
const KIT_WIDTH = 104;

/**
 * @param {Pick<import("./drawing.js").Scene, "view" | "player" | "score"> & {
 *   corrections: import("../song/corrections.js").Corrections,
 *   drums: Record<number, string>,
 *   hasRecording: boolean,
 * }} song
 */
export function buildRoll({ corrections, view, player, score, drums, hasRecording }) {
  const [editor, viewport] = [new Editor(corrections), new Viewport()];
  const isKit = () => editor.part.family === "drums";
  const nameOf = (/** @type {number} */ pitch) =>
    isKit() ? (drums[pitch] ?? `Drum ${pitch}`) : pitchName(pitch);
  const backdrop = hasRecording ? new Backdrop(corrections.id, repaint) : null;
  const scene = { viewport, editor, player, score, view, backdrop, nameOf };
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
    viewport.fit(player.duration, isKit() ? KIT_WIDTH : KEYS_WIDTH);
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

  /** The cursor goes to the note too, and takes the score there. */
  function showCurrent() {
    const note = editor.current;
    if (!note) return;
    if (!player.isPlaying && !player.loop) player.seek(note.onset);
    if (!player.isPlaying) viewport.revealTime(note.onset);
    viewport.revealPitch(note.pitch);
    player.audition(note, editor.part.family);
  }

  select("edited-part").onchange = () => {
    const name = select("edited-part").value;
    editor.select([], name);
    if (view.shown.part !== null && editor.part.notes.length) view.show({ part: name });
    showPart();
  };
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
  for (const source of [editor, viewport, score, player.frames]) source.watch(repaint);
  handleDragging(
    scene,
    (shown) => {
      preview = shown;
      repaint();
    },
    showCurrent,
  );

  return {
    shortcuts: buildTools(scene, showCurrent),
    editor,

    /** @returns {Span | null} */
    selectedSpan() {
      const notes = view.shown.isCorrecting ? editor.selection : [];
      return notes.length
        ? { start: notes[0].onset, end: notes.reduce((end, note) => Math.max(end, note.offset), 0) }
        : null;
    },

    /** Open the roll at a moment of the score. @param {number} seconds */
    showAt(seconds) {
      player.seek(seconds);
      view.show({ isCorrecting: true });
      showPart();
      viewport.scroller.focus();
    },
  };
}
