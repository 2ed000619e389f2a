// Type chord symbols and syllables, one after another.

import { button, element, find, input, setText } from "../dom.js";
import { chordName } from "../words.js";
import { SLACK } from "./grid.js";

// As in mimt/editing/words.py.
const EARLY_SECONDS = 0.06;

/** @typedef {{label: string, hint: string, text: string, save: (text: string) => void, next: () => void}} Entry */

/** @param {Desk} desk */
export function buildTexts({ editor, corrections, player, score, refocus, showCurrent }) {
  const [dialog, field] = [find("entry", HTMLDialogElement), input("entry-text")];

  /** @param {Entry} entry */
  function open({ label, hint, text, save, next }) {
    setText(element("entry-label"), label);
    setText(element("entry-hint"), hint);
    field.value = text;
    field.onkeydown = (event) => {
      if (event.isComposing || !["Enter", " ", "Tab", "-"].includes(event.key)) return;
      if (event.key === "-" && !hint.includes("hyphen")) return; // C-7 is a chord
      event.preventDefault();
      const typed = field.value.trim().replace(/-$/, event.key === "-" ? "" : "-");
      const whole = typed && event.key === "-" ? `${typed}-` : typed;
      if (whole !== text) save(whole);
      if (event.key === "Enter") dialog.close();
      else next();
    };
    if (!dialog.open) dialog.showModal();
    field.select();
  }
  dialog.onclose = refocus;
  dialog.onclick = (event) => event.target === dialog && dialog.close();

  /** @param {number} seconds */
  function enterChord(seconds) {
    const { grid } = editor;
    const beat = Math.round(2 * grid.beatAt(seconds)) / 2;
    const time = grid.secondsAt(beat);
    const chord = corrections.transcription.chords.find((c) => Math.abs(c.onset - time) < 0.06);
    const [bar, transpose] = [score.bars[score.barIndexAt(time)], score.chordShift];
    const count = 1 + beat - grid.lines[grid.barAt(beat)];
    player.seek(time);
    open({
      label: `Chord in bar ${bar?.number ?? 1}, beat ${count}`,
      hint: "As in F#m7/A or N.C. Space goes on a beat, and Enter ends.",
      text: chord ? chordName(chord, transpose, corrections.transcription.key) : "",
      save: (symbol) => corrections.send({ kind: "chord", time, symbol, transpose }),
      next: () => enterChord(grid.secondsAt(Math.floor(beat + SLACK) + 1)),
    });
  }

  /** @param {Note | undefined} note */
  function enterSyllable(note) {
    if (!note) return dialog.close();
    editor.select([note]);
    showCurrent();
    const { onset } = note;
    const later = editor.neighbour(1, 0, (other) => other.written_onset > note.written_onset);
    const offset = Math.max(Math.min(note.offset, later?.onset ?? Infinity), onset + 0.01);
    const sung = corrections.transcription.lyrics
      .flatMap((word) =>
        (word.syllables?.length ? word.syllables : [word]).map(({ onset, text }, index, all) => ({
          onset,
          text: index < all.length - 1 ? `${text}-` : text,
        })),
      )
      .find(
        (each) =>
          each.onset >= onset - EARLY_SECONDS &&
          each.onset < Math.max(offset - EARLY_SECONDS, onset + 0.01),
      );
    open({
      label: `Syllable in bar ${score.bars[score.barIndexAt(note.written_onset)]?.number ?? 1}`,
      hint: "Space or a hyphen goes on to the next note, and Enter ends.",
      text: sung?.text ?? "",
      save: (text) => corrections.send({ kind: "syllable", onset, offset, text }),
      next: () => enterSyllable(later),
    });
  }

  const chord = () => enterChord(editor.current?.written_onset ?? player.time);

  /** Words go under the singer, whichever part was being corrected. */
  function word() {
    const seconds = editor.current?.written_onset ?? player.time;
    const singer = corrections.parts.find((part) => part.family === "vocals");
    if (singer && editor.part.family !== "vocals") editor.select([], singer.name);
    enterSyllable(editor.current ?? editor.neighbour(1, seconds));
  }

  button("chord").onclick = chord;
  button("word").onclick = word;
  return {
    enterChord,
    enterSyllable,
    shortcuts: [
      { keys: ["C"], does: "Type a chord here", run: chord },
      { keys: ["W"], does: "Type the words from here", run: word },
    ],
  };
}
