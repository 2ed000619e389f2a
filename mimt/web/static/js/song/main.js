// A song's page: wait for its transcription, then put the workspace together.

import { element } from "../dom.js";
import { tell } from "../notices.js";
import { buildRoll } from "../roll/roll.js";
import { followScore } from "../score/following.js";
import { Score } from "../score/score.js";
import { SONGS, get } from "../server.js";
import { Mixer } from "../sound/mixer.js";
import { Player } from "../sound/player.js";
import { Corrections } from "./corrections.js";
import { buildCounting } from "./counting.js";
import { buildDownloads } from "./downloads.js";
import { buildHeader } from "./header.js";
import { waitForJob } from "./job.js";
import { buildPartTabs } from "./part-tabs.js";
import { bindShortcuts } from "./shortcuts.js";
import { buildTransport } from "./transport.js";
import { View } from "./view.js";

/** @param {Song} song */
async function openWorkspace(song) {
  const [draft, choices, drums] = await Promise.all(
    [`${SONGS}/${song.id}/transcription`, "api/v1/choices", "page/drums"].map(get),
  );
  element("job").hidden = true;
  element("workspace").hidden = false;

  const corrections = new Corrections(song.id, draft, choices.instruments);
  const view = new View(corrections);
  const mixer = new Mixer();
  const player = new Player(corrections, mixer, song.has_recording);
  const score = new Score(corrections, view);
  const roll = buildRoll({
    corrections,
    view,
    player,
    score,
    drums,
    hasRecording: song.has_recording,
  });
  const anywhere = [
    ...buildTransport(player, score, roll.selectedSpan),
    ...buildHeader(corrections, view),
    ...buildCounting(corrections),
  ];
  buildPartTabs(corrections, view, mixer);
  buildDownloads(corrections, view);
  bindShortcuts([
    { title: "Anywhere", shortcuts: anywhere },
    {
      title: "In the score",
      within: element("score"),
      shortcuts: followScore(score, player, roll),
    },
    { title: "In the piano roll", within: element("editor"), shortcuts: roll.shortcuts },
  ]);
}

try {
  await openWorkspace(await waitForJob(new URLSearchParams(location.search).get("id") ?? "none"));
} catch (error) {
  tell(error, "Could not open the song");
}
