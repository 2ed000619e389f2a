// Paint the roll, from the back to the front.

import { isDoubtful, isKit } from "../editing/editor.js";
import { nameOf } from "../editing/note-fields.js";
import { RULER } from "./viewport.js";

const INK = {
  whiteKey: "#161a23",
  blackKey: "#10131a",
  margin: "#222733",
  text: "#c2c9d6",
  step: "#ffffff0d",
  beat: "#ffffff24",
  bar: "#ffffff66",
  doubt: "#ffd34d",
  selected: "#ffffff",
  cursor: "#ff7a4d",
  loop: "#ffc23d",
};
const BLACK_KEYS = [1, 3, 6, 8, 10];
const NARROWEST_NOTE = 10;
const NARROWEST_STEP = 9;
const NARROWEST_BAR_NUMBER = 26;

/** @typedef {Desk & {viewport: import("./viewport.js").Viewport, backdrop: import("./backdrop.js").Backdrop | null}} Scene */
/** @typedef {{notes?: Note[], band?: Box, loop?: Span, line?: number}} Preview What a drag would do if it ended now. */
/** @typedef {CanvasRenderingContext2D} Pen */

/** A note is drawn as it is written. @param {Scene} scene @param {Note} note @returns {Box} */
export function boxOf({ viewport, editor }, note) {
  const { start, end } = editor.grid.timesOf(note);
  const width = Math.max((end - start) * viewport.pixelsPerSecond, NARROWEST_NOTE);
  return {
    left: viewport.xOf(start),
    top: viewport.yOf(note.pitch),
    width,
    height: viewport.rowHeight,
  };
}

/** The other parts that show behind the edited one. Drums' rows are not pitches. @param {Scene["editor"]} editor */
export function partsBehind({ part, corrections }) {
  return corrections.parts.filter((other) => other !== part && isKit(other) === isKit(part));
}

/** @param {Scene} scene @param {Preview} preview */
export function draw(scene, preview) {
  const { canvas, width, height } = scene.viewport;
  const pen = canvas.getContext("2d", { alpha: false });
  if (!pen || !width) return;
  const [across, down] = [width, height].map((length) => Math.round(length * devicePixelRatio));
  if (canvas.width !== across || canvas.height !== down)
    [canvas.width, canvas.height] = [across, down];
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.font = "10px system-ui, sans-serif";
  pen.textBaseline = "middle";
  pen.drawImage(groundOf(scene), 0, 0, across / devicePixelRatio, down / devicePixelRatio);
  drawGrid(pen, scene);
  drawNotes(pen, scene, preview);
  drawRuler(pen, scene, preview.loop ?? scene.player.loop);
  fill(pen, INK.cursor, scene.viewport.xOf(scene.player.time) - 1, 0, 2, height);
  if (preview.line !== undefined)
    fill(pen, INK.loop, scene.viewport.xOf(preview.line) - 1, 0, 2, height);
  drawNames(pen, scene);
  if (preview.band)
    fill(
      pen,
      "#ffffff2b",
      preview.band.left,
      preview.band.top,
      preview.band.width,
      preview.band.height,
    );
}

/** @param {Pen} pen @param {string} colour @param {[number, number, number, number]} rectangle */
function fill(pen, colour, ...rectangle) {
  pen.fillStyle = colour;
  pen.fillRect(...rectangle);
}

/** @param {Scene["viewport"]} viewport */
function pitchesInSight(viewport) {
  const lowest = viewport.pitchAt(viewport.height);
  return Array.from({ length: viewport.pitchAt(RULER) - lowest + 1 }, (_, row) => lowest + row);
}

const ground = { canvas: document.createElement("canvas"), shows: "" };

/** The rows and the spectrogram, which are slow to paint and seldom change. @param {Scene} scene */
function groundOf(scene) {
  const { viewport, backdrop, editor, player } = scene;
  const { width, height } = viewport.canvas;
  const corner = [viewport.xOf(0), viewport.yOf(0), viewport.pixelsPerSecond];
  const shows = String([
    width,
    height,
    corner,
    isKit(editor.part),
    backdrop?.loaded,
    player.duration,
  ]);
  const pen = shows !== ground.shows && ground.canvas.getContext("2d", { alpha: false });
  if (pen) {
    Object.assign(ground.canvas, { width, height });
    pen.scale(devicePixelRatio, devicePixelRatio);
    drawRows(pen, scene);
    ground.shows = shows;
  }
  return ground.canvas;
}

/** @param {Pen} pen @param {Scene} scene */
function drawRows(pen, { viewport, backdrop, player, editor }) {
  fill(pen, INK.whiteKey, 0, 0, viewport.width, viewport.height);
  for (const pitch of pitchesInSight(viewport).filter((each) => BLACK_KEYS.includes(each % 12))) {
    fill(pen, INK.blackKey, 0, viewport.yOf(pitch), viewport.width, viewport.rowHeight);
  }
  pen.save();
  pen.globalCompositeOperation = "lighter";
  // A drum's row is not a pitch: only the attacks' stripes are of use there.
  pen.globalAlpha = editor.part.family === "drums" ? 0.22 : 0.55;
  backdrop?.draw(pen, viewport, player.duration);
  pen.restore();
}

/** @param {Pen} pen @param {Scene} scene */
function drawGrid(pen, { viewport, editor, score }) {
  const { grid } = editor;
  const [first, last] = [0, viewport.width].map((x) => grid.beatAt(viewport.secondsAt(x)));
  for (let beat = Math.floor(first); beat < last; beat++) {
    const step = editor.stepAt(beat);
    const showsSteps = (step * viewport.width) / (last - first) >= NARROWEST_STEP;
    for (let share = 0; share < 0.99; share += showsSteps ? step : 1) {
      const x = Math.round(viewport.xOf(grid.secondsAt(beat + share)));
      fill(pen, share ? INK.step : INK.beat, x, 0, 1, viewport.height);
    }
  }
  for (const bar of score.bars)
    fill(pen, INK.bar, Math.round(viewport.xOf(bar.start)), 0, 1, viewport.height);
}

/** @param {Pen} pen @param {Scene} scene @param {Preview} preview */
function drawNotes(pen, scene, preview) {
  const { viewport, editor, view } = scene;
  const [start, end] = [viewport.secondsAt(0), viewport.secondsAt(viewport.width)];
  const inSight = (/** @type {Note[]} */ notes) =>
    notes.filter((note) => note.written_onset < end && editor.grid.timesOf(note).end > start);

  /** @param {Note} note @param {string} colour @param {string | null} outline */
  function drawNote(note, colour, outline) {
    const { left, top, width, height } = boxOf(scene, note);
    pen.beginPath();
    pen.roundRect(left + 0.5, top + 0.5, width - 1, height - 1, 2.5);
    pen.fillStyle = colour;
    pen.fill();
    pen.strokeStyle = outline ?? "#0009";
    pen.lineWidth = outline ? 1.6 : 1;
    pen.stroke();
  }

  for (const part of partsBehind(editor)) {
    for (const note of inSight(part.notes)) drawNote(note, `${view.colourOf(part.name)}4d`, null);
  }
  const colour = view.colourOf(editor.part.name);
  const unselected = inSight(editor.part.notes).filter((note) => !editor.isSelected(note));
  for (const [notes, isSelected] of /** @type {const} */ ([
    [unselected, false],
    [inSight(preview.notes ?? editor.selection), true],
  ])) {
    for (const note of notes) {
      const doubted = isDoubtful(note); // dashed as well as yellow, for those who do not see colours
      pen.setLineDash(doubted ? [3, 2] : []);
      drawNote(
        note,
        isSelected ? INK.selected : doubted ? `${colour}66` : colour,
        doubted ? INK.doubt : isSelected ? colour : null,
      );
    }
  }
  pen.setLineDash([]);
}

/** @param {Pen} pen @param {Scene} scene @param {Span | null} loop */
function drawRuler(pen, { viewport, score }, loop) {
  fill(pen, INK.margin, 0, 0, viewport.width, RULER);
  if (loop) {
    const [left, right] = [viewport.xOf(loop.start), viewport.xOf(loop.end)];
    fill(pen, `${INK.loop}14`, left, 0, right - left, viewport.height);
    fill(pen, INK.loop, left, RULER - 4, right - left, 4);
  }
  let free = -Infinity;
  for (const { number, start } of score.bars) {
    const x = Math.round(viewport.xOf(start));
    if (x < free) continue;
    free = x + NARROWEST_BAR_NUMBER;
    if (free < 0 || x > viewport.width) continue;
    fill(pen, INK.bar, x, 4, 1, RULER - 4);
    pen.fillStyle = INK.text;
    if (number) pen.fillText(String(number), x + 5, RULER / 2);
  }
}

/** @param {Pen} pen @param {Scene} scene */
function drawNames(pen, { viewport, editor }) {
  const hasKeys = !isKit(editor.part);
  fill(pen, INK.margin, 0, 0, viewport.gutter, viewport.height);
  for (const pitch of pitchesInSight(viewport)) {
    const [y, isBlack] = [viewport.yOf(pitch), BLACK_KEYS.includes(pitch % 12)];
    if (hasKeys)
      fill(
        pen,
        isBlack ? "#2b303c" : "#d9dde5",
        0,
        y,
        viewport.gutter - 1,
        viewport.rowHeight - 0.5,
      );
    pen.fillStyle = !hasKeys ? INK.text : pitch % 12 ? "#565e6e" : "#000";
    if (!hasKeys || !isBlack)
      pen.fillText(
        nameOf(editor, pitch),
        6,
        y + viewport.rowHeight / 2 + 0.5,
        viewport.gutter - 10,
      );
  }
  fill(pen, INK.margin, 0, 0, viewport.gutter, RULER);
}
