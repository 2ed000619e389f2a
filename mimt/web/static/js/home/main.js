// The first page.

import { tell } from "../notices.js";
import { get } from "../server.js";
import { acceptFiles } from "./file-drop.js";
import { offerRecording } from "./microphone.js";
import { buildSettings } from "./settings.js";
import { showSongs } from "./song-list.js";
import { Uploader } from "./uploader.js";

try {
  /** @type {Choices} */
  const choices = await get("api/v1/choices");
  const uploader = new Uploader(choices, buildSettings(choices), showSongs);
  acceptFiles((files) => uploader.send(files));
  offerRecording(choices.max_minutes, (take) => uploader.send([take]));
  await showSongs();
} catch (error) {
  tell(error);
}

// The back button can bring the page back as it was left.
addEventListener("pageshow", (event) => event.persisted && showSongs());
