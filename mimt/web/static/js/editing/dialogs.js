// The dialogs for a bar, a section, a part and the lyrics.

import { button, element, find, input, select, setText } from "../dom.js";
import { announce, tell } from "../notices.js";
import { runChore } from "../server.js";
import { METERS, partName } from "../words.js";
import { isKit } from "./editor.js";

/** @param {Desk} desk @param {Record<string, string[]>} tunings By family. @param {boolean} hasRecording */
export function buildDialogs(desk, tunings, hasRecording) {
  const { editor, corrections, player, score, view } = desk;
  const here = () => editor.current?.written_onset ?? player.time;

  /** `act` gets the value of the button that closed the dialog.
   * @param {string} id @param {string} heading @param {(action: string) => void} act */
  function open(id, heading, act) {
    const dialog = find(id, HTMLDialogElement);
    setText(element(`${id}-heading`), heading);
    /** @type {HTMLFormElement} */ (dialog.firstElementChild).onsubmit = (event) => {
      event.preventDefault();
      dialog.close();
      const { value } = /** @type {HTMLButtonElement} */ (event.submitter);
      if (value) act(value);
      desk.refocus();
    };
    dialog.showModal();
  }

  /** The bar's number, and its place in the grid, where a pickup is a whole bar. @param {number} seconds */
  function barAt(seconds) {
    const { grid } = editor;
    const shown = score.bars[score.barIndexAt(seconds)];
    const index = grid.barAt(grid.beatAt(shown?.start ?? seconds));
    return { number: shown?.number ?? 1, index, time: grid.seconds[grid.lines[index]] };
  }

  function editBar() {
    const { grid } = editor;
    const { number, index, time } = barAt(here());
    const { meter, meter_changes: changes } = corrections.transcription;
    const now = changes.findLast((change) => change.time < time + 0.07)?.meter ?? meter ?? "4/4";
    select("bar-meter").replaceChildren(
      ...[...new Set([...METERS, now])].map((m) => new Option(m)),
    );
    select("bar-meter").value = now;
    open("bar-dialog", `Bar ${number}`, (action) => {
      const way = { earlier: -1, later: 1 }[action];
      const once = action === "once";
      if (way)
        corrections.send({ kind: "bar-line", time, to: grid.secondsAt(grid.lines[index] + way) });
      else corrections.send({ kind: "meter", time, meter: select("bar-meter").value, once });
    });
  }

  /** @param {number} seconds */
  function editSection(seconds = here()) {
    const { number, time } = barAt(seconds);
    const old = corrections.transcription.sections.find(
      (section) => barAt(section.onset).time === time,
    );
    input("section-name").value = old?.name ?? "";
    input("section-label").value = old?.label ?? "";
    button("remove-section").hidden = !old;
    open("section-dialog", `${old ? "The" : "A new"} section at bar ${number}`, (action) => {
      const [label, name] = ["section-label", "section-name"].map((id) => input(id).value.trim());
      const isNamed = name !== (old?.name ?? "") || label === old?.label;
      const remove = action === "remove";
      corrections.send({ kind: "section", time, label, name: isNamed ? name : null, remove });
    });
  }

  /** @param {Part} part */
  function editPart(part = editor.part) {
    const setup = corrections.saved.setups[part.name];
    if (!setup) return;
    const [name, tuning, capo] = ["part-name", "part-tuning", "part-capo"].map(input);
    const menu = select("part-instrument");
    const instruments = Object.entries(corrections.families)
      .filter(([, family]) => isKit({ family }) === isKit(part))
      .map(([each]) => each)
      .sort();
    menu.replaceChildren(...instruments.map((each) => new Option(partName(each), each)));
    const was = [partName(part.name), setup.instrument, part.tuning ?? "", String(part.capo ?? "")];
    [name.value, menu.value, tuning.value, capo.value] = was;
    menu.onchange = () => {
      const isSame = menu.value === setup.instrument;
      element("part-strings").hidden = !setup.is_tunable || !isSame;
    };
    menu.dispatchEvent(new Event("change"));
    capo.disabled = part.family !== "guitar";
    const names = (tunings[part.family] ?? []).map((each) => new Option(each));
    element("tunings").replaceChildren(...names);
    open("part-dialog", partName(part.name), async () => {
      const [newName, instrument, newTuning, fret] = [name, menu, tuning, capo].map(
        (field, index) => (field.value === was[index] ? null : field.value),
      );
      const strings = instrument
        ? {}
        : { tuning: newTuning, capo: fret === null ? null : Number(fret) };
      // By name: an edit that was saved behind the dialog has replaced the part.
      const index = corrections.parts.findIndex((each) => each.name === part.name);
      const wasShown = view.shown.part === part.name;
      corrections.send({ kind: "part", part: part.name, name: newName, instrument, ...strings });
      await corrections.settled();
      const renamed = corrections.parts[index]?.name ?? part.name;
      editor.select([], renamed);
      if (wasShown) view.show({ part: renamed });
    });
  }

  function editLyrics() {
    const sheet = find("lyrics-text", HTMLTextAreaElement);
    /** @type {string[][]} */
    const lines = [];
    for (const { line, text } of corrections.transcription.lyrics)
      (lines[line ?? 0] ??= []).push(text);
    const stored = lines
      .map((words) => words.join(" "))
      .filter(Boolean)
      .join("\n");
    // A sheet that was refused is still there, to be put right.
    if (sheet.defaultValue !== stored) sheet.value = sheet.defaultValue = stored;
    button("hear-lyrics").hidden = !hasRecording;
    open("lyrics-dialog", "Lyrics", async (action) => {
      const language = input("lyrics-language").value.trim() || null;
      const text = action === "hear" ? null : sheet.value;
      if (text !== null && !(hasRecording && text.trim()))
        return corrections.send({ kind: "lyrics", text, language });
      const doing = text === null ? "Listening for the words" : "Setting the words to the tune";
      button("lyrics").disabled = true;
      try {
        await corrections.settled();
        const { warnings, ...found } = await runChore(
          corrections.id,
          "lyrics",
          { text, language },
          (done) => announce(`${doing}… ${Math.round(100 * done)}%`, "lyrics"),
        );
        corrections.send({ kind: "lyrics", ...found });
        await corrections.settled();
        for (const warning of warnings) tell(warning);
      } catch (error) {
        tell(error, "Could not add the words");
      }
      announce("", "lyrics");
      button("lyrics").disabled = false;
    });
  }

  button("bar").onclick = editBar;
  button("section").onclick = () => editSection();
  button("part").onclick = () => editPart();
  button("lyrics").onclick = editLyrics;
  return {
    editSection,
    editPart,
    shortcuts: [
      { keys: ["B"], does: "This bar's line and meter", run: editBar },
      { keys: ["S"], does: "Begin or name a section here", run: () => editSection() },
      { keys: ["P"], does: "The part's name, instrument, tuning and capo", run: () => editPart() },
    ],
  };
}
