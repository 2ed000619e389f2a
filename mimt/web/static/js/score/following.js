// Tie the score to the player: the cursor, and the looped bars.

import { element, make } from "../dom.js";
import { picksNotes } from "../editing/editor.js";

// Room above a line for its chord symbols, in pixels.
const HEADROOM = 44;

/** @param {Desk} desk @returns {Shortcut[]} */
export function followScore({ score, player, editor }) {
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
    const sheet = score.sheetAt(score.placeOf(time));
    const place = sheet?.cursorAt(score.placeOf(time));
    for (const note of sounding) note.classList.remove("is-sounding");
    sounding = (player.isPlaying && place?.reached) || [];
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
    const looped = score.bars
      .filter(({ start, end }) => Math.min(end, loop.end) - Math.max(start, loop.start) > 0.01)
      .map((bar) => bar.printed);
    const isLooped = (/** @type {Span} */ { start, end }) =>
      looped.some((bar) => start <= bar && bar < end);
    for (const sheet of score.sheets.filter(isLooped)) {
      for (const { box } of sheet.bars.filter(isLooped)) {
        const style = Object.entries(box)
          .map(([side, share]) => `${side}: ${share}%`)
          .join(";");
        sheet.element.append(make("div", { class: "looped", style }));
      }
    }
  }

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
  return [
    {
      keys: ["←", "→"],
      does: "With no note selected, a bar back or on",
      run: stepBar,
      when: () => !picksNotes(editor),
    },
  ];
}
