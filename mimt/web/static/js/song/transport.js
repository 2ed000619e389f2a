// The playback controls.

import { button, element, input, select, setPressed, setText, setValue } from "../dom.js";
import { clock } from "../words.js";

const SOURCES = /** @type {const} */ (["recording", "notes", "both"]);
const FIRST_LOOP_BARS = 4;
const SEEK_STEP_SECONDS = 5;

/** @param {Desk} desk @returns {Shortcut[]} */
export function buildTransport({ player, score, editor }) {
  const [seek, speed, from, to] = [
    input("seek"),
    select("speed"),
    input("loop-from"),
    input("loop-to"),
  ];
  const togglePlay = () => (player.isPlaying ? player.pause() : player.play());

  /** Loops the selection's bars, or else a few from the cursor on. */
  function toggleLoop() {
    // One note is selected by every click that jumps, and is no passage.
    const span = editor.selection.length > 1 ? editor.selectedSpan : null;
    const first = score.barIndexAt(span?.start ?? player.time);
    const last = span ? score.barIndexEndingAt(span.end) : first + FIRST_LOOP_BARS - 1;
    player.setLoop(player.loop ? null : score.spanOfBars(first, last));
  }

  button("play").onclick = togglePlay;
  button("stop").onclick = () => player.stop();
  button("loop").onclick = toggleLoop;
  seek.oninput = () => player.seek(seek.valueAsNumber);
  seek.onkeydown = (event) => {
    const way = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!way) return;
    event.preventDefault();
    player.seek(player.time + way * SEEK_STEP_SECONDS);
  };
  speed.value = "1"; // a browser may have restored another
  speed.onchange = () => player.set({ rate: Number(speed.value) });
  const toggleClick = () => player.set({ clicks: !player.clicks });
  button("click").onclick = toggleClick;
  button("count-in").onclick = () => player.set({ countsIn: !player.countsIn });
  score.watch(() => player.transpose(score.transpose));
  for (const source of SOURCES) {
    button(`hear-${source}`).onclick = () => player.setSource(source);
    button(`hear-${source}`).disabled = source !== "notes" && !player.hasRecording;
  }
  for (const field of [from, to]) {
    field.onchange = () => {
      const [first, last] = [from, to].map(
        (each) => (each.valueAsNumber || 0) - (score.bars[0]?.number ?? 1),
      );
      const moved = field === from ? first : last; // the other end gives way
      player.setLoop(score.spanOfBars(Math.min(first, moved), Math.max(last, moved)));
    };
  }

  function showState() {
    button("play").ariaLabel = player.isPlaying ? "Pause" : "Play";
    for (const source of SOURCES) setPressed(button(`hear-${source}`), player.source === source);
    setPressed(button("loop"), player.loop !== null);
    setPressed(button("click"), player.clicks);
    setPressed(button("count-in"), player.countsIn);
    element("loop-bars").hidden = !player.loop;
    if (!player.loop) return;
    setValue(from, String(score.bars[score.barIndexAt(player.loop.start)]?.number ?? ""));
    setValue(to, String(score.bars[score.barIndexEndingAt(player.loop.end)]?.number ?? ""));
  }
  player.watch(showState);
  score.watch(showState);
  player.frames.watch(() => {
    setText(element("time"), `${clock(player.time)} / ${clock(player.duration)}`);
    seek.max = String(player.duration);
    seek.value = String(player.time);
    seek.ariaValueText = clock(player.time);
  });

  const switchSource = () => player.setSource(player.source === "notes" ? "recording" : "notes");
  return [
    { keys: ["Space"], does: "Play or pause", run: togglePlay },
    { keys: ["Home"], does: "Stop and go back", run: () => player.stop() },
    { keys: ["R"], does: "Hear the recording or the notes", run: switchSource },
    { keys: ["L"], does: "Loop the selection, or four bars", run: toggleLoop },
    { keys: ["T"], does: "The click, on or off", run: toggleClick },
  ];
}
