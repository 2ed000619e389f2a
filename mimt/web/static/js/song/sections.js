// The strip of sections, to jump and to loop by.

import { element, make, setPressed, symbol } from "../dom.js";

/** @param {Desk} desk @param {(seconds: number) => void} edit @returns {Shortcut[]} */
export function buildSections({ corrections, player, score }, edit) {
  const strip = element("sections");
  /** @type {{span: Span, jump: HTMLElement, loop: HTMLElement}[]} */
  let entries = [];
  let listed = "";

  /** @param {Span} span */
  const isLooped = ({ start, end }) =>
    player.loop !== null && player.loop.start < start + 0.1 && player.loop.end > end - 0.1;

  /** @param {Section} section */
  function entryOf(section) {
    const [first, last] = [score.barIndexAt(section.onset), score.barIndexEndingAt(section.offset)];
    const span = score.spanOfBars(first, last) ?? { start: section.onset, end: section.offset };
    const name = [section.label, section.name].filter(Boolean).join(" ");
    const title = `${name}, from bar ${score.bars[first]?.number ?? 1}. Double-click to rename it.`;
    const jump = make(
      "button",
      { title, "aria-label": name },
      make("b", {}, section.label),
      section.name ?? "",
    );
    const loop = make("button", { "aria-label": `Loop ${name}`, title: "Loop it" }, symbol("loop"));
    jump.onclick = (click) => {
      const from = player.loop ?? entries.findLast((e) => e.span.start <= player.time + 0.01)?.span;
      if (!click.shiftKey || !from) return player.seek(span.start);
      player.setLoop({
        start: Math.min(from.start, span.start),
        end: Math.max(from.end, span.end),
      });
    };
    jump.ondblclick = () => edit(section.onset);
    loop.onclick = () => player.setLoop(isLooped(span) ? null : span);
    const style = `flex-grow: ${span.end - span.start}`;
    strip.append(make("span", { class: "joined", style }, jump, loop));
    return { span, jump, loop };
  }

  const currentIndex = () => entries.findLastIndex(({ span }) => span.start <= player.time + 0.01);

  function mark() {
    const now = currentIndex();
    entries.forEach(({ span, jump, loop }, index) => {
      const state = index === now ? "true" : null;
      if (jump.ariaCurrent !== state) jump.ariaCurrent = state;
      if (loop.ariaPressed !== String(isLooped(span))) setPressed(loop, isLooped(span));
    });
  }

  function list() {
    const { sections } = corrections.transcription;
    const state = JSON.stringify([sections, score.bars.map((bar) => bar.start)]);
    if (listed === state) return;
    listed = state;
    strip.replaceChildren();
    strip.hidden = !sections.length;
    entries = sections.map(entryOf);
    mark();
  }

  for (const source of [corrections, score]) source.watch(list);
  player.frames.watch(mark);

  /** @param {string} key */
  function step(key) {
    const entry = entries[Math.max(currentIndex() + (key === "]" ? 1 : -1), 0)];
    if (entry) player.seek(entry.span.start);
  }
  return [{ keys: ["[", "]"], does: "The previous or next section", run: step }];
}
