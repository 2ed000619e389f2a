// A song's page: wait for its transcription, then put the workspace together.

import { element } from "../dom.js";
import { buildClipboard } from "../editing/clipboard.js";
import { Corrections } from "../editing/corrections.js";
import { buildCounting } from "../editing/counting.js";
import { buildDialogs } from "../editing/dialogs.js";
import { Editor } from "../editing/editor.js";
import { buildNoteTools } from "../editing/note-tools.js";
import { buildOffer } from "../editing/offer.js";
import { buildTexts } from "../editing/texts.js";
import { tell } from "../notices.js";
import { buildRoll } from "../roll/roll.js";
import { followScore } from "../score/following.js";
import { pickInScore } from "../score/picking.js";
import { Score } from "../score/score.js";
import { get } from "../server.js";
import { Mixer } from "../sound/mixer.js";
import { Player } from "../sound/player.js";
import { buildDownloads } from "./downloads.js";
import { buildHeader } from "./header.js";
import { waitForJob } from "./job.js";
import { buildPartTabs } from "./part-tabs.js";
import { buildSections } from "./sections.js";
import { bindShortcuts } from "./shortcuts.js";
import { buildTransport } from "./transport.js";
import { View } from "./view.js";

/** @param {Song} song */
async function openWorkspace(song) {
  const [draft, choices, { drums, tunings }] = await Promise.all(
    [`page/songs/${song.id}/draft`, "api/v1/choices", "page/names"].map(get),
  );
  element("job").hidden = true;
  element("workspace").hidden = false;

  const corrections = new Corrections(song.id, draft, choices.instruments);
  const view = new View(corrections, song, choices.settings);
  const mixer = new Mixer();
  const player = new Player(corrections, mixer, song.has_recording);
  const score = new Score(corrections, view);
  const editor = new Editor(corrections, drums);

  let pane = "score";
  for (const id of ["score", "roll"]) element(id).onfocus = () => (pane = id);
  const refocus = () => element(view.shown.isCorrecting ? pane : "score").focus();

  /** The cursor goes to the note too, and takes the score there. */
  function showCurrent() {
    const note = editor.current;
    if (!note) return;
    if (!player.isPlaying && !player.loop) player.seek(note.written_onset);
    roll.reveal(note);
    player.audition(note, editor.part.family);
  }

  /** @type {Desk} */
  const desk = { corrections, editor, player, score, view, showCurrent, refocus };
  const roll = buildRoll(desk, song.has_recording);
  const texts = buildTexts(desk);
  const dialogs = buildDialogs(desk, tunings, song.has_recording);
  pickInScore(desk, { ...texts, ...dialogs, openRoll: roll.open });
  buildPartTabs(desk, mixer, dialogs.editPart);
  buildDownloads(corrections, view);
  const playing = [
    ...buildTransport(desk),
    ...followScore(desk),
    ...buildSections(desk, dialogs.editSection),
  ];
  const correcting = [
    ...buildHeader(corrections, view),
    ...buildCounting(desk),
    ...buildOffer(desk),
    ...buildClipboard(desk),
    ...texts.shortcuts,
    ...dialogs.shortcuts,
  ];
  const groups = [
    { title: "Playing", shortcuts: playing },
    { title: "Correcting", shortcuts: correcting },
    { title: "Notes, in the score or the roll", shortcuts: buildNoteTools(desk) },
  ];
  bindShortcuts(groups, refocus);
}

try {
  await openWorkspace(await waitForJob(new URLSearchParams(location.search).get("id") ?? "none"));
} catch (error) {
  tell(error, "Could not open the song");
}
