// Tie the score to the player: the cursor, the looped bars, and clicks that jump.

import { element, make } from "../dom.js";

// Room above a line for its chord symbols, in pixels.
const HEADROOM = 44;

/**
 * @param {import("./score.js").Score} score
 * @param {import("../sound/player.js").Player} player
 * @param {{editor: import("../roll/editor.js").Editor, showAt: (seconds: number) => void}} roll
 * @returns {Shortcut[]}
 */
export function followScore(score, player, { editor, showAt }) {
  const scroller = element("score");
  const cursor = make("div", { id: "cursor", class: "cursor" });
  /** @type {Element[]} */
  let sounding = [];
  // The page turns when the cursor reaches another line. In between, the reader may scroll freely.
  let line = "";
  let lastTime = player.time;
  let isFollowing = false;

  function moveCursor() {
    const { time } = player;
    const sheet = score.sheetAt(time);
    const place = sheet?.cursorAt(time);
    for (const note of sounding) note.classList.remove("is-sounding");
    sounding = (time > 0 && place?.reached) || [];
    for (const note of sounding) note.classList.add("is-sounding");
    if (!sheet) return;
    if (!place) cursor.remove();
    else {
      if (cursor.parentElement !== sheet.element) sheet.element.append(cursor);
      Object.assign(cursor.style, {
        left: `${place.x}%`,
        top: `${place.box.top}%`,
        height: `${place.box.height}%`,
      });
    }
    const now = `${sheet.start} ${place && Math.round(place.box.top)}`;
    if (time !== lastTime && (now !== line || !player.isPlaying)) isFollowing = true;
    [line, lastTime] = [now, time];
    if (isFollowing) {
      // Beside the roll there is seldom room for a whole system, and the edited part matters most.
      const staff =
        score.view.shown.isCorrecting && place?.staves[score.staves.indexOf(editor.part.name)];
      const fits = cursor.offsetHeight + HEADROOM <= scroller.clientHeight;
      bringIntoSight(!place ? sheet.element : staff && !fits ? staff : cursor);
    }
    isFollowing &&= sheet.isStale; // once it is drawn, the cursor's own place is known
  }

  /** @param {Element} target */
  function bringIntoSight(target) {
    const [sight, { top, bottom, height }] = [
      scroller.getBoundingClientRect(),
      target.getBoundingClientRect(),
    ];
    const fits = height + HEADROOM <= sight.height;
    const showsWhole = top >= sight.top && bottom <= sight.bottom;
    const showsSome = top < sight.bottom - HEADROOM && bottom > sight.top + HEADROOM;
    if (fits ? showsWhole : showsSome && !player.isPlaying) return;
    scroller.scrollBy({ top: top - sight.top - HEADROOM });
  }

  function shadeLoop() {
    for (const shade of scroller.querySelectorAll(".looped")) shade.remove();
    const { loop } = player;
    if (!loop) return;
    for (const sheet of score.sheets.filter(
      ({ start, end }) => start < loop.end && end > loop.start,
    )) {
      for (const { start, end, box } of sheet.bars) {
        if (Math.min(end, loop.end) - Math.max(start, loop.start) < 0.01) continue;
        const style = Object.entries(box)
          .map(([side, share]) => `${side}: ${share}%`)
          .join(";");
        sheet.element.append(make("div", { class: "looped", style }));
      }
    }
  }

  /** @param {MouseEvent} click */
  function secondsOf(click) {
    return score.sheets
      .find((sheet) => sheet.element.contains(/** @type {Node} */ (click.target)))
      ?.secondsAt(click);
  }

  scroller.onclick = (click) => {
    const seconds = secondsOf(click);
    if (seconds === undefined) return;
    if (!click.shiftKey) return player.seek(seconds);
    const bars = [player.loop?.start ?? player.time, seconds].map((time) => score.barIndexAt(time));
    player.setLoop(score.spanOfBars(Math.min(...bars), Math.max(...bars)));
  };
  scroller.ondblclick = (click) => {
    const seconds = secondsOf(click);
    if (seconds !== undefined) showAt(seconds);
  };

  player.frames.watch(moveCursor);
  player.watch(shadeLoop);
  let sheetCount = 0;
  score.watch(() => {
    // Another tempo or meter moves every line.
    if (sheetCount !== score.sheets.length) isFollowing = player.time > 0;
    sheetCount = score.sheets.length;
    moveCursor();
    shadeLoop();
  });
  // So does another part or size.
  score.view.watch(() => (isFollowing = player.time > 0));
  let editedPart = editor.part.name;
  editor.watch(() => {
    if (editedPart === editor.part.name) return;
    [editedPart, isFollowing] = [editor.part.name, true];
    moveCursor();
  });

  /** @param {string} key */
  function stepBar(key) {
    const index = score.barIndexAt(player.time) + (key === "→" ? 1 : -1);
    player.seek(score.spanOfBars(index, index)?.start ?? 0);
  }
  return [{ keys: ["←", "→"], does: "Go a bar back or on", run: stepBar }];
}
