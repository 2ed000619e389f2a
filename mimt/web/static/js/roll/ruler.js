// Gestures on the roll's ruler.

/** @typedef {import("./drawing.js").Scene} Scene */
/** @typedef {import("./dragging.js").Point} Point */
/** @typedef {import("./dragging.js").Gesture} Gesture */

// A press this near to a bar line takes hold of it.
const REACH_PIXELS = 4;

/** The bar line that a point of the ruler is on, as a beat. @param {Scene} scene @param {Point} at */
export function lineAt({ editor: { grid }, viewport }, at) {
  return grid.lines.find(
    (beat) => Math.abs(viewport.xOf(grid.seconds[beat]) - at.x) <= REACH_PIXELS,
  );
}

/** A click jumps. A drag moves a bar line, or else loops whole beats.
 * @param {Scene} scene @param {Point} from @returns {Gesture} */
export function onRuler(scene, from) {
  const { player, corrections } = scene;
  const { grid } = corrections;
  const nearest = (/** @type {Point} */ at) => grid.secondsAt(Math.round(at.beat));
  const line = lineAt(scene, from);
  if (line !== undefined)
    return {
      move: (to) => ({ line: nearest(to) }),
      end: (to) =>
        corrections.send({ kind: "bar-line", time: grid.seconds[line], to: nearest(to) }),
      click: () => player.seek(grid.seconds[line]),
    };

  /** @param {Point} to */
  function loopTo(to) {
    const [first, last] = [from, to].map(({ beat }) => Math.round(beat)).sort((a, b) => a - b);
    return {
      start: Math.max(grid.secondsAt(first), 0),
      end: grid.secondsAt(Math.max(last, first + 1)),
    };
  }
  return {
    move: (to) => ({ loop: loopTo(to) }),
    end: (to) => player.setLoop(loopTo(to)),
    click: () => player.seek(from.seconds),
  };
}
