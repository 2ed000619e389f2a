// The transcription as the user sees it. Note edits show at once, and are saved in order behind.

import { Changing } from "../changing.js";
import { clearNotices, tell } from "../notices.js";
import { get, hasStatus, post } from "../server.js";
import { Grid } from "./grid.js";

/** @typedef {Edit | ((saved: Draft) => Edit | null)} Pending A function runs when its turn comes. */

/** Tells notes apart across saves. @param {Note} note */
export function keyOf(note) {
  return `${note.onset} ${note.offset} ${note.pitch} ${note.velocity} ${note.confidence}`;
}

export class Corrections extends Changing {
  /** @type {Pending[]} */
  #pending = [];
  #saving = Promise.resolve();
  #hasComplained = false;
  /** Runs when an edit is saved whose whole score is still to be written.
   * @type {(revision: number) => Promise<void>} */
  meanwhile = async () => {};

  /** @param {string} id @param {Draft} draft @param {Record<string, string>} families By instrument. */
  constructor(id, draft, families) {
    super();
    this.id = id;
    this.saved = draft;
    this.transcription = draft.transcription;
    this.grid = new Grid(draft.counting, draft.transcription.swing);
    this.families = families;
    addEventListener("beforeunload", (event) => this.isSaving && event.preventDefault());
  }

  /** Those that have notes, but never none. */
  get parts() {
    const playing = this.transcription.parts.filter((part) => part.notes.length);
    return playing.length ? playing : this.transcription.parts.slice(0, 1);
  }

  get isSaving() {
    return this.#pending.length > 0;
  }

  /** Resolves once every edit so far has been saved or refused. */
  settled() {
    return this.#saving;
  }

  /** @param {NotesByPart} remove @param {NotesByPart} add */
  changeNotes(remove, add) {
    this.#queue({ kind: "notes", remove, add });
  }

  /** @param {(now: Transcription) => Settings | null} choose Sees the result of earlier edits. */
  set(choose) {
    this.#queue((saved) => {
      const settings = choose(saved.transcription);
      return settings && { kind: "set", ...settings };
    });
  }

  /** @param {Edit} edit */
  send(edit) {
    this.#queue(edit);
  }

  correctRepeats() {
    this.#queue((saved) => (saved.repeats.length ? { kind: "repeats" } : null));
  }

  undo() {
    this.#queue((saved) => (saved.can_undo ? { kind: "undo" } : null));
  }

  redo() {
    this.#queue((saved) => (saved.can_redo ? { kind: "redo" } : null));
  }

  /** Take over what another tab has saved. */
  async catchUp() {
    if (this.isSaving) return;
    const latest = await get(`page/songs/${this.id}/draft`);
    if (this.isSaving || latest.revision <= this.saved.revision) return;
    this.saved = latest;
    this.#show();
  }

  /** @param {Pending} edit */
  #queue(edit) {
    this.#pending.push(edit);
    if (this.#pending.length === 1) this.#saving = this.#saveAll();
    this.#show();
  }

  async #saveAll() {
    await null; // the page shows the edit first
    try {
      while (this.#pending.length) {
        const [next] = this.#pending;
        const edit = typeof next === "function" ? next(this.saved) : next;
        if (edit) this.saved = await this.#save(edit);
        this.#pending.shift();
        if (this.#hasComplained) clearNotices();
        this.#hasComplained = false;
        this.#show();
      }
    } catch (error) {
      this.#pending = []; // the later edits built on this one
      this.#hasComplained = true;
      this.#show();
      if (!hasStatus(error, 409)) return tell(error, "Your last change was not saved");
      await this.catchUp();
      tell(
        "This song was changed in another tab, so your last change was not saved. The page now shows the latest",
      );
    }
  }

  /** @param {Edit} edit @returns {Promise<Draft>} */
  async #save(edit) {
    const { revision } = this.saved;
    const answer = await post(`page/songs/${this.id}/edits`, { ...edit, revision });
    if (answer.transcription) return answer;
    if (this.#pending.length === 1) await this.meanwhile(answer.revision);
    return get(`page/songs/${this.id}/draft`);
  }

  #show() {
    let { transcription } = this.saved;
    for (const edit of this.#pending) {
      if (typeof edit !== "function" && edit.kind === "notes")
        transcription = this.#withNotes(transcription, edit);
    }
    this.transcription = transcription;
    this.grid = new Grid(this.saved.counting, transcription.swing);
    this.changed();
  }

  /** @param {Transcription} transcription @param {NoteEdit} edit */
  #withNotes(transcription, edit) {
    const [remove, add] = [edit.remove, edit.add].map((byPart) => new Map(Object.entries(byPart)));
    const fresh = [...add.keys()].filter(
      (name) => !transcription.parts.some((part) => part.name === name),
    );
    const parts = [
      ...transcription.parts,
      ...fresh.map((name) => ({ name, family: this.families[name], notes: [] })),
    ];
    return {
      ...transcription,
      parts: parts.map((part) => {
        const gone = new Set(remove.get(part.name)?.map(keyOf));
        const notes = [
          ...part.notes.filter((note) => !gone.delete(keyOf(note))),
          ...(add.get(part.name) ?? []),
        ];
        return { ...part, notes: notes.sort((a, b) => a.onset - b.onset) };
      }),
    };
  }
}
