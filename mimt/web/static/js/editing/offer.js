// After a correction, offer it to the bars that were written alike.

import { button, element, setText } from "../dom.js";

const MOST_NAMED = 6;

/** @param {Desk} desk @returns {Shortcut[]} */
export function buildOffer({ corrections, score, refocus }) {
  let declined = 0;
  const isOpen = () => !element("offer").hidden;

  function accept() {
    corrections.correctRepeats();
    refocus();
  }

  function show() {
    const { saved, isSaving } = corrections;
    const numbers = saved.repeats
      .map((seconds) => score.bars[score.barIndexAt(seconds)]?.number ?? 0)
      .sort((a, b) => a - b);
    element("offer").hidden = !numbers.length || declined === saved.revision;
    button("accept").disabled = isSaving;
    const more = numbers.length - MOST_NAMED;
    const named = [
      ...numbers.slice(0, MOST_NAMED).map(String),
      ...(more > 0 ? [`${more} more`] : []),
    ];
    const list = new Intl.ListFormat("en-GB").format(named);
    setText(
      element("offer-text"),
      `This comes again in bar${numbers.length > 1 ? "s" : ""} ${list}.`,
    );
  }

  button("accept").onclick = accept;
  button("decline").onclick = () => {
    declined = corrections.saved.revision;
    show();
    refocus();
  };
  for (const source of [corrections, score]) source.watch(show);
  const when = () => isOpen() || corrections.isSaving;
  return [{ keys: ["A"], does: "Correct the repeats as well", run: accept, when }];
}
