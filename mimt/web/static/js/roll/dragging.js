// The mouse, pen or finger in the roll. On empty space, a finger scrolls and a mouse selects.

import { boxOf, partsBehind } from "./drawing.js";
import { RULER } from "./viewport.js";

/** @typedef {import("./drawing.js").Scene} Scene */
/** @typedef {import("./drawing.js").Preview} Preview */
/** @typedef {{x: number, y: number, seconds: number, pitch: number, isFree: boolean}} Point */
/** @typedef {{move: (to: Point) => Preview, end: (to: Point) => void, click: () => void}} Gesture */

// In pixels: a press that moves less is a click, and so much of a note's end resizes it.
const CLICK_DISTANCE = 4;
const HANDLE = 7;

/** @param {Scene} scene @param {(preview: Preview) => void} onPreview @param {() => void} onTouched */
export function handleDragging(scene, onPreview, onTouched) {
  const { viewport, editor } = scene;
  const { canvas } = viewport;
  /** @type {{gesture: Gesture, from: Point, hasMoved: boolean} | null} */
  let drag = null;

  /** @param {MouseEvent} event @returns {Point} */
  function pointOf(event) {
    const { left, top } = canvas.getBoundingClientRect();
    const [x, y] = [event.clientX - left, event.clientY - top];
    return {
      x,
      y,
      seconds: viewport.secondsAt(x),
      pitch: viewport.pitchAt(y),
      isFree: event.altKey || !editor.isSnapping,
    };
  }

  canvas.onpointerdown = (event) => {
    const from = pointOf(event);
    if (event.button !== 0 || !event.isPrimary || from.x < viewport.gutter) return;
    const isAdding = event.shiftKey || event.ctrlKey || event.metaKey;
    const hit = hitAt(scene, from);
    const gesture =
      from.y < RULER
        ? onRuler(scene, from)
        : hit
          ? onNote(scene, from, hit, isAdding, onTouched)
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
      canvas.style.cursor =
        to.y < RULER ? "pointer" : !grip ? "" : grip === "body" ? "grab" : "ew-resize";
      return;
    }
    drag.hasMoved ||= Math.hypot(to.x - drag.from.x, to.y - drag.from.y) > CLICK_DISTANCE;
    if (drag.hasMoved) onPreview(drag.gesture.move(to));
  };
  canvas.onpointerup = (event) => {
    if (drag?.hasMoved) drag.gesture.end(pointOf(event));
    else drag?.gesture.click();
  };
  canvas.onlostpointercapture = () => {
    drag = null;
    onPreview({});
  };
  canvas.ondblclick = (event) => {
    const at = pointOf(event);
    if (at.y < RULER || at.x < viewport.gutter || hitAt(scene, at)?.part === editor.part) return;
    // The step that was clicked in, not the nearest line.
    editor.add(
      editor.isSnapping
        ? editor.grid.secondsAt(Math.floor(editor.grid.stepAt(at.seconds)))
        : at.seconds,
      at.pitch,
    );
    onTouched();
  };
}

/** @param {Scene} scene @param {Point} at */
function hitAt({ viewport, editor }, at) {
  for (const part of [editor.part, ...partsBehind(editor)]) {
    for (const note of part.notes.filter(({ pitch }) => pitch === at.pitch).reverse()) {
      const { left, width } = boxOf(viewport, note);
      if (at.x < left || at.x > left + width) continue;
      const handle = part.family === "drums" ? 0 : Math.min(HANDLE, width / 4);
      return {
        part,
        note,
        grip: at.x > left + width - handle ? "end" : at.x < left + handle ? "start" : "body",
      };
    }
  }
  return null;
}

/**
 * @param {Scene} scene @param {Point} from @param {{part: Part, note: Note, grip: string}} hit
 * @param {boolean} isAdding @param {() => void} onTouched
 * @returns {Gesture}
 */
function onNote({ editor, player, viewport }, from, { part, note, grip }, isAdding, onTouched) {
  const others = part === editor.part ? editor.selection.filter((other) => other !== note) : [];
  const wasSelected = part === editor.part && editor.isSelected(note);
  editor.select([...(isAdding || wasSelected ? others : []), note], part.name);
  let heard = note.pitch;

  /** @param {Point} to */
  function shiftTo(to) {
    const edge = grip === "end" ? note.offset : note.onset;
    const wanted = edge + to.seconds - from.seconds;
    // A note that is dragged straight up or down keeps its own timing.
    const isSideways =
      Math.abs(to.seconds - from.seconds) * viewport.pixelsPerSecond > 2 * CLICK_DISTANCE;
    const by = to.isFree ? wanted - edge : isSideways ? editor.grid.snapped(wanted) - edge : 0;
    return grip === "end"
      ? { offset: by }
      : grip === "start"
        ? { onset: by }
        : { onset: by, offset: by, pitch: to.pitch - from.pitch };
  }

  return {
    move(to) {
      const shift = shiftTo(to);
      const pitch = note.pitch + (shift.pitch ?? 0);
      if (pitch !== heard) player.audition({ ...note, pitch }, part.family);
      heard = pitch;
      return { notes: editor.shifted(shift) };
    },
    end(to) {
      if (Object.values(shiftTo(to)).some(Boolean)) editor.shift(shiftTo(to));
    },
    click() {
      if (wasSelected) editor.select(isAdding ? others : [note]);
      onTouched();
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
        n.offset > start && n.onset < end && low <= n.pitch && n.pitch <= high;
      editor.select([...kept, ...editor.part.notes.filter(isInside)]);
    },
    click() {
      editor.select(kept);
      if (!player.isPlaying && !player.loop) player.seek(from.seconds);
    },
  };
}

/** A click jumps, and a drag loops whole beats. @param {Scene} scene @param {Point} from @returns {Gesture} */
function onRuler({ editor: { grid }, player }, from) {
  /** @param {Point} to */
  function loopTo(to) {
    const beats = [from, to].map(({ seconds }) =>
      Math.round(grid.stepAt(seconds) / grid.stepsPerBeat),
    );
    const [first, last] = [Math.min(...beats), Math.max(...beats)];
    const [start, end] = [first, Math.max(last, first + 1)].map((beat) =>
      grid.secondsAt(beat * grid.stepsPerBeat),
    );
    return { start: Math.max(start, 0), end };
  }
  return {
    move: (to) => ({ loop: loopTo(to) }),
    end: (to) => player.setLoop(loopTo(to)),
    click: () => player.seek(from.seconds),
  };
}
