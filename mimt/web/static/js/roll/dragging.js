// The mouse, pen or finger in the roll. On empty space, a finger scrolls and a mouse selects.

import { isKit } from "../editing/editor.js";
import { boxOf, partsBehind } from "./drawing.js";
import { lineAt, onRuler } from "./ruler.js";
import { RULER } from "./viewport.js";

/** @typedef {import("./drawing.js").Scene} Scene */
/** @typedef {import("./drawing.js").Preview} Preview */
/** @typedef {{x: number, y: number, seconds: number, beat: number, pitch: number, isFine: boolean}} Point */
/** @typedef {{move: (to: Point) => Preview, end: (to: Point) => void, click: () => void}} Gesture */

// In pixels: a press that moves less is a click, and so much of a note's end resizes it.
const CLICK_DISTANCE = 4;
const HANDLE = 7;
// A click on another part's note waits this long, in case it is the first of a double-click.
const DOUBLE_CLICK_MILLISECONDS = 350;

/** @param {Scene} scene @param {(preview: Preview) => void} onPreview */
export function handleDragging(scene, onPreview) {
  const { viewport, editor } = scene;
  const { canvas } = viewport;
  /** @type {{gesture: Gesture, from: Point, hasMoved: boolean} | null} */
  let drag = null;
  let turning = 0;
  /** The edited part at the last two presses. */
  let pressedIn = ["", ""];

  /** @param {Point} at */
  function turnToPartAt(at) {
    for (const part of partsBehind(editor)) {
      const note = hitAt(scene, at, part)?.note;
      if (!note) continue;
      turning = setTimeout(() => {
        editor.select([note], part.name);
        scene.showCurrent();
      }, DOUBLE_CLICK_MILLISECONDS);
      return;
    }
  }

  /** @param {MouseEvent} event @returns {Point} */
  function pointOf(event) {
    const { left, top } = canvas.getBoundingClientRect();
    const [x, y] = [event.clientX - left, event.clientY - top];
    return {
      x,
      y,
      seconds: viewport.secondsAt(x),
      pitch: viewport.pitchAt(y),
      beat: editor.grid.beatAt(viewport.secondsAt(x)),
      isFine: event.altKey,
    };
  }

  canvas.onpointerdown = (event) => {
    const from = pointOf(event);
    if (event.button !== 0 || !event.isPrimary || from.x < viewport.gutter) return;
    clearTimeout(turning);
    pressedIn = [pressedIn[1], editor.part.name];
    const isAdding = event.shiftKey || event.ctrlKey || event.metaKey;
    const hit = hitAt(scene, from);
    const gesture =
      from.y < RULER
        ? onRuler(scene, from)
        : hit
          ? onNote(scene, from, hit, isAdding)
          : onEmpty(scene, from, isAdding);
    drag = { gesture, from, hasMoved: false };
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.addEventListener(
    "touchmove",
    (event) => {
      if (drag && (drag.from.y < RULER || hitAt(scene, drag.from))) event.preventDefault();
    },
    { passive: false },
  );
  canvas.onpointermove = (event) => {
    const to = pointOf(event);
    if (!drag) {
      const grip = hitAt(scene, to)?.grip;
      const onRulerCursor = lineAt(scene, to) === undefined ? "pointer" : "col-resize";
      canvas.style.cursor =
        to.y < RULER ? onRulerCursor : !grip ? "" : grip === "body" ? "grab" : "ew-resize";
      return;
    }
    drag.hasMoved ||= Math.hypot(to.x - drag.from.x, to.y - drag.from.y) > CLICK_DISTANCE;
    if (drag.hasMoved) onPreview(drag.gesture.move(to));
  };
  canvas.onpointerup = (event) => {
    if (drag?.hasMoved) drag.gesture.end(pointOf(event));
    else if (drag) {
      if (drag.from.y >= RULER && !hitAt(scene, drag.from)) turnToPartAt(drag.from);
      drag.gesture.click();
    }
  };
  canvas.onlostpointercapture = () => {
    drag = null;
    onPreview({});
  };
  canvas.ondblclick = (event) => {
    const at = pointOf(event);
    clearTimeout(turning);
    if (at.y < RULER || at.x < viewport.gutter) return;
    if (pressedIn[0] !== editor.part.name) editor.select([], pressedIn[0]);
    if (hitAt(scene, at)) return;
    // The step that was clicked in, not the nearest line.
    const step = editor.stepAt(at.beat);
    editor.add(step * Math.floor(at.beat / step), at.pitch);
    scene.showCurrent();
  };
}

/** @param {Scene} scene @param {Point} at */
function hitAt(scene, at, part = scene.editor.part) {
  for (const note of part.notes.filter(({ pitch }) => pitch === at.pitch).reverse()) {
    const { left, width } = boxOf(scene, note);
    if (at.x < left || at.x > left + width) continue;
    const handle = note.written_beats && !isKit(part) ? Math.min(HANDLE, width / 4) : 0;
    const grip = at.x > left + width - handle ? "end" : at.x < left + handle ? "start" : "body";
    return { note, grip };
  }
  return null;
}

/**
 * @param {Scene} scene @param {Point} from @param {{note: Note, grip: string}} hit
 * @param {boolean} isAdding
 * @returns {Gesture}
 */
function onNote({ editor, player, showCurrent }, from, { note, grip }, isAdding) {
  const others = editor.selection.filter((other) => other !== note);
  const wasSelected = editor.isSelected(note);
  editor.select([...(isAdding || wasSelected ? others : []), note]);
  let heard = note.pitch;

  /** @param {Point} to */
  function shiftTo(to) {
    const edge = editor.grid.spanOf(note)[grip === "end" ? 1 : 0];
    const wanted = edge + to.beat - from.beat;
    const step = editor.stepAt(wanted, note) / (to.isFine ? 2 : 1);
    // A note that is dragged straight up or down keeps its own timing.
    const isSideways = Math.abs(to.x - from.x) > 2 * CLICK_DISTANCE || to.isFine;
    const by = isSideways ? step * Math.round(wanted / step) - edge : 0;
    if (grip !== "body") return grip === "end" ? { end: by } : { start: by };
    return {
      start: by,
      end: by,
      pitch: editor.playable(note.pitch + to.pitch - from.pitch) - note.pitch,
    };
  }

  return {
    move(to) {
      const shift = shiftTo(to);
      const pitch = note.pitch + (shift.pitch ?? 0);
      if (pitch !== heard) player.audition({ ...note, pitch }, editor.part.family);
      heard = pitch;
      return { notes: editor.shifted(shift) };
    },
    end(to) {
      if (Object.values(shiftTo(to)).some((by) => Math.abs(by ?? 0) > 1e-6))
        editor.shift(shiftTo(to));
    },
    click() {
      if (wasSelected) editor.select(isAdding ? others : [note]);
      showCurrent();
    },
  };
}

/** @param {Scene} scene @param {Point} from @param {boolean} isAdding @returns {Gesture} */
function onEmpty({ editor, player, viewport }, from, isAdding) {
  const kept = isAdding ? editor.selection : [];
  return {
    move(to) {
      const [x, y] = [viewport.xOf(from.seconds), from.y];
      return { band: { left: x, top: y, width: to.x - x, height: to.y - y } };
    },
    end(to) {
      const [start, end] = [from.seconds, to.seconds].sort((a, b) => a - b);
      const [low, high] = [from.pitch, to.pitch].sort((a, b) => a - b);
      const isInside = (/** @type {Note} */ n) =>
        editor.grid.timesOf(n).end > start &&
        n.written_onset < end &&
        low <= n.pitch &&
        n.pitch <= high;
      editor.select([...kept, ...editor.part.notes.filter(isInside)]);
    },
    click() {
      editor.select(kept);
      if (!player.isPlaying && !player.loop) player.seek(from.seconds);
    },
  };
}
