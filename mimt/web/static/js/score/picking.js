// Clicks in the score, and the selected notes' colour there.

import { element } from "../dom.js";
import { SLACK } from "../editing/grid.js";

/**
 * @typedef {object} Openers
 * @property {(seconds: number) => void} enterChord
 * @property {(note: Note) => void} enterSyllable
 * @property {(seconds: number) => void} editSection
 * @property {() => void} openRoll
 */

/** A part may be written in another octave than it sounds. @param {Mark} head @param {Note} note */
function distance(head, note) {
  const semitones = Math.abs((head.pitch ?? 0) - note.pitch);
  return semitones % 12 ? Infinity : semitones;
}

/** @param {Desk} desk @param {Openers} open */
export function pickInScore({ score, player, editor, corrections, showCurrent }, open) {
  const scroller = element("score");

  /** The note of which this is the first head or a tied one. @param {Mark} head */
  function noteOf(head) {
    const { grid } = corrections;
    const beat = grid.beatAt(score.secondsAt(head.at, player.time));
    const notes = corrections.parts.find((part) => part.name === head.part)?.notes ?? [];
    const sounding = notes.filter((note) => {
      const [first, last] = grid.spanOf(note);
      return first < beat + SLACK && beat < last - SLACK && distance(head, note) < Infinity;
    });
    return sounding
      .sort((a, b) => distance(head, a) - distance(head, b) || b.written_onset - a.written_onset)
      .at(0);
  }

  /** @param {MouseEvent} click */
  function hitOf(click) {
    const target = /** @type {Element} */ (click.target);
    const sheet = score.sheets.find((each) => each.element.contains(target));
    const text = target.closest(".harm, .reh");
    const head = text ? undefined : sheet?.headAt(click);
    // A symbol stands above its staff, and begins at its note.
    const { left, bottom } = text?.getBoundingClientRect() ?? {};
    const place = head?.at ?? sheet?.placeAt(left ?? click.clientX, bottom ?? click.clientY);
    if (place === undefined) return null;
    return {
      target,
      head,
      note: head && noteOf(head),
      seconds: score.secondsAt(place, player.time),
    };
  }

  scroller.onclick = (click) => {
    const hit = click.detail > 1 ? null : hitOf(click);
    if (!hit) return;
    const { head, note, seconds } = hit;
    if (click.shiftKey) {
      const bars = [player.loop?.start ?? player.time, seconds].map((t) => score.barIndexAt(t));
      const [from, to] = [editor.current?.written_onset ?? seconds, seconds].sort((a, b) => a - b);
      const between = (/** @type {Note} */ { written_onset: at }) =>
        at > from - 0.01 && at < to + 0.01;
      if (editor.current) editor.select(editor.part.notes.filter(between));
      return player.setLoop(score.spanOfBars(Math.min(...bars), Math.max(...bars)));
    }
    const isAdding = (click.ctrlKey || click.metaKey) && head?.part === editor.part.name;
    editor.select(note ? [...(isAdding ? editor.selection : []), note] : [], head?.part);
    if (note) showCurrent();
    player.seek(seconds);
  };
  scroller.ondblclick = (click) => {
    const hit = hitOf(click);
    if (!hit) return;
    const { target, note, seconds } = hit;
    if (target.closest(".reh")) return open.editSection(seconds);
    if (target.closest(".verse") && note) return open.enterSyllable(note);
    if (!target.closest(".harm")) return open.openRoll();
    const onsets = corrections.transcription.chords.map((chord) => chord.onset);
    const [nearest] = onsets.sort((a, b) => Math.abs(a - seconds) - Math.abs(b - seconds));
    const isInTheBar = score.barIndexAt(nearest) === score.barIndexAt(seconds);
    open.enterChord(isInTheBar ? nearest : seconds);
  };

  function colourSelection() {
    for (const note of scroller.querySelectorAll(".is-selected"))
      note.classList.remove("is-selected");
    const { selection, part, grid } = editor;
    if (!selection.length) return;
    const heads = score.sheets
      .flatMap((sheet) => sheet.marks)
      .filter((mark) => mark.part === part.name && mark.pitch !== null);
    for (const note of selection) {
      const { start, end } = grid.timesOf(note);
      const from = score.placeOf(start) - 1e-3;
      const to = note.written_beats ? score.placeOf(end - 0.02) : from + 2e-3;
      const own = heads.filter((h) => from <= h.at && h.at <= to && distance(h, note) < Infinity);
      const least = Math.min(...own.map((head) => distance(head, note)));
      for (const head of own.filter((each) => distance(each, note) === least))
        document.getElementById(head.element)?.classList.add("is-selected");
    }
  }
  for (const source of [editor, score]) source.watch(colourSelection);
}
